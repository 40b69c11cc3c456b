from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("gateway", "0012_give_places"),
        ("parties", "0012_shadow_mode"),
    ]

    operations = [
        migrations.RemoveIndex(
            model_name="copy",
            name="copy_undelivered",
        ),
        migrations.RemoveIndex(
            model_name="outboundfile",
            name="outbound_undelivered",
        ),
        migrations.AddField(
            model_name="copy",
            name="is_withheld",
            field=models.BooleanField(
                db_default=False,
                default=False,
                help_text="It was made in shadow mode, and is never sent.",
            ),
        ),
        migrations.AddField(
            model_name="outboundfile",
            name="is_adopted",
            field=models.BooleanField(
                db_default=False,
                default=False,
                help_text="An earlier system sent it. It is kept so that it can be resent.",
            ),
        ),
        migrations.AddField(
            model_name="outboundfile",
            name="is_withheld",
            field=models.BooleanField(
                db_default=False,
                default=False,
                help_text="It was made in shadow mode, and is never sent.",
            ),
        ),
        migrations.AddField(
            model_name="sequence",
            name="is_stale",
            field=models.BooleanField(
                db_default=False,
                default=False,
                help_text="The system that we shadow has sent more since these were set.",
            ),
        ),
        migrations.AlterField(
            model_name="cssmessage",
            name="state",
            field=models.CharField(
                choices=[
                    ("queued", "Queued"),
                    ("sent", "Sent"),
                    ("confirmed", "Confirmed"),
                    ("rejected", "Rejected"),
                    ("dismissed", "Dismissed"),
                    ("replaced", "Replaced"),
                    ("withheld", "Withheld"),
                ],
                db_default="queued",
                max_length=10,
            ),
        ),
        migrations.AddIndex(
            model_name="copy",
            index=models.Index(
                condition=models.Q(("delivered_at", None), ("is_withheld", False)),
                fields=["id"],
                name="copy_to_go",
            ),
        ),
        migrations.AddIndex(
            model_name="outboundfile",
            index=models.Index(
                condition=models.Q(("delivered_at", None), ("is_withheld", False)),
                fields=["id"],
                name="outbound_to_go",
            ),
        ),
        migrations.AddConstraint(
            model_name="copy",
            constraint=models.CheckConstraint(
                condition=models.Q(("is_withheld", False), ("delivered_at", None), _connector="OR"),
                name="withheld_copy_stays",
            ),
        ),
        migrations.AddConstraint(
            model_name="outboundfile",
            constraint=models.CheckConstraint(
                condition=models.Q(("is_withheld", False), ("delivered_at", None), _connector="OR"),
                name="withheld_file_stays",
            ),
        ),
    ]
