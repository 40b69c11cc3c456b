import django.db.models.deletion
import simple_history.models
from django.conf import settings
from django.db import migrations, models

from smrs.core.db import append_only


class Migration(migrations.Migration):
    dependencies = [
        ("parties", "0011_json_writes"),
        ("reporting", "0002_append_only"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="HistoricalEarlierDay",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                ("receipt_day", models.DateField()),
                ("files", models.IntegerField()),
                ("instructions", models.BigIntegerField()),
                ("supplier_notices", models.BigIntegerField()),
                ("supplier_delivered_at", models.DateTimeField(blank=True, null=True)),
                ("aggregator_notices", models.BigIntegerField()),
                ("aggregator_delivered_at", models.DateTimeField(blank=True, null=True)),
                ("other_notices", models.BigIntegerField()),
                ("other_delivered_at", models.DateTimeField(blank=True, null=True)),
                ("held_notices", models.BigIntegerField()),
                (
                    "history_id",
                    models.BigAutoField(editable=False, primary_key=True, serialize=False),
                ),
                ("history_date", models.DateTimeField()),
                ("history_change_reason", models.TextField(null=True)),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "distributor",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="parties.distributor",
                    ),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "historical earlier system's day",
                "verbose_name_plural": "historical earlier system's days",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="EarlierDay",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("receipt_day", models.DateField()),
                ("files", models.IntegerField()),
                ("instructions", models.BigIntegerField()),
                ("supplier_notices", models.BigIntegerField()),
                ("supplier_delivered_at", models.DateTimeField(blank=True, null=True)),
                ("aggregator_notices", models.BigIntegerField()),
                ("aggregator_delivered_at", models.DateTimeField(blank=True, null=True)),
                ("other_notices", models.BigIntegerField()),
                ("other_delivered_at", models.DateTimeField(blank=True, null=True)),
                ("held_notices", models.BigIntegerField()),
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
                "verbose_name": "earlier system's day",
                "default_permissions": (),
                "constraints": [
                    models.UniqueConstraint(
                        fields=("distributor", "receipt_day"), name="earlier_day_once"
                    )
                ],
            },
        ),
        append_only("reporting_historicalearlierday"),
    ]
