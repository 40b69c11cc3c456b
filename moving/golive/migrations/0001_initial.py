import django.db.models.deletion
import simple_history.models
from django.conf import settings
from django.db import migrations, models

from smrs.core.db import append_only


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("gateway", "0013_shadow_mode"),
        ("parties", "0012_shadow_mode"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Confirmation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.TextField(blank=True, verbose_name="document")),
                ("size", models.BigIntegerField(default=0)),
                ("recorded_by", models.TextField()),
                ("recorded_at", models.DateTimeField(verbose_name="recorded")),
                ("format", models.CharField(max_length=30)),
                ("is_confirmed", models.BooleanField(verbose_name="confirmed")),
                ("evidence", models.TextField()),
                (
                    "blob",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="gateway.blob",
                    ),
                ),
                (
                    "distributor",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, to="parties.distributor"
                    ),
                ),
            ],
            options={
                "verbose_name": "confirmation of a format",
                "verbose_name_plural": "confirmations of formats",
                "permissions": [("record_confirmation", "Can confirm a provisional format")],
            },
        ),
        migrations.CreateModel(
            name="HistoricalConfirmation",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                ("name", models.TextField(blank=True, verbose_name="document")),
                ("size", models.BigIntegerField(default=0)),
                ("recorded_by", models.TextField()),
                ("recorded_at", models.DateTimeField(verbose_name="recorded")),
                ("format", models.CharField(max_length=30)),
                ("is_confirmed", models.BooleanField(verbose_name="confirmed")),
                ("evidence", models.TextField()),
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
                    "blob",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="gateway.blob",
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
                "verbose_name": "historical confirmation of a format",
                "verbose_name_plural": "historical confirmations of formats",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        append_only("golive_confirmation", "golive_historicalconfirmation"),
    ]
