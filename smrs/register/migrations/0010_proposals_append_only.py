from django.db import migrations

from smrs.core.db import append_only


class Migration(migrations.Migration):
    dependencies = [("register", "0009_mhhs")]
    operations = [append_only("register_historicalproposal")]
