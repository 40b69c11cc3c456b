"""A request's deadlines, and the bulk rule (REC Schedule 27 7.5, 7.6; A50, A51). No Django."""

from collections import Counter
from collections.abc import Iterable
from datetime import date, datetime
from typing import NamedTuple

from smrs.core import clock
from smrs.core.working_days import DAY, Calendar

TO_DECIDE, TO_CREATE, TO_REGISTER = 10, 2, 5  # Working Days.


class Happened(NamedTuple):
    """The real instant of each step so far. `answered_at` is of the latest answer."""

    received_at: datetime
    answered_at: datetime | None = None
    accepted_at: datetime | None = None
    created_at: datetime | None = None


class Deadlines(NamedTuple):
    """Each lasts to the end of its day, UK time. A clock that has not started has none."""

    decide_by: date
    create_by: date | None = None
    register_by: date | None = None

    @property
    def may_disconnect_from(self) -> date | None:
        return self.register_by + DAY if self.register_by else None


class Timetable(NamedTuple):
    """The dates agreed for a bulk request."""

    decide_by: date
    create_by: date
    register_by: date


def deadlines(steps: Happened, calendar: Calendar, agreed: Timetable | None = None) -> Deadlines:
    def after(instant: datetime, working_days: int) -> date:
        return calendar.add(clock.london_date(instant), working_days)

    decide_by = after(steps.answered_at or steps.received_at, TO_DECIDE)
    create_by = after(steps.accepted_at, TO_CREATE) if steps.accepted_at else None
    register_by = after(steps.created_at, TO_REGISTER) if steps.created_at else None
    if not agreed:
        return Deadlines(decide_by, create_by, register_by)
    # Neither side loses its time by the other's delay: an answer, or a late creation.
    decide_by = max(decide_by, agreed.decide_by) if steps.answered_at else agreed.decide_by
    if steps.created_at and register_by:
        is_late = clock.london_date(steps.created_at) > agreed.create_by
        register_by = max(register_by, agreed.register_by) if is_late else agreed.register_by
    return Deadlines(decide_by, agreed.create_by if create_by else None, register_by)


def bulk_days(exports: Iterable[tuple[str, datetime]], threshold: int) -> set[tuple[str, date]]:
    """Each supplier and UK date with a bulk request, given one distributor's export requests."""
    counts = Counter((supplier, clock.london_date(at)) for supplier, at in exports)
    return {key for key, count in counts.items() if count >= threshold}
