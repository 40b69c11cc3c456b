from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("gas", "0002_append_only"),
    ]

    operations = [
        migrations.AddField(
            model_name="cdspfile",
            name="is_withheld",
            field=models.BooleanField(
                db_default=False,
                default=False,
                help_text="It was made in shadow mode, and is never sent.",
            ),
        ),
    ]
