import django.contrib.postgres.constraints
import django.contrib.postgres.fields.ranges
import django.db.models.deletion
import simple_history.models
from django.conf import settings
from django.contrib.postgres.operations import BtreeGistExtension
from django.db import migrations, models

import smrs.core.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("gateway", "0001_initial"),
        ("parties", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        BtreeGistExtension(),
        migrations.CreateModel(
            name="Watermark",
            fields=[
                ("cluster", models.CharField(max_length=24, primary_key=True, serialize=False)),
                ("transaction_id", smrs.core.fields.TransactionIdField()),
            ],
        ),
        migrations.CreateModel(
            name="Change",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.IntegerField()),
                ("recorded_at", models.DateTimeField()),
                (
                    "transaction_id",
                    smrs.core.fields.TransactionIdField(
                        db_default=models.Func(function="pg_current_xact_id")
                    ),
                ),
                ("actor", models.TextField()),
                ("authority", models.TextField()),
                ("reason", models.TextField()),
                ("effective_date", models.DateField()),
                ("summary", models.JSONField()),
                (
                    "line",
                    models.IntegerField(help_text="Of the file that asked for it.", null=True),
                ),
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
                    "inbound_file",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="gateway.inboundfile",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="HistoricalMeteringPoint",
            fields=[
                ("mpan", smrs.core.fields.MpanField(db_index=True, verbose_name="MPAN")),
                (
                    "address_1",
                    models.CharField(
                        blank=True, max_length=40, null=True, verbose_name="Address line 1"
                    ),
                ),
                (
                    "address_2",
                    models.CharField(
                        blank=True, max_length=40, null=True, verbose_name="Address line 2"
                    ),
                ),
                (
                    "address_3",
                    models.CharField(
                        blank=True, max_length=40, null=True, verbose_name="Address line 3"
                    ),
                ),
                (
                    "address_4",
                    models.CharField(
                        blank=True, max_length=40, null=True, verbose_name="Address line 4"
                    ),
                ),
                (
                    "address_5",
                    models.CharField(
                        blank=True, max_length=40, null=True, verbose_name="Address line 5"
                    ),
                ),
                (
                    "address_6",
                    models.CharField(
                        blank=True, max_length=40, null=True, verbose_name="Address line 6"
                    ),
                ),
                (
                    "address_7",
                    models.CharField(
                        blank=True, max_length=40, null=True, verbose_name="Address line 7"
                    ),
                ),
                (
                    "address_8",
                    models.CharField(
                        blank=True, max_length=40, null=True, verbose_name="Address line 8"
                    ),
                ),
                (
                    "address_9",
                    models.CharField(
                        blank=True, max_length=40, null=True, verbose_name="Address line 9"
                    ),
                ),
                (
                    "postcode",
                    models.CharField(blank=True, max_length=10, null=True, verbose_name="Postcode"),
                ),
                (
                    "uprn",
                    models.CharField(blank=True, max_length=12, null=True, verbose_name="UPRN"),
                ),
                (
                    "trading_1998",
                    models.CharField(
                        blank=True,
                        max_length=1,
                        null=True,
                        verbose_name="1998 Trading Arrangement Indicator",
                    ),
                ),
                (
                    "metered",
                    models.CharField(
                        blank=True, max_length=1, null=True, verbose_name="Metered Indicator"
                    ),
                ),
                (
                    "ers_id",
                    models.CharField(
                        blank=True, max_length=20, null=True, verbose_name="ERS Metering System Id"
                    ),
                ),
                (
                    "disconnection_date",
                    models.DateField(blank=True, null=True, verbose_name="Disconnection Date"),
                ),
                ("mhhs_from", models.DateField(blank=True, null=True, verbose_name="MHHS from")),
                (
                    "green_deal_start_date",
                    models.DateField(blank=True, null=True, verbose_name="Green Deal start"),
                ),
                (
                    "green_deal_end_date",
                    models.DateField(blank=True, null=True, verbose_name="Green Deal end"),
                ),
                (
                    "smets_version",
                    models.CharField(
                        blank=True, max_length=8, null=True, verbose_name="SMETS Version"
                    ),
                ),
                (
                    "primary_mpan",
                    smrs.core.fields.MpanField(blank=True, null=True, verbose_name="Primary MPAN"),
                ),
                ("history_user_id", models.BigIntegerField(null=True)),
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
                    "change",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="register.change",
                    ),
                ),
                (
                    "distributor",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="parties.distributor",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical metering point",
                "verbose_name_plural": "historical metering points",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="MeteringPoint",
            fields=[
                (
                    "mpan",
                    smrs.core.fields.MpanField(
                        primary_key=True, serialize=False, verbose_name="MPAN"
                    ),
                ),
                (
                    "address_1",
                    models.CharField(
                        blank=True, max_length=40, null=True, verbose_name="Address line 1"
                    ),
                ),
                (
                    "address_2",
                    models.CharField(
                        blank=True, max_length=40, null=True, verbose_name="Address line 2"
                    ),
                ),
                (
                    "address_3",
                    models.CharField(
                        blank=True, max_length=40, null=True, verbose_name="Address line 3"
                    ),
                ),
                (
                    "address_4",
                    models.CharField(
                        blank=True, max_length=40, null=True, verbose_name="Address line 4"
                    ),
                ),
                (
                    "address_5",
                    models.CharField(
                        blank=True, max_length=40, null=True, verbose_name="Address line 5"
                    ),
                ),
                (
                    "address_6",
                    models.CharField(
                        blank=True, max_length=40, null=True, verbose_name="Address line 6"
                    ),
                ),
                (
                    "address_7",
                    models.CharField(
                        blank=True, max_length=40, null=True, verbose_name="Address line 7"
                    ),
                ),
                (
                    "address_8",
                    models.CharField(
                        blank=True, max_length=40, null=True, verbose_name="Address line 8"
                    ),
                ),
                (
                    "address_9",
                    models.CharField(
                        blank=True, max_length=40, null=True, verbose_name="Address line 9"
                    ),
                ),
                (
                    "postcode",
                    models.CharField(blank=True, max_length=10, null=True, verbose_name="Postcode"),
                ),
                (
                    "uprn",
                    models.CharField(blank=True, max_length=12, null=True, verbose_name="UPRN"),
                ),
                (
                    "trading_1998",
                    models.CharField(
                        blank=True,
                        max_length=1,
                        null=True,
                        verbose_name="1998 Trading Arrangement Indicator",
                    ),
                ),
                (
                    "metered",
                    models.CharField(
                        blank=True, max_length=1, null=True, verbose_name="Metered Indicator"
                    ),
                ),
                (
                    "ers_id",
                    models.CharField(
                        blank=True, max_length=20, null=True, verbose_name="ERS Metering System Id"
                    ),
                ),
                (
                    "disconnection_date",
                    models.DateField(blank=True, null=True, verbose_name="Disconnection Date"),
                ),
                ("mhhs_from", models.DateField(blank=True, null=True, verbose_name="MHHS from")),
                (
                    "green_deal_start_date",
                    models.DateField(blank=True, null=True, verbose_name="Green Deal start"),
                ),
                (
                    "green_deal_end_date",
                    models.DateField(blank=True, null=True, verbose_name="Green Deal end"),
                ),
                (
                    "smets_version",
                    models.CharField(
                        blank=True, max_length=8, null=True, verbose_name="SMETS Version"
                    ),
                ),
                (
                    "primary_mpan",
                    smrs.core.fields.MpanField(blank=True, null=True, verbose_name="Primary MPAN"),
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
        ),
        migrations.CreateModel(
            name="Meter",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "serial_number",
                    models.CharField(
                        blank=True, max_length=10, null=True, verbose_name="Meter serial number"
                    ),
                ),
                (
                    "installation_date",
                    models.DateField(blank=True, null=True, verbose_name="Installed"),
                ),
                (
                    "asset_provider_from",
                    models.DateField(blank=True, null=True, verbose_name="Asset provider from"),
                ),
                (
                    "asset_provider",
                    models.CharField(
                        blank=True, max_length=4, null=True, verbose_name="Meter Asset Provider"
                    ),
                ),
                (
                    "meter_type",
                    models.CharField(
                        blank=True, max_length=5, null=True, verbose_name="Meter Type"
                    ),
                ),
                ("removal_date", models.DateField(blank=True, null=True, verbose_name="Removed")),
                (
                    "point",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="meters",
                        to="register.meteringpoint",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="HistoricalRegistration",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, verbose_name="ID")),
                ("effective", django.contrib.postgres.fields.ranges.DateRangeField()),
                ("supplier", models.CharField(max_length=4)),
                (
                    "standing",
                    models.CharField(
                        choices=[
                            ("pending", "pending"),
                            ("secured", "secured"),
                            ("withdrawn", "withdrawn"),
                        ],
                        max_length=9,
                    ),
                ),
                ("css_registration_id", models.CharField(blank=True, max_length=36, null=True)),
                ("history_user_id", models.BigIntegerField(null=True)),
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
                    "change",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="register.change",
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="register.meteringpoint",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical registration",
                "verbose_name_plural": "historical registrations",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalMeter",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, verbose_name="ID")),
                (
                    "serial_number",
                    models.CharField(
                        blank=True, max_length=10, null=True, verbose_name="Meter serial number"
                    ),
                ),
                (
                    "installation_date",
                    models.DateField(blank=True, null=True, verbose_name="Installed"),
                ),
                (
                    "asset_provider_from",
                    models.DateField(blank=True, null=True, verbose_name="Asset provider from"),
                ),
                (
                    "asset_provider",
                    models.CharField(
                        blank=True, max_length=4, null=True, verbose_name="Meter Asset Provider"
                    ),
                ),
                (
                    "meter_type",
                    models.CharField(
                        blank=True, max_length=5, null=True, verbose_name="Meter Type"
                    ),
                ),
                ("removal_date", models.DateField(blank=True, null=True, verbose_name="Removed")),
                ("history_user_id", models.BigIntegerField(null=True)),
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
                    "change",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="register.change",
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="register.meteringpoint",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical meter",
                "verbose_name_plural": "historical meters",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalEra",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, verbose_name="ID")),
                ("effective", django.contrib.postgres.fields.ranges.DateRangeField()),
                ("supplier", models.CharField(blank=True, max_length=4, null=True)),
                ("supply_start_date", models.DateField(blank=True, null=True)),
                ("gsp_group_from", models.DateField(blank=True, null=True)),
                (
                    "gsp_group",
                    models.CharField(blank=True, max_length=2, null=True, verbose_name="GSP Group"),
                ),
                ("gsp_group_set_by", models.BigIntegerField(blank=True, null=True)),
                ("llfc_from", models.DateField(blank=True, null=True)),
                (
                    "llfc",
                    models.CharField(
                        blank=True, max_length=3, null=True, verbose_name="Line Loss Factor Class"
                    ),
                ),
                (
                    "llfc_is_default",
                    models.CharField(
                        blank=True, max_length=1, null=True, verbose_name="LLFC is a default"
                    ),
                ),
                ("llfc_set_by", models.BigIntegerField(blank=True, null=True)),
                ("energy_flow_from", models.DateField(blank=True, null=True)),
                (
                    "energy_flow",
                    models.CharField(
                        blank=True, max_length=1, null=True, verbose_name="Energy Flow"
                    ),
                ),
                ("energy_flow_set_by", models.BigIntegerField(blank=True, null=True)),
                ("dcc_service_flag_from", models.DateField(blank=True, null=True)),
                (
                    "dcc_service_flag",
                    models.CharField(
                        blank=True, max_length=1, null=True, verbose_name="DCC Service Flag"
                    ),
                ),
                ("dcc_service_flag_set_by", models.BigIntegerField(blank=True, null=True)),
                ("energisation_status_from", models.DateField(blank=True, null=True)),
                (
                    "energisation_status",
                    models.CharField(
                        blank=True, max_length=1, null=True, verbose_name="Energisation Status"
                    ),
                ),
                ("energisation_status_set_by", models.BigIntegerField(blank=True, null=True)),
                ("energisation_status_carried", models.BooleanField(blank=True, null=True)),
                ("measurement_class_from", models.DateField(blank=True, null=True)),
                (
                    "measurement_class",
                    models.CharField(
                        blank=True, max_length=1, null=True, verbose_name="Measurement Class"
                    ),
                ),
                ("measurement_class_set_by", models.BigIntegerField(blank=True, null=True)),
                ("measurement_class_carried", models.BooleanField(blank=True, null=True)),
                ("mtc_from", models.DateField(blank=True, null=True)),
                (
                    "mtc",
                    models.CharField(
                        blank=True, max_length=3, null=True, verbose_name="Meter Timeswitch Code"
                    ),
                ),
                ("mtc_set_by", models.BigIntegerField(blank=True, null=True)),
                ("mtc_carried", models.BooleanField(blank=True, null=True)),
                ("profile_class_from", models.DateField(blank=True, null=True)),
                (
                    "profile_class",
                    models.CharField(
                        blank=True, max_length=2, null=True, verbose_name="Profile Class"
                    ),
                ),
                ("profile_class_set_by", models.BigIntegerField(blank=True, null=True)),
                ("profile_class_carried", models.BooleanField(blank=True, null=True)),
                ("ssc_from", models.DateField(blank=True, null=True)),
                (
                    "ssc",
                    models.CharField(
                        blank=True,
                        max_length=4,
                        null=True,
                        verbose_name="Standard Settlement Configuration",
                    ),
                ),
                ("ssc_set_by", models.BigIntegerField(blank=True, null=True)),
                ("ssc_carried", models.BooleanField(blank=True, null=True)),
                ("data_aggregator_from", models.DateField(blank=True, null=True)),
                (
                    "data_aggregator",
                    models.CharField(
                        blank=True, max_length=4, null=True, verbose_name="Data Aggregator"
                    ),
                ),
                (
                    "data_aggregator_type",
                    models.CharField(
                        blank=True, max_length=1, null=True, verbose_name="Data Aggregator Type"
                    ),
                ),
                ("data_aggregator_set_by", models.BigIntegerField(blank=True, null=True)),
                ("data_aggregator_carried", models.BooleanField(blank=True, null=True)),
                ("data_collector_from", models.DateField(blank=True, null=True)),
                (
                    "data_collector",
                    models.CharField(
                        blank=True, max_length=4, null=True, verbose_name="Data Collector"
                    ),
                ),
                (
                    "data_collector_type",
                    models.CharField(
                        blank=True, max_length=1, null=True, verbose_name="Data Collector Type"
                    ),
                ),
                ("data_collector_set_by", models.BigIntegerField(blank=True, null=True)),
                ("data_collector_carried", models.BooleanField(blank=True, null=True)),
                ("meter_operator_from", models.DateField(blank=True, null=True)),
                (
                    "meter_operator",
                    models.CharField(
                        blank=True, max_length=4, null=True, verbose_name="Meter Operator"
                    ),
                ),
                (
                    "meter_operator_type",
                    models.CharField(
                        blank=True, max_length=1, null=True, verbose_name="Meter Operator Type"
                    ),
                ),
                ("meter_operator_set_by", models.BigIntegerField(blank=True, null=True)),
                ("meter_operator_carried", models.BooleanField(blank=True, null=True)),
                ("smso_from", models.DateField(blank=True, null=True)),
                (
                    "smso",
                    models.CharField(
                        blank=True,
                        max_length=4,
                        null=True,
                        verbose_name="Smart Metering System Operator",
                    ),
                ),
                ("smso_set_by", models.BigIntegerField(blank=True, null=True)),
                ("smso_carried", models.BooleanField(blank=True, null=True)),
                ("ihd_status_from", models.DateField(blank=True, null=True)),
                (
                    "ihd_status",
                    models.CharField(
                        blank=True,
                        max_length=1,
                        null=True,
                        verbose_name="In-Home Display Install Status",
                    ),
                ),
                ("ihd_status_set_by", models.BigIntegerField(blank=True, null=True)),
                ("ihd_status_carried", models.BooleanField(blank=True, null=True)),
                ("history_user_id", models.BigIntegerField(null=True)),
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
                    "change",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="register.change",
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="register.meteringpoint",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical era",
                "verbose_name_plural": "historical eras",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Era",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("effective", django.contrib.postgres.fields.ranges.DateRangeField()),
                ("supplier", models.CharField(blank=True, max_length=4, null=True)),
                ("supply_start_date", models.DateField(blank=True, null=True)),
                ("gsp_group_from", models.DateField(blank=True, null=True)),
                (
                    "gsp_group",
                    models.CharField(blank=True, max_length=2, null=True, verbose_name="GSP Group"),
                ),
                ("gsp_group_set_by", models.BigIntegerField(blank=True, null=True)),
                ("llfc_from", models.DateField(blank=True, null=True)),
                (
                    "llfc",
                    models.CharField(
                        blank=True, max_length=3, null=True, verbose_name="Line Loss Factor Class"
                    ),
                ),
                (
                    "llfc_is_default",
                    models.CharField(
                        blank=True, max_length=1, null=True, verbose_name="LLFC is a default"
                    ),
                ),
                ("llfc_set_by", models.BigIntegerField(blank=True, null=True)),
                ("energy_flow_from", models.DateField(blank=True, null=True)),
                (
                    "energy_flow",
                    models.CharField(
                        blank=True, max_length=1, null=True, verbose_name="Energy Flow"
                    ),
                ),
                ("energy_flow_set_by", models.BigIntegerField(blank=True, null=True)),
                ("dcc_service_flag_from", models.DateField(blank=True, null=True)),
                (
                    "dcc_service_flag",
                    models.CharField(
                        blank=True, max_length=1, null=True, verbose_name="DCC Service Flag"
                    ),
                ),
                ("dcc_service_flag_set_by", models.BigIntegerField(blank=True, null=True)),
                ("energisation_status_from", models.DateField(blank=True, null=True)),
                (
                    "energisation_status",
                    models.CharField(
                        blank=True, max_length=1, null=True, verbose_name="Energisation Status"
                    ),
                ),
                ("energisation_status_set_by", models.BigIntegerField(blank=True, null=True)),
                ("energisation_status_carried", models.BooleanField(blank=True, null=True)),
                ("measurement_class_from", models.DateField(blank=True, null=True)),
                (
                    "measurement_class",
                    models.CharField(
                        blank=True, max_length=1, null=True, verbose_name="Measurement Class"
                    ),
                ),
                ("measurement_class_set_by", models.BigIntegerField(blank=True, null=True)),
                ("measurement_class_carried", models.BooleanField(blank=True, null=True)),
                ("mtc_from", models.DateField(blank=True, null=True)),
                (
                    "mtc",
                    models.CharField(
                        blank=True, max_length=3, null=True, verbose_name="Meter Timeswitch Code"
                    ),
                ),
                ("mtc_set_by", models.BigIntegerField(blank=True, null=True)),
                ("mtc_carried", models.BooleanField(blank=True, null=True)),
                ("profile_class_from", models.DateField(blank=True, null=True)),
                (
                    "profile_class",
                    models.CharField(
                        blank=True, max_length=2, null=True, verbose_name="Profile Class"
                    ),
                ),
                ("profile_class_set_by", models.BigIntegerField(blank=True, null=True)),
                ("profile_class_carried", models.BooleanField(blank=True, null=True)),
                ("ssc_from", models.DateField(blank=True, null=True)),
                (
                    "ssc",
                    models.CharField(
                        blank=True,
                        max_length=4,
                        null=True,
                        verbose_name="Standard Settlement Configuration",
                    ),
                ),
                ("ssc_set_by", models.BigIntegerField(blank=True, null=True)),
                ("ssc_carried", models.BooleanField(blank=True, null=True)),
                ("data_aggregator_from", models.DateField(blank=True, null=True)),
                (
                    "data_aggregator",
                    models.CharField(
                        blank=True, max_length=4, null=True, verbose_name="Data Aggregator"
                    ),
                ),
                (
                    "data_aggregator_type",
                    models.CharField(
                        blank=True, max_length=1, null=True, verbose_name="Data Aggregator Type"
                    ),
                ),
                ("data_aggregator_set_by", models.BigIntegerField(blank=True, null=True)),
                ("data_aggregator_carried", models.BooleanField(blank=True, null=True)),
                ("data_collector_from", models.DateField(blank=True, null=True)),
                (
                    "data_collector",
                    models.CharField(
                        blank=True, max_length=4, null=True, verbose_name="Data Collector"
                    ),
                ),
                (
                    "data_collector_type",
                    models.CharField(
                        blank=True, max_length=1, null=True, verbose_name="Data Collector Type"
                    ),
                ),
                ("data_collector_set_by", models.BigIntegerField(blank=True, null=True)),
                ("data_collector_carried", models.BooleanField(blank=True, null=True)),
                ("meter_operator_from", models.DateField(blank=True, null=True)),
                (
                    "meter_operator",
                    models.CharField(
                        blank=True, max_length=4, null=True, verbose_name="Meter Operator"
                    ),
                ),
                (
                    "meter_operator_type",
                    models.CharField(
                        blank=True, max_length=1, null=True, verbose_name="Meter Operator Type"
                    ),
                ),
                ("meter_operator_set_by", models.BigIntegerField(blank=True, null=True)),
                ("meter_operator_carried", models.BooleanField(blank=True, null=True)),
                ("smso_from", models.DateField(blank=True, null=True)),
                (
                    "smso",
                    models.CharField(
                        blank=True,
                        max_length=4,
                        null=True,
                        verbose_name="Smart Metering System Operator",
                    ),
                ),
                ("smso_set_by", models.BigIntegerField(blank=True, null=True)),
                ("smso_carried", models.BooleanField(blank=True, null=True)),
                ("ihd_status_from", models.DateField(blank=True, null=True)),
                (
                    "ihd_status",
                    models.CharField(
                        blank=True,
                        max_length=1,
                        null=True,
                        verbose_name="In-Home Display Install Status",
                    ),
                ),
                ("ihd_status_set_by", models.BigIntegerField(blank=True, null=True)),
                ("ihd_status_carried", models.BooleanField(blank=True, null=True)),
                (
                    "point",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="eras",
                        to="register.meteringpoint",
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="change",
            name="point",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="changes",
                to="register.meteringpoint",
            ),
        ),
        migrations.CreateModel(
            name="Registration",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("effective", django.contrib.postgres.fields.ranges.DateRangeField()),
                ("supplier", models.CharField(max_length=4)),
                (
                    "standing",
                    models.CharField(
                        choices=[
                            ("pending", "pending"),
                            ("secured", "secured"),
                            ("withdrawn", "withdrawn"),
                        ],
                        max_length=9,
                    ),
                ),
                ("css_registration_id", models.CharField(blank=True, max_length=36, null=True)),
                (
                    "point",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="registrations",
                        to="register.meteringpoint",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="SettledChange",
            fields=[
                ("number", models.BigIntegerField(primary_key=True, serialize=False)),
                (
                    "change",
                    models.OneToOneField(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="settled",
                        to="register.change",
                    ),
                ),
            ],
        ),
        migrations.AddIndex(
            model_name="meteringpoint",
            index=models.Index(fields=["postcode"], name="point_postcode"),
        ),
        migrations.AddIndex(
            model_name="meteringpoint",
            index=models.Index(
                condition=models.Q(("primary_mpan__isnull", False)),
                fields=["primary_mpan"],
                name="point_primary",
            ),
        ),
        migrations.AddIndex(
            model_name="meter",
            index=models.Index(fields=["serial_number"], name="meter_serial"),
        ),
        migrations.AddConstraint(
            model_name="era",
            constraint=django.contrib.postgres.constraints.ExclusionConstraint(
                expressions=[("point", "="), ("effective", "&&")], name="era_no_overlap"
            ),
        ),
        migrations.AddConstraint(
            model_name="era",
            constraint=models.CheckConstraint(
                condition=models.Q(("effective__isempty", False), ("effective__lower_inf", False)),
                name="era_not_empty",
            ),
        ),
        migrations.AddIndex(
            model_name="change",
            index=models.Index(fields=["transaction_id"], name="change_transaction"),
        ),
        migrations.AddConstraint(
            model_name="change",
            constraint=models.UniqueConstraint(fields=("point", "version"), name="change_version"),
        ),
        migrations.AddConstraint(
            model_name="change",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("user", None), models.Q(("reason", ""), _negated=True), _connector="OR"
                ),
                name="change_manual_has_reason",
            ),
        ),
    ]
