"""A call is logged before it is answered, so its status alone may be set afterwards."""

from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("parties", "0009_keys_and_leaving")]
    operations = [
        migrations.RunSQL(
            "CREATE TRIGGER append_only BEFORE DELETE OR TRUNCATE"
            " OR UPDATE OF id, party_id, key_id, called_at, method, route, subject, address"
            " ON parties_apicall FOR EACH STATEMENT EXECUTE FUNCTION smrs_append_only()",
            "DROP TRIGGER append_only ON parties_apicall",
        )
    ]
