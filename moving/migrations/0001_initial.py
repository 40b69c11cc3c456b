import django.db.models.deletion
from django.db import migrations, models

from smrs.core.db import append_only


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("core", "0002_append_only"),
        ("gateway", "0013_shadow_mode"),
        ("parties", "0012_shadow_mode"),
    ]

    operations = [
        migrations.CreateModel(
            name="Load",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("run_at", models.DateTimeField()),
                ("run_by", models.TextField()),
                ("is_dry_run", models.BooleanField()),
                (
                    "result",
                    models.CharField(
                        choices=[
                            ("loaded", "Loaded"),
                            ("checked", "Checked"),
                            ("refused", "Refused"),
                        ],
                        max_length=10,
                    ),
                ),
                (
                    "taken_at",
                    models.DateTimeField(help_text="When the extract was, if it says.", null=True),
                ),
                ("tables", models.JSONField()),
                ("register_totals", models.JSONField(help_text="As lines of text.")),
                ("warnings", models.JSONField()),
                ("fault_count", models.IntegerField()),
                (
                    "faults",
                    models.JSONField(help_text="The first by line, and any of a whole file."),
                ),
                ("kinds", models.JSONField()),
                (
                    "blob",
                    models.ForeignKey(
                        db_index=False,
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
                "default_permissions": ["view"],
            },
        ),
        append_only("moving_load"),
    ]
