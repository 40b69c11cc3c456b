"""A gas point's history, and what the CDSP was told, are never altered."""

from django.db import migrations

from smrs.core.db import append_only


class Migration(migrations.Migration):
    dependencies = [("gas", "0001_initial"), ("core", "0002_append_only")]
    operations = [append_only("gas_gaschange", "gas_cdspnotice")]
