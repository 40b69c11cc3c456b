"""The extract's own word on what it holds, against which what is read is counted."""

from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import NamedTuple

from django.db.models import Max

from moving.folders import TOTALS, Source
from moving.models import Load
from moving.tables import catalogue, cells, reading
from moving.tables.base import Column, Table
from smrs.core import markup, tables
from smrs.core.faults import FaultLog
from smrs.parties.models import Distributor


class Totals(Table):
    name = TOTALS
    holds = "How many rows each table has, whose they are and when they were taken"
    columns = [
        Column("table", cells.one_of((name, name) for name in catalogue.ENTRIES), True),
        Column("rows", cells.number(10**12), True),
        Column("distributor", cells.mpid),
        Column("taken_at", cells.instant),
    ]
    key = ["table"]


TABLE = Totals()
ENTRY = catalogue.Entry(TABLE.name, TABLE.holds, TABLE.names, TABLE.required)


class Stated(NamedTuple):
    rows: Mapping[str, tuple[int, int]] = {}  # Each table's line, and its count.
    taken_at: datetime | None = None


def write(
    out: tables.Writable, counts: Mapping[str, int | None], distributor: Distributor, at: datetime
) -> None:
    rows = ([name, count, distributor, cells.written(at)] for name, count in counts.items())
    tables.write(out, TABLE.names, rows)


def read(source: Source, distributor: Distributor, faults: FaultLog, now: datetime) -> Stated:
    """Raises `Refused` if it is there, and is no table."""
    if TOTALS not in source:
        return Stated()
    name = source.file_name(TOTALS)
    lines, _ = reading.read(TABLE, source.stream(TOTALS), name, faults, Counter())
    loaded = Load.objects.filter(distributor=distributor, result=Load.Result.LOADED)
    newest = loaded.aggregate(at=Max("taken_at"))["at"]
    for number, row in lines:
        causes = []
        if row.get("distributor") not in (None, distributor.mpid):
            causes.append(f"the extract is {row['distributor']}'s, not {distributor}'s")
        if (taken_at := row.get("taken_at")) and taken_at > now:
            causes.append("taken_at is still to come")
        elif taken_at and newest and taken_at < newest:
            causes.append(f"a later extract, of {markup.instant(newest)}, is already loaded")
        if row["rows"] and row["table"] not in source:
            causes.append(f"the table {row['table']} is missing")
        for cause in causes:
            faults.add(number, cause, name)
    times = (row["taken_at"] for _, row in lines if row.get("taken_at"))
    counts = {row["table"]: (number, row["rows"]) for number, row in lines}
    return Stated(counts, min(times, default=None))


def reconcile(
    stated: Stated, counted: Iterable[tuple[str, int]], source: Source, faults: FaultLog
) -> None:
    """A file that was cut short between two rows shows in no other way."""
    for table, rows in counted:
        if table in stated.rows and source.is_beside_totals(table):
            line, expected = stated.rows[table]
            if rows != expected:
                cause = f"rows is {expected:,}, but {source.file_name(table)} has {rows:,}"
                faults.add(line, cause, source.file_name(TOTALS))
