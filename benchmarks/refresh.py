"""A Full Refresh against a bare COPY of the rows behind it, and ordinary files sent meanwhile."""

import json
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from benchmarks import bulk, lanes, large
from benchmarks.harness import NOW, SMRS, Bench
from benchmarks.registers import Register
from registration.sandbox import traffic
from registration.sandbox.population import Population

# For each: the era's column that names it, the record that opens a point, and the tables read.
PARTIES = {
    "NDAA:B": ("data_aggregator", b"MSH|", ["register_era"]),
    "BRVO:X": (
        "supplier",
        b"440|",
        ["register_era", "register_registration", "register_meteringpoint"],
    ),
}
FLOOR_RUNS = 3
DB = large.DATABASE
_KEYS = {"register_meteringpoint": "mpan"}


def measure(bench: Bench, points: Register, runs: int) -> dict[str, Any]:
    """Call it within `large.register`. It changes a few hundred points, and times one run."""
    for earlier in bench.sent.iterdir():
        earlier.unlink()
    figures = {party: _refresh(bench, party) for party in PARTIES}
    return figures | {"meanwhile": _meanwhile(bench, points.lane(lanes.SMALL_FILES))}


def _refresh(bench: Bench, party: str) -> dict[str, Any]:
    column, opening, tables = PARTIES[party]
    bench.run(SMRS, "request", "full-refresh", "--party", party)
    cost = bench.run(SMRS, "work")
    mpid, role = party.split(":")
    [path] = bench.sent.glob(f"*_{role}_{mpid}_*")
    with path.open("rb") as file:
        mpans = [line[4:17].decode() for line in file if line.startswith(opening)]
    megabytes = path.stat().st_size / 2**20
    path.unlink()
    [since] = bench.sql("SELECT significant_date FROM refreshes_build ORDER BY request_id DESC", DB)
    own = (
        f"SELECT point_id FROM register_era WHERE {column} = '{mpid}'"
        f" AND coalesce(upper(effective), 'infinity') > '{since}'"
    )
    [expected] = bench.sql(f"SELECT count(DISTINCT point_id) FROM ({own}) own", DB)
    if not len(mpans) == len(set(mpans)) == expected:
        sys.exit(f"The Full Refresh for {party} has {len(mpans)} points, not {expected}.")
    floor = sum(
        _copy(bench, f"SELECT * FROM {table} WHERE {_KEYS.get(table, 'point_id')} IN ({own})")
        for table in tables
    )
    return {
        "points": expected,
        "file_megabytes": round(megabytes),
        "seconds": round(cost.seconds, 2),
        "floor_seconds": round(floor, 2),
        "ratio": round(cost.seconds / floor, 1),
        "peak_megabytes": round(cost.megabytes),
    }


def _copy(bench: Bench, select: str) -> float:
    """The rows are gathered first and the server writes them out itself, so nothing slows it."""
    bench.sql(f"CREATE UNLOGGED TABLE floor AS {select}", DB)
    times = []
    for _ in range(FLOOR_RUNS):
        started = time.perf_counter()
        bench.sql("COPY floor TO '/dev/null'", DB)
        times.append(time.perf_counter() - started)
    bench.sql("DROP TABLE floor", DB)
    return statistics.median(times)


def _meanwhile(bench: Bench, seed: Population) -> dict[str, Any]:
    """The files are the refreshed supplier's own, so their answers share its sequence."""
    requests = traffic.requests(seed, "ALFA", NOW.date(), mistakes=0)
    paths = [Path(bench.folder, f"ALFA{n:06}") for n in range(1, 2 * bulk.TRIES + 1)]
    size = max(min(bulk.ORDINARY, seed.size // 30), 1)
    for number, path in enumerate(paths, start=1):
        lines = traffic.d0205("ALFA", "DEMO", number, NOW, islice(requests, size))
        path.write_text("".join(lines))
    usual = [bulk.time_to_answer(bench, path, size) for path in paths[: bulk.TRIES]]
    bench.run(SMRS, "request", "full-refresh", "--party", "ALFA:X", "--json")
    number = json.loads(bench.out.read_text())["id"]
    progress = f"SELECT done, points FROM refreshes_build WHERE request_id = {number}"
    with bench.start(SMRS, "work", stdout=subprocess.DEVNULL) as process:
        while not bench.sql(progress, DB)[0] and process.poll() is None:
            time.sleep(0.05)
        during = [bulk.time_to_answer(bench, path, size) for path in paths[bulk.TRIES :]]
        overlapped = bench.sql(progress, DB)[1] is None
        process.terminate()
    if overlapped:  # Or the next part's `smrs work` would build it.
        bench.run(SMRS, "request", "withdraw", str(number), "--reason", "It has been timed")
    return {
        "usual_seconds": round(statistics.median(usual), 2),
        "during_seconds": round(statistics.median(during), 2),
        "worst_seconds": round(max(during), 2),
        "overlapped": overlapped,
    }


def table(figures: dict[str, Any]) -> Iterator[str]:
    for party in PARTIES:
        one = figures[party]
        yield (
            f"A Full Refresh of {one['points']:,} points for {party} takes {one['seconds']} s and"
            f" {one['peak_megabytes']} MB: {one['ratio']} times a COPY's {one['floor_seconds']} s."
        )
    one = figures["meanwhile"]
    yield (
        f"An ordinary file is answered in {one['usual_seconds']} s. During a Full Refresh:"
        f" {one['during_seconds']} s, at worst {one['worst_seconds']} s."
    )
    if not one["overlapped"]:
        yield "The refresh ended first, so that figure means nothing: use more points."
