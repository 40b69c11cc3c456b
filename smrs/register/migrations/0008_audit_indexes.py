from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("gateway", "0010_uploads"),
        ("parties", "0011_json_writes"),
        ("register", "0007_reading_by_api"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddIndex(
            model_name="change",
            index=models.Index(fields=["recorded_at", "id"], name="change_time"),
        ),
        migrations.AddIndex(
            model_name="change",
            index=models.Index(fields=["actor", "recorded_at", "id"], name="change_actor"),
        ),
        migrations.AddIndex(
            model_name="change",
            index=models.Index(
                condition=models.Q(("user__isnull", False)),
                fields=["recorded_at", "id"],
                name="change_manual",
            ),
        ),
    ]
