"""What was sent or issued, and history, are never altered."""

from django.db import migrations

from smrs.core.db import append_only


class Migration(migrations.Migration):
    dependencies = [("reporting", "0001_initial"), ("core", "0002_append_only")]
    operations = [
        append_only(
            "reporting_report",
            "reporting_sending",
            "reporting_statement",
            "reporting_settlement",
            "reporting_historicaldirection",
            "reporting_historicalauthorityrequest",
            "reporting_historicalrelief",
        )
    ]
