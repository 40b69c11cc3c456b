"""Refusing a period that would give an empty report that looks real."""

from datetime import date, datetime

from django.db.models import Min

from reporting.models import EarlierDay
from smrs.core import clock
from smrs.core.errors import Refused
from smrs.core.models import Installation
from smrs.core.periods import Quarter
from smrs.gateway.models import InboundFile


def began_on() -> date:
    """The first day of the service's records, which an earlier system's may open."""
    earliest = EarlierDay.objects.aggregate(day=Min("receipt_day"))["day"]
    return min(installed_on(), earliest or date.max)


def installed_on() -> date:
    """The day of the installation or of its first inbound file, whichever was earlier."""
    created_at = Installation.objects.get().created_at
    first = InboundFile.objects.aggregate(at=Min("arrived_at"))["at"]
    return clock.london_date(min(created_at, first or created_at))


def require_quarter(quarter: Quarter, now: datetime) -> None:
    """Raises `Refused` for a Quarter in the future, or one that ended before we began."""
    if quarter > (current := Quarter.of(clock.london_date(now))):
        raise Refused(f"{quarter} is in the future. The current Quarter is {current}.")
    if quarter.last_day < (began := began_on()):
        raise Refused(
            f"{quarter} ended before this installation began, on {began}."
            f" Its first Quarter is {Quarter.of(began)}."
        )
