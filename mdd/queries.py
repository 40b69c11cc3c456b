from collections.abc import Collection
from datetime import date
from functools import reduce
from operator import or_

from django.db.models import Q

from mdd import tables
from mdd.market import Market, Period
from mdd.models import Entry, Release
from mdd.tables import Table

# The last snapshot for each distributor. Its digest shows when another process has loaded more.
_snapshots: dict[str, Market] = {}


def current_release() -> Release | None:
    return Release.objects.order_by("id").last()


def market(distributor_mpid: str, release: Release | None = None) -> Market:
    """The release in force, or an earlier one, as the rules of one distributor need it."""
    release = release or current_release()
    if not release:
        return Market(distributor_mpid)
    cached = _snapshots.get(distributor_mpid)
    if cached and cached.digest == release.digest:
        return cached
    periods: dict[str, dict[str, list[Period]]] = {
        table.name: {} for table in tables.CHECKED if table.name in release.tables
    }
    ours = Q(key__startswith=f"{distributor_mpid} ")
    wanted = (Q(table=t.name) & (ours if t.by_distributor else Q()) for t in tables.CHECKED)
    entries = Entry.objects.of(release).filter(reduce(or_, wanted))
    for table, key, first, last in entries.values_list("table", "key", "from_date", "to_date"):
        periods[table].setdefault(key, []).append((first or date.min, last or date.max))
    snapshot = Market(distributor_mpid, release.number, periods, release.digest)
    _snapshots[distributor_mpid] = snapshot
    return snapshot


def missing_tables(loaded: Collection[str]) -> list[str]:
    """The tables that checks need and a release lacks."""
    return [table.name for table in tables.CHECKED if table.name not in loaded]


def describe(table: Table, *key: str, on: date) -> str:
    """What a code meant on a day, or failing that what it last meant."""
    entries = Entry.objects.filter(table=table.name, key=" ".join(key), removed_in=None)
    found = sorted(entries, key=lambda e: ((e.from_date or on) <= on, e.from_date or on))
    return found[-1].description if found else ""


def describe_mtc(distributor_mpid: str, mtc: str, *, on: date) -> str:
    """A common code is described once for the market, and any other in each distributor's area."""
    entries = Entry.objects.filter(table=tables.MTCS.name, key=mtc, removed_in=None)
    if entries.filter(other__contains={"MTC Common Code Indicator": "T"}).exists():
        return describe(tables.MTCS, mtc, on=on)
    return describe(tables.AREA_MTCS, distributor_mpid, mtc, on=on)
