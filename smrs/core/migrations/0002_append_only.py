"""The trigger function that guards every audit table, and its use on this app's own."""

from django.db import migrations

from smrs.core.db import append_only

FUNCTION = """
CREATE FUNCTION smrs_append_only() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION '% is append-only', TG_TABLE_NAME USING ERRCODE = 'restrict_violation';
END
$$
"""


class Migration(migrations.Migration):
    dependencies = [("core", "0001_initial")]
    operations = [
        migrations.RunSQL([FUNCTION], ["DROP FUNCTION smrs_append_only"]),
        append_only("core_historicalholiday", "core_historicalsetting"),
    ]
