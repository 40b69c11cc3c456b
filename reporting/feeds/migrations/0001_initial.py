import datetime

import django.db.models.deletion
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import smrs.core.fields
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
            name="Extract",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=30)),
                ("purpose", models.TextField(blank=True)),
                ("columns", models.TextField()),
                ("where", models.TextField(blank=True, verbose_name="filters")),
                ("at", models.TimeField(default=datetime.time(2, 0), verbose_name="time of day")),
                (
                    "full",
                    models.CharField(
                        choices=[
                            ("daily", "Every day"),
                            ("weekly", "Every Sunday"),
                            ("monthly", "On the first of each month"),
                            ("once", "Only at the start, and when asked for"),
                        ],
                        default="monthly",
                        max_length=7,
                        verbose_name="full files",
                    ),
                ),
                ("has_changes", models.BooleanField(default=True, verbose_name="daily changes")),
                ("is_paused", models.BooleanField(default=False, verbose_name="paused")),
                (
                    "edition",
                    models.IntegerField(
                        default=1, help_text="Changes never run from one to the next."
                    ),
                ),
                (
                    "fulls_asked",
                    models.IntegerField(default=0, verbose_name="full files asked for"),
                ),
                (
                    "numbered_after",
                    models.BigIntegerField(
                        default=0,
                        help_text="The last number that went, if a restore lost its file.",
                    ),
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
                "verbose_name": "scheduled extract",
                "permissions": [
                    ("define_extract", "Can define, change, pause and resume an extract"),
                    ("send_extract", "Can ask for a full extract, and send a file again"),
                ],
            },
        ),
        migrations.CreateModel(
            name="ExtractFile",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.BigIntegerField()),
                (
                    "kind",
                    models.CharField(
                        choices=[("full", "Full"), ("changes", "Changes")], max_length=7
                    ),
                ),
                ("day", models.DateField(help_text="The day whose values it gives.")),
                ("made_at", models.DateTimeField()),
                (
                    "is_fresh_start",
                    models.BooleanField(help_text="No file of changes leads up to it."),
                ),
                ("columns", models.TextField()),
                ("where", models.TextField(blank=True)),
                ("edition", models.IntegerField()),
                ("fulls_asked", models.IntegerField()),
                (
                    "watermark",
                    models.BigIntegerField(
                        help_text="It has every settled Change up to this number."
                    ),
                ),
                ("rows", models.BigIntegerField()),
                ("name", models.TextField()),
                ("size", models.BigIntegerField()),
                ("sha256", models.CharField(max_length=64)),
                ("delivered_at", models.DateTimeField(null=True)),
                (
                    "is_waiting",
                    models.BooleanField(default=True, help_text="To be delivered, or to go again."),
                ),
                (
                    "blob",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="gateway.blob",
                    ),
                ),
                (
                    "extract",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="files",
                        to="feeds.extract",
                    ),
                ),
            ],
            options={
                "default_permissions": ["view"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalExtract",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=30)),
                ("purpose", models.TextField(blank=True)),
                ("columns", models.TextField()),
                ("where", models.TextField(blank=True, verbose_name="filters")),
                ("at", models.TimeField(default=datetime.time(2, 0), verbose_name="time of day")),
                (
                    "full",
                    models.CharField(
                        choices=[
                            ("daily", "Every day"),
                            ("weekly", "Every Sunday"),
                            ("monthly", "On the first of each month"),
                            ("once", "Only at the start, and when asked for"),
                        ],
                        default="monthly",
                        max_length=7,
                        verbose_name="full files",
                    ),
                ),
                ("has_changes", models.BooleanField(default=True, verbose_name="daily changes")),
                ("is_paused", models.BooleanField(default=False, verbose_name="paused")),
                (
                    "edition",
                    models.IntegerField(
                        default=1, help_text="Changes never run from one to the next."
                    ),
                ),
                (
                    "fulls_asked",
                    models.IntegerField(default=0, verbose_name="full files asked for"),
                ),
                (
                    "numbered_after",
                    models.BigIntegerField(
                        default=0,
                        help_text="The last number that went, if a restore lost its file.",
                    ),
                ),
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
                "verbose_name": "historical scheduled extract",
                "verbose_name_plural": "historical scheduled extracts",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Holding",
            fields=[
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "extract_id",
                        "mpan",
                        blank=True,
                        editable=False,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("mpan", smrs.core.fields.MpanField(verbose_name="MPAN")),
                (
                    "digest",
                    models.BigIntegerField(
                        help_text="Of its row. None if it has no row.", null=True
                    ),
                ),
                (
                    "next_day",
                    models.DateField(help_text="When time alone may next change that.", null=True),
                ),
                (
                    "extract",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="feeds.extract",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.AddConstraint(
            model_name="extract",
            constraint=models.UniqueConstraint(fields=("distributor", "name"), name="extract_once"),
        ),
        migrations.AddIndex(
            model_name="extractfile",
            index=models.Index(
                condition=models.Q(("is_waiting", True)), fields=["id"], name="extract_waits"
            ),
        ),
        migrations.AddConstraint(
            model_name="extractfile",
            constraint=models.UniqueConstraint(fields=("extract", "number"), name="extract_number"),
        ),
        migrations.AddIndex(
            model_name="holding",
            index=models.Index(
                condition=models.Q(("next_day__isnull", False)),
                fields=["extract", "next_day"],
                name="holding_next_day",
            ),
        ),
        append_only("feeds_historicalextract"),
    ]
