from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0004_heartbeat"),
    ]

    operations = [
        migrations.AlterModelOptions(
            name="installation",
            options={
                "permissions": [
                    ("audit_installation", "Can read the history of all that staff edit")
                ]
            },
        ),
    ]
