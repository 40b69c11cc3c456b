from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("gateway", "0003_whole_life")]

    operations = [
        migrations.CreateModel(
            name="CssPause",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("failures", models.IntegerField()),
                ("until", models.DateTimeField()),
            ],
        ),
        migrations.AddField(
            "cssmessage",
            "note",
            models.TextField(db_default="", help_text="Who asked for, resent or dismissed it."),
        ),
        migrations.AddField("cssmessage", "answers", models.JSONField(null=True)),
        migrations.AddField("cssmessage", "answered_at", models.DateTimeField(null=True)),
        migrations.AlterField(
            "cssmessage",
            "state",
            models.CharField(
                choices=[
                    ("queued", "Queued"),
                    ("sent", "Sent"),
                    ("confirmed", "Confirmed"),
                    ("rejected", "Rejected"),
                    ("dismissed", "Dismissed"),
                    ("replaced", "Replaced"),
                ],
                db_default="queued",
                max_length=10,
            ),
        ),
    ]
