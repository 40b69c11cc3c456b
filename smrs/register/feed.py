"""The distributor's feed: the details of every change, in an order that never skips one."""

from collections.abc import Iterator
from typing import Any

from django.db.models import QuerySet

from smrs.parties.models import Distributor
from smrs.register.models import SettledChange

COLUMNS = (
    "number mpan recorded_at actor supply_start_date item from_date old new old_last_day"
    " unmetered supplier data_aggregator"
).split()


def after(distributor: Distributor, number: int) -> Iterator[list[Any]]:
    """A row for each value set by the settled Changes above a number. An import sets none."""
    changes = _changes(distributor, number)
    for settled, mpan, recorded_at, actor, summary in changes.iterator(chunk_size=2000):
        for value in summary:
            yield [settled, mpan, recorded_at.isoformat(), actor, *map(value.get, COLUMNS[4:])]


def page(distributor: Distributor, number: int, count: int) -> list[dict[str, Any]]:
    """The same for the next `count` Changes, each with all its values."""
    return [
        {"number": settled, "mpan": mpan, "recorded_at": recorded_at, "actor": actor}
        | {"values": [{name: value.get(name) for name in COLUMNS[4:]} for value in summary]}
        for settled, mpan, recorded_at, actor, summary in _changes(distributor, number)[:count]
    ]


def _changes(distributor: Distributor, number: int) -> QuerySet[Any, Any]:
    return (
        SettledChange.objects.filter(number__gt=number, change__distributor=distributor)
        .exclude(change__summary=[])
        .order_by("number")
        .values_list(
            "number", "change__point", "change__recorded_at", "change__actor", "change__summary"
        )
    )
