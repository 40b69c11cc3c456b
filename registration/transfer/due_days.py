"""Due days after a catch-up. Whatever fell due up to a day, the old system has told the parties."""

from collections.abc import Collection
from datetime import date

from registration import schedule
from registration.models import Due
from registration.transfer import digests
from smrs.core import db
from smrs.parties.models import Distributor
from smrs.register import reading, rows, store
from smrs.register.timeline import Timeline

_DUE = Due._meta.db_table


def reset(points: Collection[Timeline], told_to: date) -> None:
    """The points must be locked."""
    mpans = db.numbers(point.mpan for point in points)
    db.execute(f"DELETE FROM {_DUE} WHERE mpan = ANY(%s::bigint[])", [mpans])
    schedule.put(points, told_to)


def reset_the_rest(distributor: Distributor, told_to: date, today: date) -> None:
    """For points of the extract that agreed with it, but whose day has come in the meantime."""
    sql, days = f"SELECT mpan FROM {_DUE} WHERE due_on <= %s", [told_to]
    if told_to < today:  # In a parallel run we have served these days too, but sent nothing.
        sql += f"""
            UNION SELECT point_id FROM {rows.REGISTRATIONS.table}
            WHERE lower(effective) > %s AND lower(effective) <= %s
            UNION SELECT mpan FROM {rows.POINT_TABLE}
            WHERE disconnection_date > %s AND disconnection_date <= %s"""
        days += [told_to, today] * 2
    found = db.stream(f"({sql}) INTERSECT ({digests.IN_THE_REGISTER_FILE}) ORDER BY 1", days)
    for mpans in db.chunks((str(mpan) for (mpan,) in found), reading.PAGE_SIZE):
        reset(store.lock(distributor, mpans).timelines.values(), told_to)
