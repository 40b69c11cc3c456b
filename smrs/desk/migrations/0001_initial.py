import django.db.models.deletion
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import smrs.core.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("gateway", "0010_uploads"),
        ("parties", "0011_json_writes"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Contact",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.TextField()),
                ("email", models.EmailField(max_length=254)),
                ("telephone", models.TextField()),
                ("address", models.TextField(blank=True)),
                ("out_of_hours", models.TextField(blank=True)),
                (
                    "distributor",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, to="parties.distributor"
                    ),
                ),
            ],
            options={
                "verbose_name": "contact details",
                "verbose_name_plural": "contact details",
                "permissions": [("publish_contact", "Can publish the contact details")],
            },
        ),
        migrations.CreateModel(
            name="HistoricalContact",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                ("name", models.TextField()),
                ("email", models.EmailField(max_length=254)),
                ("telephone", models.TextField()),
                ("address", models.TextField(blank=True)),
                ("out_of_hours", models.TextField(blank=True)),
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
                "verbose_name": "historical contact details",
                "verbose_name_plural": "historical contact details",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalOutage",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                ("is_planned", models.BooleanField(verbose_name="planned")),
                ("starts_at", models.DateTimeField(verbose_name="start")),
                ("ends_at", models.DateTimeField(blank=True, null=True, verbose_name="end")),
                (
                    "description",
                    models.TextField(help_text="That of a planned outage is published."),
                ),
                (
                    "notice_given_at",
                    models.DateTimeField(blank=True, null=True, verbose_name="notice given"),
                ),
                ("notice", models.TextField(blank=True, verbose_name="how users were told")),
                (
                    "cancelled_at",
                    models.DateTimeField(blank=True, null=True, verbose_name="cancelled"),
                ),
                (
                    "recovery_began_at",
                    models.DateTimeField(blank=True, null=True, verbose_name="recovery began"),
                ),
                ("recovery", models.TextField(blank=True)),
                (
                    "outcome",
                    models.TextField(
                        blank=True, help_text="How it ended, or why it was cancelled."
                    ),
                ),
                ("recorded_by", models.TextField()),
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
                "verbose_name": "historical outage",
                "verbose_name_plural": "historical outages",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalQuery",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[("query", "Query"), ("incident", "Incident")], max_length=10
                    ),
                ),
                ("raised_by", models.TextField()),
                ("subject", models.TextField()),
                ("detail", models.TextField()),
                ("mpan", smrs.core.fields.MpanField(blank=True, null=True, verbose_name="MPAN")),
                ("received_at", models.DateTimeField(verbose_name="received")),
                ("due_at", models.DateTimeField(verbose_name="due")),
                ("logged_by", models.TextField()),
                (
                    "resolved_at",
                    models.DateTimeField(blank=True, null=True, verbose_name="resolved"),
                ),
                ("resolution", models.TextField(blank=True)),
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
                "verbose_name": "historical query or incident",
                "verbose_name_plural": "historical queries and incidents",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalReadiness",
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
                (
                    "condition",
                    models.CharField(
                        choices=[
                            ("smrs", "Qualified for the SMRS"),
                            ("erds", "Qualified for the ERDS"),
                            ("dtsa", "Party to the Data Transfer Services Agreement"),
                            ("ldso-id", "Holds a Market Participant Id as LDSO"),
                            ("smra-id", "Holds a Market Participant Id as SMRA"),
                        ],
                        max_length=10,
                    ),
                ),
                ("is_met", models.BooleanField(verbose_name="met")),
                ("from_date", models.DateField()),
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
                "verbose_name": "historical readiness record",
                "verbose_name_plural": "historical readiness records",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalRestoreTest",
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
                ("tested_on", models.DateField()),
                ("backup_taken_at", models.DateTimeField(verbose_name="backup taken")),
                ("minutes", models.PositiveIntegerField(verbose_name="minutes taken")),
                ("has_passed", models.BooleanField(verbose_name="passed")),
                ("findings", models.TextField()),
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
                "verbose_name": "historical restore test",
                "verbose_name_plural": "historical restore tests",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Outage",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("is_planned", models.BooleanField(verbose_name="planned")),
                ("starts_at", models.DateTimeField(verbose_name="start")),
                ("ends_at", models.DateTimeField(blank=True, null=True, verbose_name="end")),
                (
                    "description",
                    models.TextField(help_text="That of a planned outage is published."),
                ),
                (
                    "notice_given_at",
                    models.DateTimeField(blank=True, null=True, verbose_name="notice given"),
                ),
                ("notice", models.TextField(blank=True, verbose_name="how users were told")),
                (
                    "cancelled_at",
                    models.DateTimeField(blank=True, null=True, verbose_name="cancelled"),
                ),
                (
                    "recovery_began_at",
                    models.DateTimeField(blank=True, null=True, verbose_name="recovery began"),
                ),
                ("recovery", models.TextField(blank=True)),
                (
                    "outcome",
                    models.TextField(
                        blank=True, help_text="How it ended, or why it was cancelled."
                    ),
                ),
                ("recorded_by", models.TextField()),
            ],
            options={
                "permissions": [("record_outage", "Can plan, record and end an outage")],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("ends_at__gt", models.F("starts_at"))),
                        name="outage_in_order",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            ("is_planned", False),
                            models.Q(("ends_at", None), _negated=True),
                            _connector="OR",
                        ),
                        name="planned_outage_ends",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Query",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[("query", "Query"), ("incident", "Incident")], max_length=10
                    ),
                ),
                ("raised_by", models.TextField()),
                ("subject", models.TextField()),
                ("detail", models.TextField()),
                ("mpan", smrs.core.fields.MpanField(blank=True, null=True, verbose_name="MPAN")),
                ("received_at", models.DateTimeField(verbose_name="received")),
                ("due_at", models.DateTimeField(verbose_name="due")),
                ("logged_by", models.TextField()),
                (
                    "resolved_at",
                    models.DateTimeField(blank=True, null=True, verbose_name="resolved"),
                ),
                ("resolution", models.TextField(blank=True)),
                (
                    "distributor",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, to="parties.distributor"
                    ),
                ),
            ],
            options={
                "verbose_name": "query or incident",
                "verbose_name_plural": "queries and incidents",
                "permissions": [
                    ("handle_query", "Can log, note and resolve a query or an incident")
                ],
            },
        ),
        migrations.CreateModel(
            name="QueryNote",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("text", models.TextField()),
                ("written_by", models.TextField()),
                ("written_at", models.DateTimeField()),
                (
                    "query",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="notes",
                        to="desk.query",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Readiness",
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
                (
                    "condition",
                    models.CharField(
                        choices=[
                            ("smrs", "Qualified for the SMRS"),
                            ("erds", "Qualified for the ERDS"),
                            ("dtsa", "Party to the Data Transfer Services Agreement"),
                            ("ldso-id", "Holds a Market Participant Id as LDSO"),
                            ("smra-id", "Holds a Market Participant Id as SMRA"),
                        ],
                        max_length=10,
                    ),
                ),
                ("is_met", models.BooleanField(verbose_name="met")),
                ("from_date", models.DateField()),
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
                "verbose_name": "readiness record",
                "permissions": [("record_readiness", "Can record the SMRA's readiness")],
            },
        ),
        migrations.CreateModel(
            name="RestoreTest",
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
                ("tested_on", models.DateField()),
                ("backup_taken_at", models.DateTimeField(verbose_name="backup taken")),
                ("minutes", models.PositiveIntegerField(verbose_name="minutes taken")),
                ("has_passed", models.BooleanField(verbose_name="passed")),
                ("findings", models.TextField()),
                (
                    "blob",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="gateway.blob",
                    ),
                ),
            ],
            options={
                "permissions": [("record_restoretest", "Can record a restore test")],
            },
        ),
    ]
