from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("dip", "0002_append_only")]

    operations = [
        migrations.AddField(
            model_name="diplink",
            name="keys_refused",
            field=models.JSONField(
                db_default={},
                default=dict,
                help_text="The same by MPID, for keys of distributors' own.",
            ),
        ),
        migrations.AddField(
            model_name="diplink",
            name="is_mid_run",
            field=models.BooleanField(
                db_default=False,
                default=False,
                help_text="If a run finds it set, the last one crashed.",
            ),
        ),
    ]
