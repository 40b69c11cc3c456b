"""A note is never altered."""

from django.db import migrations

from smrs.core.db import append_only


class Migration(migrations.Migration):
    dependencies = [("cases", "0003_owners_and_notes")]
    operations = [append_only("cases_note")]
