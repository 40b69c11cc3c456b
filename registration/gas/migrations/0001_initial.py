import django.contrib.postgres.indexes
import django.contrib.postgres.search
import django.db.models.deletion
from django.db import migrations, models

import registration.gas.models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("gateway", "0012_give_places"),
        ("parties", "0011_json_writes"),
    ]

    operations = [
        migrations.CreateModel(
            name="CdspFile",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("first", models.BigIntegerField()),
                ("last", models.BigIntegerField(unique=True)),
                ("delivered_at", models.DateTimeField(db_index=True, null=True)),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="GasPoint",
            fields=[
                (
                    "mprn",
                    registration.gas.models.MprnField(
                        primary_key=True, serialize=False, verbose_name="MPRN"
                    ),
                ),
                ("version", models.IntegerField()),
                ("state", models.JSONField()),
                ("status", models.CharField(max_length=10)),
                ("is_excluded", models.BooleanField()),
                ("address", models.TextField()),
                (
                    "postcode",
                    models.CharField(db_index=True, help_text="Without its space.", max_length=10),
                ),
                (
                    "pending_from",
                    models.DateField(help_text="Of its earliest pending Registration.", null=True),
                ),
                (
                    "distributor",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="parties.distributor",
                    ),
                ),
            ],
            options={
                "default_permissions": ["view"],
            },
        ),
        migrations.CreateModel(
            name="GasChange",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.IntegerField()),
                ("recorded_at", models.DateTimeField()),
                ("effective_date", models.DateField()),
                ("actor", models.TextField()),
                ("authority", models.TextField()),
                ("reason", models.TextField()),
                ("line", models.IntegerField()),
                ("edits", models.JSONField(help_text="Each has `label`, `old` and `new`.")),
                ("state", models.JSONField(help_text="The point as this left it.")),
                (
                    "file",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="gateway.inboundfile",
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="changes",
                        to="gas.gaspoint",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="CdspNotice",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("event", models.CharField(max_length=12)),
                ("registration_id", models.CharField(max_length=36)),
                ("supplier", models.CharField(max_length=4)),
                ("supply_start_date", models.DateField()),
                ("supply_end_date", models.DateField(null=True)),
                ("recorded_at", models.DateTimeField()),
                (
                    "point",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="notices",
                        to="gas.gaspoint",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.AddIndex(
            model_name="gaspoint",
            index=models.Index(fields=["status", "mprn"], name="gas_status"),
        ),
        migrations.AddIndex(
            model_name="gaspoint",
            index=models.Index(
                condition=models.Q(("pending_from__isnull", False)),
                fields=["pending_from"],
                name="gas_pending",
            ),
        ),
        migrations.AddIndex(
            model_name="gaspoint",
            index=django.contrib.postgres.indexes.GinIndex(
                django.contrib.postgres.search.SearchVector("address", config="simple"),
                name="gas_address",
            ),
        ),
        migrations.AddConstraint(
            model_name="gaschange",
            constraint=models.UniqueConstraint(fields=("point", "version"), name="gas_version"),
        ),
    ]
