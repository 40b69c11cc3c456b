"""The distributor migrates points to MHHS: one file in, and flow, CSS and DIP files out."""

import re
import sys
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

from benchmarks import large
from benchmarks.harness import SMRS, Bench, Cost
from registration.sandbox.population import Population, Row
from smrs.core import tables
from smrs.core.working_days import DAY

# By Measurement Class: the Connection Type, the Market Segment and the domestic flag.
_SITE = {"A": "WSY", "B": "UUN", "C": "LAN"}


def measure(bench: Bench, points: Population, count: int) -> Cost:
    """The points move today, so that CSS is told of their Metering Services at once."""
    path = write(bench.folder / "migration.csv", rows(points, count))
    for earlier in bench.sent.parent.glob("*/*"):
        earlier.unlink()
    large.warm(bench)
    cost = bench.answer(SMRS, "receive", path, "--from", "DEMO:R")
    _check(bench, points, count)
    return cost


def rows(points: Population, count: int) -> Iterator[Row]:
    latest = (points.rows(index)[-1] for index in range(points.size))
    traded = (one for one in latest if "energisation_status" in one)
    found = 0
    for row in islice((one for one in traded if "disconnection_date" not in one), count):
        connection, segment, domestic = _SITE[row["measurement_class"]]
        found += 1
        yield {
            "action": "migrate",
            "mpan": row["mpan"],
            "from_date": points.today,
            "connection_type": connection,
            "market_segment": segment,
            "domestic_premises": domestic,
        }
    if found < count:
        sys.exit(f"Only {found:,} points can migrate. Use more points.")


def write(path: Path, content: Iterable[Row]) -> Path:
    rest = iter(content)
    first = next(rest)
    with path.open("w", newline="") as out:
        tables.write(out, list(first), (one.values() for part in ([first], rest) for one in part))
    return path


def _check(bench: Bench, points: Population, count: int) -> None:
    def lines(files: Iterable[Path], pattern: str) -> int:
        total = 0
        for path in files:
            with path.open() as file:
                total += sum(bool(re.search(pattern, line)) for line in file)
        return total

    [moved] = bench.sql(
        f"SELECT count(*) FROM register_meteringpoint WHERE mhhs_from = '{points.today}'",
        large.DATABASE,
    )
    out = bench.sent.parent
    found = {
        "points under MHHS": moved,
        "aggregators' appointments ended": lines(
            bench.sent.glob("*D0209*"), rf"^DAA\|\d+\|\d+\|{points.today - DAY:%Y%m%d}"
        ),
        "appointments sent to CSS": lines(out.glob("css/*"), '"SupplierArrangedAppointments"'),
        "Metering Services told": lines(out.glob("dip/*IF-036*"), "MSAppActive"),
        "Data Services told": lines(out.glob("dip/*IF-036*"), "DSAppActive"),
    }
    if set(found.values()) != {count}:
        sys.exit(f"Expected {count} of each, but got {found}.")
