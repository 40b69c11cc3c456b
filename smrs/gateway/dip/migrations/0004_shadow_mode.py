from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("dip", "0003_link_state"),
    ]

    operations = [
        migrations.AlterField(
            model_name="dipmessage",
            name="state",
            field=models.CharField(
                choices=[
                    ("queued", "Queued"),
                    ("held", "Held"),
                    ("behind", "Behind"),
                    ("sent", "Sent"),
                    ("rejected", "Rejected"),
                    ("returned", "Returned"),
                    ("dismissed", "Dismissed"),
                    ("replaced", "Replaced"),
                    ("withheld", "Withheld"),
                ],
                db_default="queued",
                max_length=10,
            ),
        ),
    ]
