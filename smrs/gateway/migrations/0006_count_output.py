"""Count the output of the files already sent. Counts and receipts are never altered."""

from django.db import migrations

from smrs.core.db import append_only

# Nothing recorded which notices waited for admission, so a later day of admission stands for it.
COUNT = """
INSERT INTO gateway_output (file_id, receipt_day, notices, held, refreshes)
SELECT file_id, receipt_day, count(*) FILTER (WHERE NOT held), count(*) FILTER (WHERE held), 0
FROM (
    SELECT sent.file_id, notice.receipt_day, coalesce(
        (party.admitted_at AT TIME ZONE 'Europe/London')::date > notice.receipt_day, false
    ) AS held
    FROM gateway_sentnotice sent
    JOIN gateway_notice notice ON notice.id = sent.notice_id
    LEFT JOIN parties_party party ON (party.distributor_id, party.mpid, party.role)
        = (notice.distributor_id, notice.recipient_mpid, notice.recipient_role)
) sent GROUP BY 1, 2
"""


class Migration(migrations.Migration):
    dependencies = [("gateway", "0005_copies_and_receipts")]
    operations = [
        append_only("gateway_output", "gateway_deliveryreceipt"),
        migrations.RunSQL(COUNT, migrations.RunSQL.noop),
    ]
