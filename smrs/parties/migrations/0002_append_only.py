"""History is never altered."""

from django.db import migrations

from smrs.core.db import append_only


class Migration(migrations.Migration):
    dependencies = [("parties", "0001_initial"), ("core", "0002_append_only")]
    operations = [
        append_only(
            "parties_historicaldistributor",
            "parties_historicalparty",
            "parties_historicalapikey",
        )
    ]
