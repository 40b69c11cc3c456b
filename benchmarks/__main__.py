"""One D0205, from file in to flow files out, by the real path and by the baseline.

Each run has its own copy of one register, on a private PostgreSQL with fsync on. Times are wall
clock for whole commands, start-up included. The two must leave the same register and files.
"""

import argparse
import json
import os
import platform
import statistics
import sys
import tempfile
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from benchmarks import bulk, switches
from benchmarks.harness import NOW, SMRS, Bench, Cost
from registration.sandbox import traffic
from registration.sandbox.population import Population
from smrs.site.postgres import PrivateServer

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
    figures = {
        name: {
            "median_seconds": round(statistics.median(one.seconds for one in runs), 2),
            "seconds": [round(one.seconds, 2) for one in runs],
            "peak_megabytes": round(max(one.megabytes for one in runs)),
        }
        for name, runs in costs.items()
    }
    medians: dict[str, Any] = {name: one["median_seconds"] for name, one in figures.items()}
    return {
        "points": args.points,
        "instructions": args.instructions,
        "machine": f"{os.cpu_count()} cores, {platform.machine()}",
        "python": platform.python_version(),
        "postgresql": bench.sql("SHOW server_version")[0],
        "figures": figures,
        "switch_ratio": round(medians["switches"] / medians["real"], 2),
        "bulk": bulk.measure(bench, args.bulk) if args.bulk else None,
        "ratio": None if args.no_baseline else round(medians["baseline"] / medians["real"], 1),
    }


def main() -> None:
    parser = argparse.ArgumentParser(prog="make bench", description=__doc__)
    parser.add_argument("--points", type=int, default=100_000)
    parser.add_argument("--instructions", type=int, help="default: a fifth of the points")
    parser.add_argument("--runs", type=int, default=3, help="of the real path")
    parser.add_argument(
        "--no-baseline", action="store_true", help="to measure memory at a large size"
    )
    parser.add_argument("--bulk", type=int, help="points changed in bulk. Default: twice --points")
    parser.add_argument("--json", action="store_true")
    args = parser.parse_args()
    args.instructions = args.instructions or args.points // 5
    args.bulk = 2 * args.points if args.bulk is None else args.bulk
    print(f"Building a register of {args.points:,} points...", file=sys.stderr)
    with tempfile.TemporaryDirectory(prefix="smrs-bench-") as folder:
        server = PrivateServer(Path(folder, "postgres"))
        server.start()
        try:
            report = measure(Bench(Path(folder), server), args)
        finally:
            server.stop()
    print(json.dumps(report) if args.json else "\n".join(table(report)))


def table(report: dict[str, Any]) -> Iterator[str]:
    yield f"{report['points']:,} points, {report['instructions']:,} instructions"
    yield f"{report['machine']}, Python {report['python']}, PostgreSQL {report['postgresql']}\n"
    yield f"{'':10}{'seconds':>9}{'per second':>12}{'peak MB':>9}  runs"
    for name, one in report["figures"].items():
        rate = report["points" if name.endswith("port") else "instructions"] / one["median_seconds"]
        median, runs, peak = one.values()
        yield f"{name:10}{median:9.2f}{rate:12,.0f}{peak:9}  {runs}"
    if report["ratio"]:
        yield f"\nThe real path is {report['ratio']} times as fast as the baseline."
    yield f"A switch costs {report['switch_ratio']} times as much as a D0205 instruction."
    if flood := report["bulk"]:
        yield (
            f"An ordinary file is answered in {flood['usual_seconds']} s. During a bulk change of"
            f" {flood['points']:,} points: {flood['during_seconds']} s, at worst"
            f" {flood['worst_seconds']} s. A chunk takes {flood['chunk_seconds']} s."
        )
        if not flood["overlapped"]:
            yield "The bulk change ended first, so that figure means nothing: use a larger --bulk."


if __name__ == "__main__":
    main()
