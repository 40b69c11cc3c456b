from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("refreshes", "0004_moving_in")]

    operations = [
        migrations.AddField(
            model_name="advice",
            name="is_withheld",
            field=models.BooleanField(
                db_default=False,
                default=False,
                help_text="Shadow mode overtook it, so it is never sent.",
            ),
        ),
    ]
