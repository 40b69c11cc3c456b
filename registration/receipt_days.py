"""The Working Day on which each Registration counted as received, which a D0204 gives."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import date

from registration.models import ImportedReceipt
from smrs.core import db
from smrs.gateway.models import InboundFile
from smrs.register import rows
from smrs.register.models import Change

_IMPORTED = ImportedReceipt._meta.db_table


def of_registrations(mpans: Collection[str | int]) -> dict[str, dict[date, date]]:
    """By MPAN and Supply Start Date. That date stands in for one that an import did not give."""
    days: dict[str, dict[date, date]] = defaultdict(dict)
    # Not a join. After an import PostgreSQL believes that no Change has a file, and reads them all.
    for mpan, start, receipt_day in db.fetch(
        f"""
        SELECT history.point_id::text, lower(effective), coalesce(
            (SELECT receipt_day FROM {_IMPORTED}
             WHERE mpan = history.point_id AND supply_start_date = lower(effective)),
            (SELECT receipt_day FROM {InboundFile._meta.db_table} WHERE id = (
                SELECT inbound_file_id FROM {Change._meta.db_table} WHERE id = change_id)),
            least(lower(effective), (history_date AT TIME ZONE 'Europe/London')::date))
        FROM {rows.REGISTRATIONS.history_table} history
        WHERE point_id = ANY(%s::bigint[]) AND standing = 'secured' ORDER BY history_id
        """,
        [db.numbers(mpans)],
    ):
        days[mpan].setdefault(start, receipt_day)
    return days


def keep_imported(days: Mapping[str, Mapping[date, date]]) -> None:
    """Take an extract's word for them, given as `of_registrations` returns them."""
    given = [(mpan, *pair) for mpan, own in days.items() for pair in own.items()]
    if given:
        db.execute(
            f"""
            INSERT INTO {_IMPORTED} (mpan, supply_start_date, receipt_day)
            SELECT * FROM unnest(%s::bigint[], %s::date[], %s::date[])
            ON CONFLICT (mpan, supply_start_date) DO UPDATE SET receipt_day = excluded.receipt_day
            WHERE {_IMPORTED}.receipt_day <> excluded.receipt_day
            """,
            [db.numbers(map(str, column)) for column in zip(*given, strict=True)],
        )
