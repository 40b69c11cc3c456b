"""Evidence and history are never altered."""

from django.db import migrations

from smrs.core.db import append_only


class Migration(migrations.Migration):
    dependencies = [("registration", "0005_amendments")]
    operations = [append_only("registration_evidence", "registration_historicalamendment")]
