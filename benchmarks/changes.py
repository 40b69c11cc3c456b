"""One D0205, from file in to flow files out, by the real path and by the baseline.

Each run has its own copy of one register, on a private PostgreSQL with fsync on. Times are wall
clock for whole commands, start-up included. The two must leave the same register and files.
"""

import argparse
import statistics
import sys
from collections.abc import Iterator
from itertools import islice
from typing import Any

from benchmarks import backlog, batch, bulk, migration, switches
from benchmarks.harness import NOW, SMRS, Bench, Cost
from registration.sandbox import traffic
from registration.sandbox.population import Population

RECEIVE = {"real": [SMRS, "receive"], "baseline": [sys.executable, "-m", "benchmarks.run_baseline"]}


def build(bench: Bench, points: Population, instructions: int) -> tuple[Cost, int]:
    """Fill the register and write the D0205. Returns the import's cost and the good count."""
    points.write_register(bench.folder / "register.csv")
    verdicts = []

    def changes() -> Iterator[traffic.Request]:
        for request in islice(traffic.requests(points, "ALFA", points.today), instructions):
            verdicts.append(request.is_good)
            yield request

    with (bench.folder / "D0205.txt").open("w") as out:
        out.writelines(traffic.d0205("ALFA", "DEMO", 1, NOW, changes()))
    if len(verdicts) < instructions:
        sys.exit(f"The largest supplier has only {len(verdicts):,} points. Use more points.")
    return bench.fill(bench.folder / "register.csv"), sum(verdicts)


def measure(bench: Bench, args: argparse.Namespace) -> dict[str, Any]:
    points = Population("99", args.points, NOW.date())
    imported, good = build(bench, points, args.instructions)
    costs = {"import": [imported], "export": [bench.run(SMRS, "register", "export", "--history")]}
    costs["dry run"] = [bench.run(SMRS, "receive", "--dry-run", bench.folder / "D0205.txt")]
    results = set()
    # The baseline goes between runs of the real path, so that a drifting machine favours neither.
    paths = ["real"] * args.runs
    paths[1:1] = [] if args.no_baseline else ["baseline"]
    for index, path in enumerate(paths):
        print(f"Timing the {path} path...", file=sys.stderr)
        with bench.copy(f"run{index}"):
            costs.setdefault(path, []).append(
                bench.answer(*RECEIVE[path], bench.folder / "D0205.txt")
            )
            results.add(bench.result(good, args.instructions - good))
    if len(results) != 1:
        sys.exit("The runs did not all leave the same register and files.")
    print("Timing switches...", file=sys.stderr)
    costs["switches"] = [switches.measure(bench, points, args.instructions)]
    if args.migrations:
        print("Timing a migration...", file=sys.stderr)
        costs["migration"] = [migration.measure(bench, points, args.migrations)]
    drain = None
    if args.backlog:
        print("Timing a backlog for the DIP...", file=sys.stderr)
        drain = backlog.measure(bench, points, args.backlog)
    figures = {
        name: {
            "median_seconds": round(statistics.median(one.seconds for one in runs), 2),
            "seconds": [round(one.seconds, 2) for one in runs],
            "peak_megabytes": round(max(one.megabytes for one in runs)),
        }
        for name, runs in costs.items()
    }
    medians: dict[str, Any] = {name: one["median_seconds"] for name, one in figures.items()}
    moved = None
    if args.migrations:
        each, unit = medians["migration"] / args.migrations, medians["real"] / args.instructions
        peak = figures["migration"]["peak_megabytes"]
        moved = {"points": args.migrations, "ratio": round(each / unit, 2), "peak_megabytes": peak}
    return {
        "points": args.points,
        "instructions": args.instructions,
        "figures": figures,
        "switch_ratio": round(medians["switches"] / medians["real"], 2),
        "migration": moved,
        "backlog": drain,
        "batch": batch.measure(bench, points, args.instructions, args.runs),
        "bulk": bulk.measure(bench, args.bulk) if args.bulk else None,
        "ratio": None if args.no_baseline else round(medians["baseline"] / medians["real"], 1),
    }


def table(report: dict[str, Any]) -> Iterator[str]:
    yield f"{report['points']:,} points, {report['instructions']:,} instructions"
    yield f"{'':10}{'seconds':>9}{'per second':>12}{'peak MB':>9}  runs"
    for name, one in report["figures"].items():
        count = report["points" if name.endswith("port") else "instructions"]
        rate = (report[name]["points"] if name == "migration" else count) / one["median_seconds"]
        median, runs, peak = one.values()
        yield f"{name:10}{median:9.2f}{rate:12,.0f}{peak:9}  {runs}"
    if report["ratio"]:
        yield f"\nThe real path is {report['ratio']} times as fast as the baseline."
    yield f"A switch costs {report['switch_ratio']} times as much as a D0205 instruction."
    if report["migration"]:
        yield migration.summary(report["migration"])
    if report["backlog"]:
        yield from backlog.summary(report["backlog"])
    yield batch.summary(report["batch"])
    if flood := report["bulk"]:
        yield (
            f"An ordinary file is answered in {flood['usual_seconds']} s. During a bulk change of"
            f" {flood['points']:,} points: {flood['during_seconds']} s, at worst"
            f" {flood['worst_seconds']} s. A chunk takes {flood['chunk_seconds']} s."
        )
        if not flood["overlapped"]:
            yield "The bulk change ended first, so that figure means nothing: use a larger --bulk."
