from django.db import migrations

from smrs.core import db


class Migration(migrations.Migration):
    dependencies = [("reporting", "0001_reports")]
    operations = [db.append_only("reporting_report", "reporting_sending")]
