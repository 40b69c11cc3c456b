"""What was received and sent is never altered."""

from django.db import migrations

from smrs.core.db import append_only


class Migration(migrations.Migration):
    dependencies = [("gateway", "0001_initial"), ("core", "0002_append_only")]
    operations = [
        append_only(
            "gateway_blobchunk",
            "gateway_notice",
            "gateway_sentnotice",
            "gateway_historicalsequencestart",
        )
    ]
