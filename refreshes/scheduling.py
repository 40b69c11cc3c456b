"""When a Full Refresh is owed (BSCP501 2.7.1, A20). No Django, and no clock."""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

from smrs.core.working_days import Calendar


class Limits(NamedTuple):
    in_period: int = 3
    period_days: int = 5
    delivery_days: int = 15


class Booking(NamedTuple):
    period_start: date
    treated_as_received: date
    deliver_by: date


def book(
    receipt_day: date, taken: Mapping[date, int], calendar: Calendar, limits: Limits
) -> Booking:
    """`taken` gives the places used in each period so far, by the period's first day."""
    days = limits.period_days
    # One that is logged late may be older than a period that its own would overlap.
    overlapping = (
        start
        for start in taken
        if receipt_day < calendar.add(start, days) and start < calendar.add(receipt_day, days)
    )
    start, treated = min(overlapping, default=receipt_day), receipt_day
    while taken.get(start, 0) >= limits.in_period:
        start = treated = calendar.add(start, days)
    return Booking(start, treated, calendar.add(treated, limits.delivery_days))
