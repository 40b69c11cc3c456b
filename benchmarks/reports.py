"""The large reports, each against the least that the database could do for the same rows.

A floor is a fresh Python process that COPYs those rows, unsorted, to files. Each ratio is given
for whole commands, and net of what each side takes to start and do nothing.
"""

import csv
import io
import json
import statistics
import sys
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import IO, Any

from benchmarks.harness import NOW, SMRS, Bench, Cost
from benchmarks.registers import Register
from smrs.register import items, records

RUNS = 3
FAILED = "CHRL"  # It has 15% of the points: 600,000 of 4 million.
TODAY = NOW.date()
QUARTER, AFTERWARDS = "2026Q2", "2026-07-10T09:00:00+00:00"
COUNT_DATES = ("2026-03-15", "2026-04-15", "2026-05-15", "2026-06-15")

_FLOOR = """
import os, sys, psycopg
with psycopg.connect(os.environ["DATABASE_URL"]) as connection:
    for path, select in zip(sys.argv[1::2], sys.argv[2::2]):
        with open(path, "wb") as out:
            with connection.cursor().copy(f"COPY ({select}) TO STDOUT (FORMAT csv)") as rows:
                for row in rows:
                    out.write(row)
"""
_JOINED = "register_era JOIN register_meteringpoint ON mpan = point_id"
_LISTED = (
    "mpan, gsp_group, supplier, measurement_class, profile_class, supply_start_date, ssc,"
    " energisation_status, data_aggregator, data_collector, meter_operator, '99', llfc, mtc, "
) + ", ".join(items.ADDRESS)
# The floor is spared the columns that must be worked out.
_DERIVED = {"from_date", "status", "carried_over", "supply_end_date", "css_registration_id"}
_STORED = ", ".join(name for name in records.COLUMNS if name not in _DERIVED)


def measure(bench: Bench, points: Register, runs: int = RUNS) -> dict[str, Any]:
    """Call it within `large.register`. It changes no point."""
    idle = _median(bench, runs, SMRS, "report", "list"), _floor(bench, runs, [])[0]
    return {
        "start_up_seconds": round(idle[0].seconds, 2),
        "floor_start_up_seconds": round(idle[1].seconds, 2),
        "listing": _listing(bench, runs, idle),
        "solr points": _solr(bench, runs, idle, FAILED, "csv"),
        "solr all tables": _solr(bench, runs, idle, FAILED, "zip"),
        "damages": _damages(bench, runs, idle),
    }


def _listing(bench: Bench, runs: int, idle: Sequence[Cost]) -> dict[str, Any]:
    select = (
        f"SELECT {_LISTED} FROM {_JOINED} WHERE effective @> '{TODAY}'::date"
        " AND supplier IS NOT NULL AND deregistration_date IS NULL"
    )
    floor, [bare] = _floor(bench, runs, [select])
    cost = _median(bench, runs, SMRS, "report", "listing", "--on", str(TODAY))
    with bench.out.open("rb") as ours:
        rows = _check("The listing", ours, bare, width=None)
    return _figures(cost, floor, idle, rows)


def _solr(
    bench: Bench, runs: int, idle: Sequence[Cost], supplier: str, format: str
) -> dict[str, Any]:
    held = f"supplier = '{supplier}' AND effective && daterange('{TODAY}', NULL)"
    its = f"point_id IN (SELECT point_id FROM register_registration WHERE {held})"
    selects = {
        "points": f"SELECT {_STORED} FROM {_JOINED} WHERE {held}"
        f" AND effective @> greatest(supply_start_date, '{TODAY}')",
        "history": f"SELECT {_STORED} FROM {_JOINED} WHERE {its}",
        "meters": f"SELECT point_id, {', '.join(items.METER)} FROM register_meter WHERE {its}",
        "registrations": "SELECT point_id, supplier, effective, css_registration_id, standing"
        f" FROM register_registration WHERE {its}",
        "switches": "SELECT point_id, supplier, effective, css_registration_id, standing"
        f" FROM register_registration WHERE {its} AND lower(effective) > '{TODAY}'",
    }
    floor, bare = _floor(bench, runs, list(selects.values())[: 1 if format == "csv" else None])
    cost = _median(bench, runs, SMRS, "report", "solr", "--supplier", supplier, "--format", format)
    if format == "csv":
        with bench.out.open("rb") as ours:
            return _figures(cost, floor, idle, _check("The extract", ours, bare[0], width=1))
    with zipfile.ZipFile(bench.out) as archive:
        rows = sum(
            _check(f"The extract's {name}", archive.open(f"{name}.csv"), path, width=1)
            for name, path in zip(selects, bare, strict=True)
        )
    return _figures(cost, floor, idle, rows)


def _damages(bench: Bench, runs: int, idle: Sequence[Cost]) -> dict[str, Any]:
    count = "SELECT supplier, count(*) FROM register_era WHERE supplier IS NOT NULL AND effective"
    floor, bare = _floor(bench, runs, [f"{count} @> '{d}'::date GROUP BY 1" for d in COUNT_DATES])
    command = SMRS, "report", "damages", "--quarter", QUARTER, "--format", "json"
    cost = _median(bench, runs, "env", f"SMRS_NOW={AFTERWARDS}", *command)
    counts = [{mpid: int(n) for mpid, n in csv.reader(p.read_text().splitlines())} for p in bare]
    gains = sum(
        max(0, points - before.get(mpid, 0))
        for before, after in pairwise(counts)
        for mpid, points in after.items()
    )
    statement = json.loads(bench.out.read_text())
    if (statement["total_gains"], tuple(statement["count_dates"])) != (gains, COUNT_DATES):
        sys.exit(f"The statement has {statement['total_gains']} gains, not {gains}.")
    return _figures(cost, floor, idle, sum(counts[-1].values()))


def _floor(bench: Bench, runs: int, selects: Sequence[str]) -> tuple[Cost, list[Path]]:
    paths = [bench.folder / f"floor{index}.csv" for index in range(len(selects))]
    pairs = (part for path, select in zip(paths, selects, strict=True) for part in (path, select))
    return _median(bench, runs, sys.executable, "-c", _FLOOR, *pairs), paths


def _median(bench: Bench, runs: int, *command: str | Path) -> Cost:
    seconds, megabytes = zip(*(bench.run(*command) for _ in range(runs)), strict=True)
    return Cost(statistics.median(seconds), max(megabytes))


def _check(name: str, ours: IO[bytes], bare: Path, *, width: int | None) -> int:
    """The two must have the same rows, in any order, judged by their first `width` cells."""

    def tally(lines: Iterable[str]) -> tuple[int, int]:
        count = digest = 0
        for row in csv.reader(lines):
            count, digest = count + 1, digest + hash(tuple(row[:width]))
        return count, digest

    ours.readline()
    with bare.open() as floor:
        found, expected = tally(io.TextIOWrapper(ours)), tally(floor)
    if found != expected:
        sys.exit(f"{name} ({found[0]:,} rows) differs from the register ({expected[0]:,} rows).")
    return found[0]


def _figures(cost: Cost, floor: Cost, idle: Sequence[Cost], rows: int) -> dict[str, Any]:
    net, net_floor = cost.seconds - idle[0].seconds, floor.seconds - idle[1].seconds
    return {
        "rows": rows,
        "seconds": round(cost.seconds, 2),
        "floor_seconds": round(floor.seconds, 2),
        "ratio": round(cost.seconds / floor.seconds, 2),
        # A floor lost in the noise of starting gives no ratio.
        "net_ratio": round(net / net_floor, 2) if net_floor > 0.05 and net > 0 else None,
        "peak_megabytes": round(cost.megabytes),
    }


def table(figures: dict[str, Any]) -> Iterator[str]:
    names = ("rows", "seconds", "floor_seconds", "ratio", "net_ratio", "peak_megabytes")
    yield f"{'':16}" + "".join(f"{name.replace('_', ' '):>16}" for name in names)
    for report, one in figures.items():
        if isinstance(one, dict):
            yield f"{report:16}" + "".join(f"{one[name]!s:>16}" for name in names)
    yield (
        f"Starting takes {figures['start_up_seconds']} s, and a floor's"
        f" {figures['floor_start_up_seconds']} s."
    )
