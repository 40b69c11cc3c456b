"""The time over which the two systems' files are compared."""

from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from django.db.models import Q

from smrs.core import clock, markup
from smrs.core.errors import Refused
from smrs.core.working_days import DAY
from smrs.parties.models import Distributor

# One system may send on Tuesday what the other sent before the Easter weekend.
MARGIN = timedelta(days=5)
_INSTANT = timedelta(microseconds=1)


class Period(NamedTuple):
    """Both ends are in it. None leaves one open."""

    start: datetime | None
    end: datetime | None

    def __str__(self) -> str:
        ends = [("from", self.start), ("to", self.end)]
        return " ".join(f"{word} {markup.instant(at)}" for word, at in ends if at) or "at any time"

    def holds(self, at: datetime) -> bool:
        return (self.start or at) <= at <= (self.end or at)

    def widened(self) -> "Period":
        return Period(self.start and self.start - MARGIN, self.end and self.end + MARGIN)

    def filter(self) -> Q:
        ends = {"created_at__gte": self.start, "created_at__lte": self.end}
        return Q(**{test: at for test, at in ends.items() if at})


def of(distributor: Distributor, first: date | None, last: date | None) -> Period:
    """An end that is not given is that of the latest parallel run, if there has been one."""
    run = distributor.shadows.order_by("id").last()
    # Files are stamped to the second.
    start = run.entered_at.replace(microsecond=0) if run else None
    start = clock.london_instant(first, time.min) if first else start
    end = run.left_at if run else None
    end = clock.london_instant(last + DAY, time.min) - _INSTANT if last else end
    if start and end and end < start:
        raise Refused(
            f"The period would end at {markup.instant(end)}, before it starts at"
            f" {markup.instant(start)}. Give both its first day and its last."
        )
    return Period(start, end)
