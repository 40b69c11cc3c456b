"""Each part times real commands against a reference in the same run, and checks their results.

They run on a private PostgreSQL with fsync on. docs/performance.md gives the methods.
"""

import argparse
import json
import os
import platform
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks import api, changes, large, pages, refresh, reports
from benchmarks.harness import Bench
from smrs.site.postgres import PrivateServer

# These share one large register, and run in this order.
ON_THE_LARGE = {"reports": reports, "pages": pages, "api": api, "refresh": refresh}
PARTS = {"changes": changes, **ON_THE_LARGE}


def measure(bench: Bench, args: argparse.Namespace) -> dict[str, Any]:
    report: dict[str, Any] = {
        "machine": f"{os.cpu_count()} cores, {platform.machine()}",
        "python": platform.python_version(),
        "postgresql": bench.sql("SHOW server_version")[0],
    }
    if "changes" in args.only:
        print(f"Building a register of {args.points:,} points...", file=sys.stderr)
        report |= changes.measure(bench, args)
    if chosen := [name for name in ON_THE_LARGE if name in args.only]:
        print(f"Building a register of {args.large:,} points...", file=sys.stderr)
        report["large_points"] = args.large
        with large.register(bench, args.large):
            for name in chosen:
                print(f"Timing {name}...", file=sys.stderr)
                report[name] = ON_THE_LARGE[name].measure(bench, args.large, args.runs)
    return report


def table(report: dict[str, Any]) -> Iterator[str]:
    yield f"{report['machine']}, Python {report['python']}, PostgreSQL {report['postgresql']}"
    if "figures" in report:
        yield from ("", *changes.table(report))
    for name, part in ON_THE_LARGE.items():
        if name in report:
            yield f"\n{name.capitalize()}, at {report['large_points']:,} points"
            yield from part.table(report[name])


def main() -> None:
    parser = argparse.ArgumentParser(prog="make bench", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=list(PARTS), default=list(PARTS))
    parser.add_argument("--points", type=int, default=100_000, help="for the changes")
    parser.add_argument("--instructions", type=int, help="default: a fifth of the points")
    parser.add_argument("--bulk", type=int, help="points changed in bulk. Default: twice --points")
    parser.add_argument("--migrations", type=int, help="points moved to MHHS. Default: half")
    parser.add_argument(
        "--backlog", type=int, help="points with messages in a DIP outage. Default: a quarter"
    )
    parser.add_argument(
        "--large", type=int, help="for the other parts. Default: ten times --points"
    )
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument(
        "--no-baseline", action="store_true", help="to measure memory at a large size"
    )
    parser.add_argument("--json", action="store_true")
    args = parser.parse_args()
    args.instructions = args.instructions or args.points // 5
    args.bulk = 2 * args.points if args.bulk is None else args.bulk
    args.migrations = args.points // 2 if args.migrations is None else args.migrations
    args.backlog = args.points // 4 if args.backlog is None else args.backlog
    args.large = args.large or 10 * args.points
    with tempfile.TemporaryDirectory(prefix="smrs-bench-") as folder:
        server = PrivateServer(Path(folder, "postgres"))
        server.start()
        try:
            report = measure(Bench(Path(folder), server), args)
        finally:
            server.stop()
    print(json.dumps(report) if args.json else "\n".join(table(report)))


if __name__ == "__main__":
    main()
