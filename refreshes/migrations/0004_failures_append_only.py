"""What was reported of a file, and what was done about it, is never altered."""

from django.db import migrations

from smrs.core.db import append_only


class Migration(migrations.Migration):
    dependencies = [("refreshes", "0003_failures")]
    operations = [append_only("refreshes_failedinstruction", "refreshes_failurestep")]
