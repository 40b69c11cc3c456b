"""The staffed hours, and what an outage puts at risk (BSCP501 2.2). Pure."""

from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple

from smrs.core import clock
from smrs.core.working_days import DAY, DEADLINE, NOTIFICATION_CUT_OFF, Calendar

OPENS, CLOSES = time(9), time(18)
RECOVERY_LIMIT = timedelta(hours=48)


class Risks(NamedTuple):
    deadlines: list[datetime]
    staffed_days: list[date]


def recovery_due_at(starts_at: datetime) -> datetime:
    """Elapsed hours, so neither a weekend nor a change of the clocks makes any difference."""
    return starts_at.astimezone(UTC) + RECOVERY_LIMIT


def risks(starts_at: datetime, ends_at: datetime, calendar: Calendar) -> Risks:
    """A deadline is at risk if the service is down at any time from 18:00 the evening before."""

    def overlaps(start: datetime, end: datetime) -> bool:
        return starts_at < end and start < ends_at

    at, found = clock.london_instant, Risks([], [])
    for day in filter(calendar.is_working_day, _days(starts_at, ends_at)):
        if overlaps(at(day - DAY, NOTIFICATION_CUT_OFF), at(day, DEADLINE)):
            found.deadlines.append(at(day, DEADLINE))
        if overlaps(at(day, OPENS), at(day, CLOSES)):
            found.staffed_days.append(day)
    return found


def _days(starts_at: datetime, ends_at: datetime) -> Iterator[date]:
    """Those that it touches, and the morning after."""
    first, last = clock.london_date(starts_at), clock.london_date(ends_at)
    return (first + count * DAY for count in range((last - first).days + 2))
