"""Booking missed deadlines to Quarters, and using up the allowances. No Django."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from datetime import date
from typing import NamedTuple

from reporting.service_levels.days import LEVELS, MEASURED, ORDINALS, Audience
from smrs.core.options import Options
from smrs.core.periods import Quarter
from smrs.core.working_days import Calendar

OptionsOn = Callable[[date], Options]


class Miss(NamedTuple):
    """One deadline that one day missed. It is the `nth` such miss of its `quarter`."""

    audience: Audience
    receipt_day: date
    level: int
    quarter: Quarter
    nth: int
    allowed: int

    @property
    def is_over(self) -> bool:
        return self.nth > self.allowed


class Allowance(NamedTuple):
    audience: Audience
    level: int
    allowed: int
    used: int

    @property
    def left(self) -> int:
        return max(self.allowed - self.used, 0)

    @property
    def is_passed(self) -> bool:
        return self.used > self.allowed

    @property
    def deadline(self) -> str:
        return ORDINALS[self.level]


def allowed(options: Options, audience: Audience, level: int) -> int:
    if audience is Audience.SUPPLIERS:
        return (
            options.supplier_first_allowance,
            options.supplier_second_allowance,
            options.supplier_third_allowance,
        )[level - 1]
    return (
        options.aggregator_first_allowance,
        options.aggregator_second_allowance,
        options.aggregator_third_allowance,
    )[level - 1]


def quarter_of(receipt_day: date, level: int, calendar: Calendar, options: Options) -> Quarter:
    """SLA-10 and A9. An extension moves the deadlines but never the Quarter (A15)."""
    if level > 1:
        return Quarter.of(calendar.add(receipt_day, 2))
    by_deadline = options.first_miss_quarter == "deadline"
    return Quarter.of(calendar.add(receipt_day, 1) if by_deadline else receipt_day)


def first_day_affecting(quarter: Quarter, calendar: Calendar) -> date:
    """The last two Working Days of the Quarter before can miss deadlines in this one."""
    return calendar.add(quarter.first_day, -2)


def misses(
    audience: Audience, levels: Mapping[date, int], calendar: Calendar, options_on: OptionsOn
) -> list[Miss]:
    """A day uses one allowance at every level that it missed, in order of receipt day (A8)."""
    found, used = [], Counter[tuple[Quarter, int]]()
    for day, worst in sorted(levels.items()):
        for level in LEVELS[:worst]:
            options = options_on(day)
            quarter = quarter_of(day, level, calendar, options)
            used[quarter, level] += 1
            most = allowed(options, audience, level)
            found.append(Miss(audience, day, level, quarter, used[quarter, level], most))
    return found


def standing(found: Iterable[Miss], quarter: Quarter, options: Options) -> list[Allowance]:
    used = Counter((miss.audience, miss.level) for miss in found if miss.quarter == quarter)
    return [
        Allowance(audience, level, allowed(options, audience, level), used[audience, level])
        for audience in MEASURED
        for level in LEVELS
    ]


def aim(found: Iterable[Allowance], options: Options) -> Allowance:
    """Suppliers' first deadline against the aim, which costs nothing to pass (SLA-07)."""
    first = next(one for one in found if one[:2] == (Audience.SUPPLIERS, 1))
    return first._replace(allowed=options.supplier_late_days_aim)
