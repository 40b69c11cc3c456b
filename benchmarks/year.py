"""The D0205 again, after a year in which one point in seven switched and then changed twice."""

import json
import sys
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta

from benchmarks import lanes, large, switches
from benchmarks.figures import Figure, figure
from benchmarks.harness import NOW, SMRS, Bench
from benchmarks.registers import Register
from registration.sandbox import traffic
from registration.sandbox.population import Row
from smrs.register import items

MONTH = timedelta(days=28)  # So that each falls on a Monday, as the first day does.


def measure(bench: Bench, points: Register, runs: int) -> list[Figure]:
    """Call it within `large.register`, after `changes` and last of all, as it moves the clock."""
    if not bench.first_day:
        sys.exit("The year is measured against the first day's D0205. Include `changes`.")
    months = bench.options.months
    for month in range(1, min(bench.options.played or months, months) + 1):
        now = NOW + 13 * MONTH * month / months
        with bench.on(now):
            _play(bench, list(_movers(points, month - 1, months)), now)
    now = NOW + 13 * MONTH
    count = bench.options.instructions or points.size // lanes.SHARE
    file = lanes.d0205(bench, points.lane(lanes.AGED), count, now=now)
    with bench.on(now):
        large.warm(bench)
        cost = bench.answer(SMRS, "receive", file.path)
    lanes.result(bench, file)
    work, against = (
        f"D0205 of {len(file.mpans):,}, a year on",
        f"the first day: {bench.first_day:.1f} s",
    )
    return [figure(work, [cost], against, cost.seconds / bench.first_day, at_most=1.2)]


def _movers(points: Register, month: int, months: int) -> Iterator[Row]:
    for lane in map(points.lane, (lanes.SWITCHES, lanes.SPARE)):
        rows = (lane.rows(index)[-1] for index in range(month, lane.size, months))
        yield from filter(switches.can_switch, rows)


def _play(bench: Bench, movers: list[Row], now: datetime) -> None:
    today, gained = now.date(), defaultdict(list)
    counted = "SELECT coalesce(sum(accepted), 0) FROM gateway_inboundfile"
    [before] = bench.sql(counted, large.DATABASE)
    with (path := bench.folder / "month").open("w") as out:
        for row in movers:
            gained[supplier := "DLTA" if row["supplier"] == "CHRL" else "CHRL"].append(row)
            out.write(json.dumps(switches.message(row["mpan"], supplier, today)) + "\n")
    bench.run(SMRS, "receive", path, "--from", "CSS")
    for supplier, rows in gained.items():
        for number, change in enumerate(({"data_collector": "BOTH"}, {"energisation_status": "D"})):
            kinds = (items.MEASUREMENT_CLASSES[row["measurement_class"]].agent_type for row in rows)
            requests = (
                traffic.Request(row["mpan"], today, today + timedelta(number), change, kind, True)
                for row, kind in zip(rows, kinds, strict=True)
            )
            with path.open("w") as out:
                out.writelines(traffic.d0205(supplier, "DEMO", 1 + number, now, requests))
            bench.run(SMRS, "receive", path)
    bench.run(SMRS, "work")
    if (accepted := bench.sql(counted, large.DATABASE)[0] - before) != 3 * len(movers):
        sys.exit(f"Expected {3 * len(movers)} of {today}'s changes accepted, but got {accepted}.")
