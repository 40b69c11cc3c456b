import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Release",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.IntegerField()),
                ("source", models.TextField()),
                ("digest", models.CharField(max_length=64)),
                (
                    "tables",
                    models.JSONField(help_text="The number of rows in each table that it has."),
                ),
                ("loaded_at", models.DateTimeField()),
                ("loaded_by", models.TextField()),
            ],
            options={
                "verbose_name": "MDD release",
                "get_latest_by": "id",
            },
        ),
        migrations.CreateModel(
            name="Entry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("table", models.CharField(max_length=50)),
                ("key", models.TextField(db_collation="C")),
                ("from_date", models.DateField(null=True)),
                (
                    "to_date",
                    models.DateField(help_text="The last day on which it is valid.", null=True),
                ),
                ("description", models.TextField(blank=True)),
                ("other", models.JSONField()),
                (
                    "added_in",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="mdd.release",
                    ),
                ),
                (
                    "removed_in",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="mdd.release",
                    ),
                ),
            ],
            options={
                "verbose_name": "MDD entry",
                "verbose_name_plural": "MDD entries",
                "indexes": [models.Index(fields=["table", "key"], name="mdd_entry_key")],
            },
        ),
    ]
