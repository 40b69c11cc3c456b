import django.db.models.deletion
from django.db import migrations, models

import smrs.core.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("gateway", "0001_initial"),
        ("parties", "0001_initial"),
        ("register", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="RegisterImport",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("files", models.JSONField()),
                ("totals", models.JSONField()),
                ("imported_at", models.DateTimeField()),
                ("imported_by", models.TextField()),
                (
                    "distributor",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, to="parties.distributor"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="OpeningPosition",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("mpid", models.CharField(max_length=4, verbose_name="MPID")),
                ("role", models.CharField(max_length=1)),
                ("points", models.IntegerField()),
                (
                    "blob",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="gateway.blob",
                    ),
                ),
                (
                    "register_import",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="opening_positions",
                        to="registration.registerimport",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Hold",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("line", models.IntegerField()),
                ("number", models.BigIntegerField(null=True)),
                ("mpan", smrs.core.fields.MpanField(db_index=True, null=True, verbose_name="MPAN")),
                (
                    "file",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="holds",
                        to="gateway.inboundfile",
                    ),
                ),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("file", "line"), name="hold_once")],
            },
        ),
        migrations.CreateModel(
            name="Outcome",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("line", models.IntegerField(null=True)),
                ("number", models.BigIntegerField(null=True)),
                ("mpan", smrs.core.fields.MpanField(null=True, verbose_name="MPAN")),
                ("accepted", models.BooleanField()),
                ("reasons", models.JSONField()),
                ("warnings", models.JSONField()),
                ("not_checked", models.JSONField()),
                (
                    "change",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="register.change",
                    ),
                ),
                (
                    "file",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="outcomes",
                        to="gateway.inboundfile",
                    ),
                ),
            ],
            options={
                "indexes": [models.Index(fields=["mpan"], name="outcome_point")],
                "constraints": [
                    models.UniqueConstraint(fields=("file", "line"), name="outcome_once")
                ],
            },
        ),
    ]
