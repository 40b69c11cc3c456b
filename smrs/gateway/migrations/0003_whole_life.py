import django.contrib.postgres.functions
import django.db.models.deletion
from django.db import migrations, models

import smrs.core.fields


class Migration(migrations.Migration):
    dependencies = [
        ("gateway", "0002_append_only"),
        ("parties", "0002_append_only"),
    ]

    operations = [
        migrations.AddField(
            model_name="inboundfile",
            name="is_bulk",
            field=models.BooleanField(default=False, help_text="It waits in a queue of its own."),
        ),
        migrations.AlterField(
            model_name="outboundfile",
            name="sequence_number",
            field=models.BigIntegerField(null=True),
        ),
        migrations.CreateModel(
            name="CssMessage",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "message_id",
                    models.UUIDField(
                        db_default=django.contrib.postgres.functions.RandomUUID(), unique=True
                    ),
                ),
                ("type", models.CharField(max_length=40)),
                ("data", models.TextField(help_text="As JSON.")),
                ("mpan", smrs.core.fields.MpanField(db_index=True, verbose_name="MPAN")),
                ("change_id", models.BigIntegerField(null=True)),
                ("inbound_file_id", models.BigIntegerField(null=True)),
                ("created_at", models.DateTimeField()),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("queued", "Queued"),
                            ("sent", "Sent"),
                            ("confirmed", "Confirmed"),
                            ("rejected", "Rejected"),
                            ("dismissed", "Dismissed"),
                        ],
                        db_default="queued",
                        max_length=10,
                    ),
                ),
                ("attempts", models.IntegerField(db_default=0)),
                ("retry_at", models.DateTimeField(null=True)),
                ("error", models.TextField(db_default="")),
                ("sent_at", models.DateTimeField(null=True)),
                (
                    "distributor",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="parties.distributor",
                    ),
                ),
            ],
            options={
                "verbose_name": "message to CSS",
                "verbose_name_plural": "messages to CSS",
                "indexes": [
                    models.Index(
                        condition=models.Q(("state__in", ["queued", "rejected"])),
                        fields=["state", "id"],
                        name="css_unfinished",
                    )
                ],
            },
        ),
    ]
