"""The free Full Refresh that each aggregator may have in a year (BSCP501 4.4)."""

from collections.abc import Callable, Iterator
from typing import Any

from moving.tables import cells
from moving.tables.base import Column, Outcome, Row, Run, Table, require
from moving.tables.parties import PARTY
from refreshes.models import EarlierFreeRefresh, Request
from smrs.core import clock
from smrs.parties.identity import AGGREGATORS
from smrs.parties.models import Distributor

Status = Request.Status


class FreeRefreshes(Table):
    name = "free_refreshes"
    holds = "The free Full Refreshes that aggregators have had"
    columns = [*PARTY, Column("received_date", cells.day, True)]
    key = ["mpid", "role", "received_date"]

    def rows(self, distributor: Distributor) -> Iterator[Row]:
        earlier = EarlierFreeRefresh.objects.filter(distributor=distributor)
        used = {*earlier.values_list(*self.key), *_given_free(distributor)}
        return (dict(zip(self.key, one, strict=True)) for one in sorted(used))

    def take(self, row: Row, run: Run, warn: Callable[[str], None]) -> Outcome:
        require(
            (row["role"] in AGGREGATORS, "only an aggregator has a free Full Refresh"),
            (row["received_date"] <= clock.london_date(run.now), "received_date is still to come"),
        )
        if tuple(row[name] for name in self.key) in _given_free(run.distributor):
            return Outcome.HELD
        _, is_new = EarlierFreeRefresh.objects.get_or_create(distributor=run.distributor, **row)
        return Outcome.NEW if is_new else Outcome.HELD


def _given_free(distributor: Distributor) -> set[tuple[Any, ...]]:
    """An open one is left to its request, since withdrawing it gives it back."""
    given = Request.objects.filter(distributor=distributor, is_free=True, status=Status.DELIVERED)
    return {(one.mpid, one.role, clock.london_date(one.received_at)) for one in given}
