"""History, notes and the records that carry evidence are never altered."""

from django.db import migrations

from smrs.core.db import append_only

_AUDITED = "outage", "query", "contact", "readiness", "restoretest"


class Migration(migrations.Migration):
    dependencies = [("desk", "0001_initial")]
    operations = [
        append_only(
            "desk_querynote",
            "desk_readiness",
            "desk_restoretest",
            *(f"desk_historical{name}" for name in _AUDITED),
        )
    ]
