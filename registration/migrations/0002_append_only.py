"""Verdicts and opening positions are never altered."""

from django.db import migrations

from smrs.core.db import append_only


class Migration(migrations.Migration):
    dependencies = [("registration", "0001_initial"), ("core", "0002_append_only")]
    operations = [
        append_only(
            "registration_outcome",
            "registration_registerimport",
            "registration_openingposition",
        )
    ]
