import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("gateway", "0013_shadow_mode"),
        ("parties", "0012_shadow_mode"),
    ]

    operations = [
        migrations.CreateModel(
            name="Comparison",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("made_at", models.DateTimeField()),
                ("made_by", models.TextField()),
                ("sources", models.JSONField(help_text="The names of what the old system gave.")),
                (
                    "period",
                    models.TextField(
                        blank=True, help_text="In words. Empty if no files were compared."
                    ),
                ),
                (
                    "totals",
                    models.JSONField(
                        help_text="For each flow: its name, ours, theirs and the same."
                    ),
                ),
                (
                    "groups",
                    models.JSONField(
                        help_text="Each kind of difference, its count and its first few."
                    ),
                ),
                ("notes", models.JSONField(help_text="What was not compared, and why.")),
                ("differences", models.BigIntegerField()),
                ("size", models.BigIntegerField()),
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
                        on_delete=django.db.models.deletion.PROTECT, to="parties.distributor"
                    ),
                ),
            ],
            options={
                "default_permissions": ["view"],
            },
        ),
    ]
