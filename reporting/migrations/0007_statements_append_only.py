from django.db import migrations

from smrs.core import db


class Migration(migrations.Migration):
    dependencies = [("reporting", "0006_service_levels_and_damages")]
    operations = [
        db.append_only("reporting_statement", "reporting_settlement", "reporting_historicalrelief")
    ]
