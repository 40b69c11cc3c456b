"""History is never altered."""

from django.db import migrations

from smrs.core.db import append_only


class Migration(migrations.Migration):
    dependencies = [("reporting", "0003_directions_and_requests")]
    operations = [
        append_only("reporting_historicaldirection", "reporting_historicalauthorityrequest")
    ]
