import django.db.models.deletion
from django.db import migrations, models

import smrs.core.fields


class Migration(migrations.Migration):
    dependencies = [
        ("gateway", "0003_whole_life"),
        ("parties", "0002_append_only"),
        ("registration", "0002_append_only"),
    ]

    operations = [
        migrations.CreateModel(
            name="Due",
            fields=[
                (
                    "mpan",
                    smrs.core.fields.MpanField(
                        primary_key=True, serialize=False, verbose_name="MPAN"
                    ),
                ),
                ("due_on", models.DateField(db_index=True)),
            ],
        ),
        migrations.CreateModel(
            name="MpanCounter",
            fields=[
                (
                    "distributor",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        serialize=False,
                        to="parties.distributor",
                    ),
                ),
                ("last", models.BigIntegerField()),
            ],
        ),
        migrations.CreateModel(
            name="CssEvent",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("line", models.IntegerField()),
                ("received_at", models.DateTimeField()),
                ("event_id", models.CharField(max_length=36, null=True)),
                ("event_type", models.CharField(blank=True, max_length=60)),
                ("mpan", smrs.core.fields.MpanField(db_index=True, null=True, verbose_name="MPAN")),
                ("registration_id", models.CharField(max_length=36, null=True)),
                ("body", models.TextField()),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("applied", "Applied"),
                            ("held", "Held"),
                            ("dismissed", "Dismissed"),
                        ],
                        max_length=10,
                    ),
                ),
                ("reasons", models.JSONField()),
                (
                    "tried_version",
                    models.IntegerField(help_text="Of its point, when it was last held."),
                ),
                ("note", models.TextField(db_default="", help_text="Who dismissed it, and why.")),
                (
                    "distributor",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="parties.distributor",
                    ),
                ),
                (
                    "file",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="gateway.inboundfile",
                    ),
                ),
            ],
            options={
                "verbose_name": "message from CSS",
                "verbose_name_plural": "messages from CSS",
                "indexes": [
                    models.Index(
                        condition=models.Q(("status", "held")), fields=["id"], name="css_event_held"
                    )
                ],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("event_id", "distributor"), name="css_event_once"
                    )
                ],
            },
        ),
    ]
