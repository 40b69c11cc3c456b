"""History, and the steps of a request, are never altered."""

from django.db import migrations

from smrs.core.db import append_only


class Migration(migrations.Migration):
    dependencies = [("point_requests", "0001_initial"), ("core", "0002_append_only")]
    operations = [
        append_only(
            "point_requests_historicalbulkrequest",
            "point_requests_historicalpointrequest",
            "point_requests_step",
        )
    ]
