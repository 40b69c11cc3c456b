"""Where the Quarter stands at this moment, and what the next 06:00 would add (SLA-13)."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from reporting.damages import reckoning
from reporting.damages.amounts import NOTHING
from reporting.service_levels import allowances, measuring
from reporting.service_levels.allowances import Allowance
from reporting.service_levels.days import Audience, Day, Work
from smrs.core import clock
from smrs.core.periods import Quarter
from smrs.parties.models import Distributor

# No older day still has a deadline ahead, even with the longest extension.
_REACH = timedelta(days=45)
_JUST_AFTER = timedelta(microseconds=1)


class Unfinished(NamedTuple):
    receipt_day: date
    audience: Audience
    work: Work
    level: int
    next_deadline_at: datetime | None
    last_deadline_at: datetime


class Owed(NamedTuple):
    suppliers_gbp: Decimal
    bscco_gbp: Decimal

    @property
    def total_gbp(self) -> Decimal:
        return self.suppliers_gbp + self.bscco_gbp


@dataclass(frozen=True)
class Exposure:
    distributor: Distributor
    quarter: Quarter
    allowances: Sequence[Allowance]
    aim: Allowance
    owed: Owed
    unfinished: Sequence[Unfinished]
    next_deadline_at: datetime
    last_closed: Day  # The latest receipt day that is past its cut-off.
    found: reckoning.Reckoning

    @property
    def adds(self) -> Owed:
        return self.added_by(self.next_deadline_at)

    def added_by(self, deadline_at: datetime) -> Owed:
        """If nothing more were delivered. A day near the Quarter's end may pay in either."""
        then = self.found.at(deadline_at + _JUST_AFTER)
        first = Quarter.of(clock.london_date(self.found.now) - _REACH)
        quarters = {first, self.quarter, self.quarter.plus(1)}
        return Owed(
            sum((then.suppliers_gbp(q) - self.found.suppliers_gbp(q) for q in quarters), NOTHING),
            sum((then.bscco_gbp(q) - self.found.bscco_gbp(q) for q in quarters), NOTHING),
        )


def exposure(distributor: Distributor, *, now: datetime) -> Exposure:
    today = clock.london_date(now)
    quarter = Quarter.of(today)
    found = reckoning.reckon(distributor, Quarter.of(today - _REACH), quarter.plus(1), now=now)
    calendar, options = found.record.terms.calendar, found.record.terms.options_on(today)
    used = allowances.standing(found.misses, quarter, options)
    waiting = unfinished(found.record, now)
    this_morning = calendar.deadline(calendar.add(today, -1))
    usual = this_morning if now <= this_morning else calendar.deadline(today)
    return Exposure(
        distributor,
        quarter,
        used,
        allowances.aim(used, options),
        Owed(found.suppliers_gbp(quarter), found.bscco_gbp(quarter)),
        waiting,
        min((one.next_deadline_at for one in waiting if one.next_deadline_at), default=usual),
        found.record.day(calendar.add(calendar.receipt_day(now), -1)),
        found,
    )


def unfinished(record: measuring.Record, now: datetime) -> list[Unfinished]:
    return [
        Unfinished(
            day.receipt_day,
            audience,
            day.work_for(audience),
            day.level(audience, now),
            day.next_deadline(now),
            day.deadline(3),
        )
        for day in record.days.values()
        for audience in day.at_risk()
    ]
