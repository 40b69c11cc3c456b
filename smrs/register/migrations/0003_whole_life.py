from django.db import migrations, models

import smrs.core.fields


class Migration(migrations.Migration):
    dependencies = [
        ("parties", "0002_append_only"),
        ("register", "0002_append_only"),
    ]

    operations = [
        migrations.AddField(
            model_name="historicalmeteringpoint",
            name="deregistration_date",
            field=models.DateField(
                blank=True, null=True, verbose_name="De-registration notice received"
            ),
        ),
        migrations.AddField(
            model_name="historicalmeteringpoint",
            name="disconnection_cause",
            field=models.CharField(
                blank=True, max_length=10, null=True, verbose_name="Cause of disconnection"
            ),
        ),
        migrations.AddField(
            model_name="historicalmeteringpoint",
            name="exempt_generation",
            field=models.CharField(
                blank=True,
                max_length=1,
                null=True,
                verbose_name="Exemptable Generating Plant with export in CMRS",
            ),
        ),
        migrations.AddField(
            model_name="historicalmeteringpoint",
            name="metered_changed",
            field=models.CharField(
                blank=True,
                max_length=1,
                null=True,
                verbose_name="Metered Indicator has had its one change",
            ),
        ),
        migrations.AddField(
            model_name="historicalmeteringpoint",
            name="shared_main_mpan",
            field=smrs.core.fields.MpanField(
                blank=True, null=True, verbose_name="Main point of a shared meter"
            ),
        ),
        migrations.AddField(
            model_name="meteringpoint",
            name="deregistration_date",
            field=models.DateField(
                blank=True, null=True, verbose_name="De-registration notice received"
            ),
        ),
        migrations.AddField(
            model_name="meteringpoint",
            name="disconnection_cause",
            field=models.CharField(
                blank=True, max_length=10, null=True, verbose_name="Cause of disconnection"
            ),
        ),
        migrations.AddField(
            model_name="meteringpoint",
            name="exempt_generation",
            field=models.CharField(
                blank=True,
                max_length=1,
                null=True,
                verbose_name="Exemptable Generating Plant with export in CMRS",
            ),
        ),
        migrations.AddField(
            model_name="meteringpoint",
            name="metered_changed",
            field=models.CharField(
                blank=True,
                max_length=1,
                null=True,
                verbose_name="Metered Indicator has had its one change",
            ),
        ),
        migrations.AddField(
            model_name="meteringpoint",
            name="shared_main_mpan",
            field=smrs.core.fields.MpanField(
                blank=True, null=True, verbose_name="Main point of a shared meter"
            ),
        ),
        migrations.AddIndex(
            model_name="meteringpoint",
            index=models.Index(
                condition=models.Q(("uprn__isnull", False)), fields=["uprn"], name="point_uprn"
            ),
        ),
        migrations.AddIndex(
            model_name="meteringpoint",
            index=models.Index(
                condition=models.Q(("shared_main_mpan__isnull", False)),
                fields=["shared_main_mpan"],
                name="point_shared_main",
            ),
        ),
        migrations.AddIndex(
            model_name="meteringpoint",
            index=models.Index(
                condition=models.Q(("disconnection_date__isnull", False)),
                fields=["disconnection_date"],
                name="point_disconnected",
            ),
        ),
        migrations.AddIndex(
            model_name="registration",
            index=models.Index(
                condition=models.Q(("standing", "pending")),
                fields=["point"],
                name="registration_pending",
            ),
        ),
    ]
