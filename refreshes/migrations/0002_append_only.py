"""History, and the record of what was decided, are never altered."""

from django.db import migrations

from smrs.core.db import append_only


class Migration(migrations.Migration):
    dependencies = [("refreshes", "0001_initial"), ("core", "0002_append_only")]
    operations = [
        append_only(
            "refreshes_historicalrequest",
            "refreshes_allocation",
            "refreshes_place",
            "refreshes_failedinstruction",
            "refreshes_failurestep",
        )
    ]
