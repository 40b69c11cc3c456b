"""History and Changes are never altered (BSCP501 2.9)."""

from django.db import migrations

from smrs.core.db import append_only


class Migration(migrations.Migration):
    dependencies = [("register", "0001_initial"), ("core", "0002_append_only")]
    operations = [
        append_only(
            "register_change",
            "register_settledchange",
            "register_historicalmeteringpoint",
            "register_historicalera",
            "register_historicalregistration",
            "register_historicalmeter",
        )
    ]
