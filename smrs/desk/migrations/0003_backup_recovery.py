from django.db import migrations, models

from smrs.core.db import append_only


class Migration(migrations.Migration):
    dependencies = [
        ("desk", "0002_append_only"),
    ]

    operations = [
        migrations.CreateModel(
            name="Backup",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("taken_at", models.DateTimeField()),
                ("taken_by", models.TextField()),
                ("path", models.TextField()),
                ("size", models.BigIntegerField()),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Recovery",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("restored_to", models.DateTimeField()),
                ("began_at", models.DateTimeField()),
                ("began_by", models.TextField()),
                (
                    "last_change",
                    models.BigIntegerField(help_text="The highest settled number that survived."),
                ),
                ("squared_at", models.DateTimeField(null=True)),
                ("squared_by", models.TextField(db_default="")),
                ("findings", models.TextField(db_default="")),
            ],
            options={
                "default_permissions": (),
            },
        ),
        append_only("desk_backup"),
    ]
