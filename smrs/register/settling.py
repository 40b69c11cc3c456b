"""Numbering committed Changes, so that a reader who has seen number N has missed none below it.

Ids and clock times will not do, because transactions commit out of order. Numbers are given only
to Changes already committed, under a lock. A point's versions commit in order and take their ids
in order, so they are numbered in order.
"""

from django.db import transaction
from django.db.models import Max

from smrs.core import db
from smrs.core.work import Report
from smrs.register.models import Change, SettledChange, Watermark


@transaction.atomic
def settle() -> Report:
    db.lock("settle")
    # Transaction ids mean nothing in another cluster, so after a restore the search starts afresh.
    [(cluster, oldest_running)] = db.fetch(
        "SELECT system_identifier::text, pg_snapshot_xmin(pg_current_snapshot())::text"
        " FROM pg_control_system()"
    )
    mark = Watermark.objects.filter(cluster=cluster).first()
    Watermark.objects.exclude(cluster=cluster).delete()
    since = mark.transaction_id if mark and mark.transaction_id <= int(oldest_running) else 0
    settled = SettledChange._meta.db_table
    count = db.execute(
        f"""
        INSERT INTO {settled} (number, change_id)
        SELECT (SELECT coalesce(max(number), 0) FROM {settled})
               + row_number() OVER (ORDER BY id), id
        FROM {Change._meta.db_table} change
        WHERE transaction_id >= %s::xid8
          AND NOT EXISTS (SELECT FROM {settled} WHERE change_id = change.id)
        """,
        [str(since)],
    )
    if count or since != int(oldest_running):
        Watermark(cluster=cluster, transaction_id=oldest_running).save()
    return Report()


def watermark() -> int:
    """The highest number given. Whatever this snapshot cannot see will get a higher one."""
    return int(SettledChange.objects.aggregate(last=Max("number"))["last"] or 0)


def points_changed_after(number: int) -> list[int]:
    """In order, the points with a Change above a number or with none yet. Call `settle` first."""
    change, settled = Change._meta.db_table, SettledChange._meta.db_table
    found = db.fetch(
        f"""
        SELECT point_id FROM {change} JOIN {settled} ON change_id = id WHERE number > %s
        UNION
        SELECT point_id FROM {change}
        WHERE transaction_id >= %s::xid8 AND NOT EXISTS (SELECT FROM {settled} WHERE change_id = id)
        ORDER BY 1
        """,
        [number, str(Watermark.objects.get().transaction_id)],
    )
    return [row[0] for row in found]
