"""The receipt days that an earlier system measured, which a move brought here."""

from collections.abc import Iterator
from datetime import date

from django.db.models import QuerySet

from reporting.models import EarlierDay
from reporting.service_levels.days import Audience, Work
from smrs.parties.models import Distributor

# How each audience's columns start, here and in the service levels report.
PREFIXES = {
    Audience.SUPPLIERS: "supplier",
    Audience.AGGREGATORS: "aggregator",
    Audience.OTHERS: "other",
}


def between(distributor: Distributor, first: date, last: date) -> QuerySet[EarlierDay]:
    return EarlierDay.objects.filter(distributor=distributor, receipt_day__range=(first, last))


def work_of(day: EarlierDay) -> Iterator[tuple[Audience, Work]]:
    for audience, prefix in PREFIXES.items():
        some = Work(
            sent=getattr(day, f"{prefix}_notices"),
            sent_at=getattr(day, f"{prefix}_delivered_at"),
            held=day.held_notices if audience is Audience.OTHERS else 0,
        )
        if some != Work():
            yield audience, some


def work(
    distributor: Distributor, first: date, last: date
) -> Iterator[tuple[date, Audience, Work]]:
    for day in between(distributor, first, last):
        for audience, some in work_of(day):
            yield day.receipt_day, audience, some
