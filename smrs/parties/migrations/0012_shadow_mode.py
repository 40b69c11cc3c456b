import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("parties", "0011_json_writes"),
    ]

    operations = [
        migrations.CreateModel(
            name="ShadowRun",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("entered_at", models.DateTimeField()),
                ("entered_by", models.TextField()),
                ("entry_reason", models.TextField()),
                ("left_at", models.DateTimeField(blank=True, null=True)),
                ("left_by", models.TextField(blank=True)),
                ("leaving_reason", models.TextField(blank=True)),
                (
                    "distributor",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="shadows",
                        to="parties.distributor",
                    ),
                ),
            ],
            options={
                "verbose_name": "parallel run",
                "permissions": [("switch_shadowrun", "Can enter and leave shadow mode")],
                "default_permissions": ["view"],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("left_at", None)),
                        fields=("distributor",),
                        name="one_shadow_at_a_time",
                    )
                ],
            },
        ),
    ]
