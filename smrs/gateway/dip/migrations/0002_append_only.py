"""What was sent, and who had which id, is never altered."""

from django.db import migrations

from smrs.core.db import append_only


class Migration(migrations.Migration):
    dependencies = [("dip", "0001_initial"), ("core", "0002_append_only")]
    operations = [append_only("dip_diptext", "dip_historicaldipparticipant")]
