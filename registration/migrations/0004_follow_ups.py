import django.db.models.deletion
import simple_history.models
from django.conf import settings
from django.db import migrations, models

from smrs.core.db import append_only


class Migration(migrations.Migration):
    dependencies = [
        ("parties", "0002_append_only"),
        ("registration", "0003_whole_life"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="BulkApplication",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("supplier", models.CharField(max_length=4)),
                ("points", models.IntegerField(help_text="The most on any one receipt day.")),
                ("first_day", models.DateField()),
                ("last_day", models.DateField()),
                ("received_at", models.DateTimeField()),
                ("can_cope", models.BooleanField(null=True)),
                ("answer", models.TextField(blank=True)),
                ("approved_at", models.DateTimeField(null=True)),
                ("approval", models.TextField(blank=True)),
                (
                    "distributor",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, to="parties.distributor"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="HistoricalBulkApplication",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                ("supplier", models.CharField(max_length=4)),
                ("points", models.IntegerField(help_text="The most on any one receipt day.")),
                ("first_day", models.DateField()),
                ("last_day", models.DateField()),
                ("received_at", models.DateTimeField()),
                ("can_cope", models.BooleanField(null=True)),
                ("answer", models.TextField(blank=True)),
                ("approved_at", models.DateTimeField(null=True)),
                ("approval", models.TextField(blank=True)),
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
                "verbose_name": "historical bulk application",
                "verbose_name_plural": "historical bulk applications",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        append_only("registration_historicalbulkapplication"),
    ]
