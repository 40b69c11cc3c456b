import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("gateway", "0012_give_places"),
        ("parties", "0011_json_writes"),
        ("refreshes", "0003_retry"),
    ]

    operations = [
        migrations.CreateModel(
            name="EarlierFreeRefresh",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("mpid", models.CharField(max_length=4, verbose_name="MPID")),
                ("role", models.CharField(max_length=1)),
                ("received_date", models.DateField()),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.AddField(
            model_name="historicalrequest",
            name="earlier_reference",
            field=models.TextField(
                blank=True, db_default="", default="", help_text="If an earlier system received it."
            ),
        ),
        migrations.AddField(
            model_name="request",
            name="earlier_reference",
            field=models.TextField(
                blank=True, db_default="", default="", help_text="If an earlier system received it."
            ),
        ),
        migrations.AddConstraint(
            model_name="request",
            constraint=models.UniqueConstraint(
                condition=models.Q(("earlier_reference", ""), _negated=True),
                fields=("distributor", "earlier_reference"),
                name="request_moved_once",
            ),
        ),
        migrations.AddField(
            model_name="earlierfreerefresh",
            name="distributor",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                to="parties.distributor",
            ),
        ),
        migrations.AddConstraint(
            model_name="earlierfreerefresh",
            constraint=models.UniqueConstraint(
                fields=("distributor", "mpid", "role", "received_date"), name="earlier_free_once"
            ),
        ),
    ]
