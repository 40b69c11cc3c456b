"""The extract's own word on what it holds, against which what is read is counted."""

from collections import Counter
from collections.abc import Mapping
from datetime import datetime
from typing import IO, NamedTuple

from django.db.models import Max

from moving.folders import TOTALS, Source
from moving.models import Load
from moving.tables import catalogue, cells, reading
from moving.tables.base import Column, Table
from smrs.core import markup, tables
from smrs.core.errors import Faults, Refused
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


def reconcile(stated: Stated, counted: Mapping[str, int], source: Source, faults: FaultLog) -> None:
    """A file that was cut short between two rows shows in no other way.

    A corrected copy may have lost or gained rows, so it is enough that its original was whole.
    """
    for table, (line, expected) in stated.rows.items():
        if table not in source:
            continue
        rows = counted[table] if table in counted else _count(table, source.stream(table))
        originals = (_count(table, one) for one in source.replaced(table))
        if rows not in (None, expected) and expected not in originals:
            cause = f"rows is {expected:,}, but {source.file_name(table)} has {rows:,}"
            faults.add(line, cause, source.file_name(TOTALS))


def _count(table: str, stream: IO[bytes]) -> int | None:
    """With the rows of the wrong width. None if it cannot be read to its end."""
    entry, faults = catalogue.ENTRIES[table], Faults()
    try:
        found = tables.read(
            stream, table, required=entry.required, optional=entry.columns, faults=faults
        )
        return sum(1 for _ in found.rows) + faults.count
    except Refused:
        return None
