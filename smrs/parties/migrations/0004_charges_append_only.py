"""History is never altered."""

from django.db import migrations

from smrs.core.db import append_only


class Migration(migrations.Migration):
    dependencies = [("parties", "0003_charges")]
    operations = [append_only("parties_historicalprice", "parties_historicalcharge")]
