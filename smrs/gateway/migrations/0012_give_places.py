"""Give each delivery already made its place, and start the sequence that gives the rest."""

from django.db import migrations

GIVE = """
CREATE SEQUENCE gateway_delivery_place;
WITH placed AS (
    SELECT id, is_copy, row_number() OVER (ORDER BY delivered_at, is_copy, id) AS place FROM (
        SELECT id, false AS is_copy, delivered_at FROM gateway_outboundfile
        UNION ALL SELECT id, true, delivered_at FROM gateway_copy
    ) sent WHERE delivered_at IS NOT NULL
), files AS (
    UPDATE gateway_outboundfile sent SET place = placed.place
    FROM placed WHERE placed.id = sent.id AND NOT is_copy
), copies AS (
    UPDATE gateway_copy sent SET place = placed.place
    FROM placed WHERE placed.id = sent.id AND is_copy
)
SELECT setval('gateway_delivery_place', count(*) + 1, false) FROM placed
"""


class Migration(migrations.Migration):
    dependencies = [("gateway", "0011_delivery_places")]
    operations = [migrations.RunSQL(GIVE, "DROP SEQUENCE gateway_delivery_place")]
