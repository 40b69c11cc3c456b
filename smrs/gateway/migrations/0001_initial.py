import django.db.models.deletion
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import smrs.core.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("parties", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Blob",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Notice",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("recipient_mpid", models.CharField(max_length=4)),
                ("recipient_role", models.CharField(max_length=1)),
                ("flow", models.CharField(max_length=5)),
                ("body", models.TextField()),
                ("receipt_day", models.DateField()),
                ("mpan", smrs.core.fields.MpanField(null=True, verbose_name="MPAN")),
                ("change_id", models.BigIntegerField(null=True)),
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
            name="Sighting",
            fields=[
                ("key", models.CharField(max_length=64, primary_key=True, serialize=False)),
                ("seen_at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="HistoricalSequenceStart",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                ("recipient_mpid", models.CharField(max_length=4)),
                ("recipient_role", models.CharField(max_length=1)),
                ("last_file", models.BigIntegerField()),
                ("last_instruction", models.BigIntegerField()),
                ("set_by", models.TextField()),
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
                "verbose_name": "historical sequence start",
                "verbose_name_plural": "historical sequence starts",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="InboundFile",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.TextField()),
                ("route", models.TextField(help_text="How it came, or who brought it.")),
                ("size", models.BigIntegerField()),
                ("digest", models.CharField(blank=True, max_length=64)),
                ("arrived_at", models.DateTimeField()),
                ("receipt_day", models.DateField()),
                ("flow", models.CharField(blank=True, max_length=5)),
                ("file_id", models.CharField(blank=True, max_length=10)),
                ("sender_mpid", models.CharField(blank=True, max_length=4)),
                ("sender_role", models.CharField(blank=True, max_length=1)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting"),
                            ("held", "Held"),
                            ("processed", "Processed"),
                            ("refused", "Refused"),
                            ("duplicate", "Duplicate"),
                        ],
                        max_length=10,
                    ),
                ),
                (
                    "refusal",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("unreadable", "Unreadable"),
                            ("wrongly-addressed", "Wrongly Addressed"),
                            ("test-data", "Test Data"),
                            ("not-taken", "Not Taken"),
                        ],
                        max_length=20,
                    ),
                ),
                ("faults", models.JSONField(default=list)),
                ("received", models.IntegerField(default=0)),
                ("accepted", models.IntegerField(default=0)),
                ("rejected", models.IntegerField(default=0)),
                ("held", models.IntegerField(default=0)),
                ("held_under", models.CharField(blank=True, max_length=64)),
                ("retry_at", models.DateTimeField(null=True)),
                ("processed_at", models.DateTimeField(null=True)),
                (
                    "blob",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="gateway.blob",
                    ),
                ),
                (
                    "distributor",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="parties.distributor",
                    ),
                ),
                (
                    "duplicate_of",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="gateway.inboundfile",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="SentNotice",
            fields=[
                (
                    "notice",
                    models.OneToOneField(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="sent",
                        serialize=False,
                        to="gateway.notice",
                    ),
                ),
                ("instruction_number", models.BigIntegerField()),
            ],
        ),
        migrations.CreateModel(
            name="WaitingNotice",
            fields=[
                ("recipient_mpid", models.CharField(max_length=4)),
                ("recipient_role", models.CharField(max_length=1)),
                (
                    "notice",
                    models.OneToOneField(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        serialize=False,
                        to="gateway.notice",
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="notice",
            name="inbound_file",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="notices",
                to="gateway.inboundfile",
            ),
        ),
        migrations.CreateModel(
            name="OutboundFile",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("recipient_mpid", models.CharField(max_length=4)),
                ("recipient_role", models.CharField(max_length=1)),
                ("flow", models.CharField(max_length=5)),
                ("file_id", models.CharField(max_length=10)),
                ("sequence_number", models.BigIntegerField()),
                ("first_instruction", models.BigIntegerField()),
                ("last_instruction", models.BigIntegerField()),
                ("size", models.BigIntegerField()),
                ("created_at", models.DateTimeField()),
                ("delivered_at", models.DateTimeField(null=True)),
                (
                    "blob",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="gateway.blob",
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
        ),
        migrations.CreateModel(
            name="Sequence",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("recipient_mpid", models.CharField(max_length=4)),
                ("recipient_role", models.CharField(max_length=1)),
                ("last_file", models.BigIntegerField(default=0)),
                ("last_instruction", models.BigIntegerField(default=0)),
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
            name="SequenceStart",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("recipient_mpid", models.CharField(max_length=4)),
                ("recipient_role", models.CharField(max_length=1)),
                ("last_file", models.BigIntegerField()),
                ("last_instruction", models.BigIntegerField()),
                ("set_by", models.TextField()),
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
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="BlobChunk",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("index", models.IntegerField()),
                ("data", models.BinaryField()),
                (
                    "blob",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="gateway.blob",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("blob", "index"), name="blob_chunk_once")
                ],
            },
        ),
        migrations.AddIndex(
            model_name="inboundfile",
            index=models.Index(
                condition=models.Q(("status__in", ["waiting", "held"])),
                fields=["arrived_at"],
                name="inbound_unfinished",
            ),
        ),
        migrations.AddIndex(
            model_name="inboundfile",
            index=models.Index(fields=["sender_mpid", "id"], name="inbound_sender"),
        ),
        migrations.AddConstraint(
            model_name="inboundfile",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status__in", ["waiting", "held", "processed"])),
                fields=("digest",),
                name="inbound_takes_effect_once",
            ),
        ),
        migrations.AddField(
            model_name="sentnotice",
            name="file",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="notices",
                to="gateway.outboundfile",
            ),
        ),
        migrations.AddField(
            model_name="waitingnotice",
            name="distributor",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                to="parties.distributor",
            ),
        ),
        migrations.AddIndex(
            model_name="notice",
            index=models.Index(fields=["mpan"], name="notice_point"),
        ),
        migrations.AddIndex(
            model_name="outboundfile",
            index=models.Index(
                condition=models.Q(("delivered_at", None)),
                fields=["id"],
                name="outbound_undelivered",
            ),
        ),
        migrations.AddConstraint(
            model_name="outboundfile",
            constraint=models.UniqueConstraint(
                fields=("distributor", "recipient_mpid", "recipient_role", "sequence_number"),
                name="outbound_number",
            ),
        ),
        migrations.AddConstraint(
            model_name="sequence",
            constraint=models.UniqueConstraint(
                fields=("distributor", "recipient_mpid", "recipient_role"), name="sequence_once"
            ),
        ),
        migrations.AddIndex(
            model_name="waitingnotice",
            index=models.Index(
                fields=["distributor", "recipient_mpid", "recipient_role", "notice"],
                name="waiting_notice_order",
            ),
        ),
    ]
