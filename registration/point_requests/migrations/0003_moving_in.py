from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("parties", "0012_shadow_mode"),
        ("point_requests", "0002_append_only"),
        ("register", "0011_mhhs_indexes"),
    ]

    operations = [
        migrations.AddField(
            model_name="historicalpointrequest",
            name="earlier_reference",
            field=models.TextField(
                blank=True, db_default="", default="", help_text="If an earlier system received it."
            ),
        ),
        migrations.AddField(
            model_name="pointrequest",
            name="earlier_reference",
            field=models.TextField(
                blank=True, db_default="", default="", help_text="If an earlier system received it."
            ),
        ),
        migrations.AddConstraint(
            model_name="pointrequest",
            constraint=models.UniqueConstraint(
                condition=models.Q(("earlier_reference", ""), _negated=True),
                fields=("distributor", "earlier_reference"),
                name="point_request_moved_once",
            ),
        ),
    ]
