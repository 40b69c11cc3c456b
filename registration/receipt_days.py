"""The Working Day on which each Registration counted as received, which a D0204 gives."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date

from smrs.core import db
from smrs.gateway.models import InboundFile
from smrs.register import rows
from smrs.register.models import Change


def of_registrations(mpans: Collection[str | int]) -> dict[str, dict[date, date]]:
    """By MPAN and Supply Start Date. An imported one's is not known, so that date stands in."""
    days: dict[str, dict[date, date]] = defaultdict(dict)
    for mpan, start, receipt_day in db.fetch(
        f"""
        SELECT history.point_id::text, lower(effective), coalesce(
            (SELECT receipt_day FROM {Change._meta.db_table} change
             JOIN {InboundFile._meta.db_table} file ON file.id = inbound_file_id
             WHERE change.id = change_id),
            least(lower(effective), (history_date AT TIME ZONE 'Europe/London')::date))
        FROM {rows.REGISTRATIONS.history_table} history
        WHERE point_id = ANY(%s::bigint[]) AND standing = 'secured' ORDER BY history_id
        """,
        [db.numbers(mpans)],
    ):
        days[mpan].setdefault(start, receipt_day)
    return days
