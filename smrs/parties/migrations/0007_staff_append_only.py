"""The history of access is never altered."""

from django.db import migrations

from smrs.core.db import append_only


class Migration(migrations.Migration):
    dependencies = [("parties", "0006_staff")]
    operations = [append_only("parties_historicalgrant", "parties_accesschange")]
