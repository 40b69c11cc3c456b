"""What a catch-up needs to remember, and receipt days from an earlier system."""

import django.db.models.deletion
from django.db import migrations, models

import smrs.core.fields


class Migration(migrations.Migration):
    dependencies = [
        ("gateway", "0013_shadow_mode"),
        ("registration", "0011_smdr_checks"),
    ]

    operations = [
        migrations.CreateModel(
            name="ExtractDigest",
            fields=[
                (
                    "mpan",
                    smrs.core.fields.MpanField(
                        primary_key=True, serialize=False, verbose_name="MPAN"
                    ),
                ),
                ("last_change", models.BigIntegerField()),
                ("register", models.BigIntegerField(null=True)),
                ("meters", models.BigIntegerField(null=True)),
                ("switches", models.BigIntegerField(null=True)),
                ("proposals", models.BigIntegerField(null=True)),
            ],
        ),
        migrations.AddField(
            model_name="registerimport",
            name="last_file",
            field=models.BigIntegerField(db_default=0),
        ),
        migrations.AddField(
            model_name="registerimport",
            name="last_notice",
            field=models.BigIntegerField(db_default=0),
        ),
        migrations.AddField(
            model_name="registerimport",
            name="restated",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="gateway.blob",
            ),
        ),
        migrations.CreateModel(
            name="ImportedReceipt",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("mpan", smrs.core.fields.MpanField(verbose_name="MPAN")),
                ("supply_start_date", models.DateField()),
                ("receipt_day", models.DateField()),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        fields=("mpan", "supply_start_date"), name="receipt_once"
                    )
                ],
            },
        ),
    ]
