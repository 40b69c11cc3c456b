"""One D0205, from file in to flow files out, by the real path and by the baseline.

Each run has its own copy of one register, on a private PostgreSQL with fsync on. Times are wall
clock for whole commands, start-up included. The two must leave the same register and files.
"""

import argparse
import hashlib
import json
import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import psycopg

from registration.sandbox import market, traffic
from registration.sandbox.population import Population
from smrs.site.postgres import PrivateServer

NOW = datetime(2026, 6, 15, 9, tzinfo=UTC)
SMRS = str(Path(sys.executable).with_name("smrs"))
RECEIVE = {"real": [SMRS, "receive"], "baseline": [sys.executable, "-m", "benchmarks.run_baseline"]}


class Cost(NamedTuple):
    seconds: float
    megabytes: float


class Bench:
    def __init__(self, folder: Path, server: PrivateServer) -> None:
        self.folder, self._server, self._database = folder, server, "smrs"
        self.out = folder / "stdout"

    def sql(self, statement: str) -> Any:
        where = {"host": str(self._server.socket_folder), "user": "smrs", "dbname": "postgres"}
        with psycopg.connect(**where, autocommit=True) as connection:  # type: ignore[arg-type]
            cursor = connection.execute(statement)
            return cursor.fetchone() if cursor.description else None

    def run(self, *command: str | Path) -> Cost:
        variables = {
            "SMRS_HOME": str(self.folder / self._database),
            "SMRS_NOW": NOW.isoformat(),
            "DATABASE_URL": f"postgresql://smrs@/{self._database}?host={self._server.socket_folder}",
        }
        with self.out.open("w") as out, tempfile.TemporaryFile("w+") as errors:
            started = time.perf_counter()
            process = subprocess.Popen(
                command, env=os.environ | variables, stdout=out, stderr=errors
            )
            _, status, usage = os.wait4(process.pid, 0)
            seconds, process.returncode = time.perf_counter() - started, status
            if status:
                errors.seek(0)
                sys.exit(errors.read())
        return Cost(seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))

    @contextmanager
    def copy(self, name: str) -> Iterator[None]:
        self.sql(f"CREATE DATABASE {name} TEMPLATE smrs")
        self.sql("CHECKPOINT")  # So that no run pays for writing out another's pages.
        self._database = name
        yield
        self._database = "smrs"
        self.sql(f"DROP DATABASE {name}")

    def result(self, accepted: int, rejected: int) -> str:
        """A digest of the register and of every file sent, once the D0172 has been checked."""
        self.run(SMRS, "register", "export", "--history")
        with self.out.open("rb") as register:
            digest = hashlib.file_digest(register, "sha256")
        counts = [0, 0]
        for path in sorted((self.folder / self._database / "gateway/out/dtn").iterdir()):
            with path.open("rb") as file:
                for line in file:
                    digest.update(line)
                    if line.startswith(b"357|"):
                        counts = [
                            a + int(b) for a, b in zip(counts, line.split(b"|")[6:8], strict=True)
                        ]
        if counts != [accepted, rejected]:
            sys.exit(f"Expected {accepted} accepted and {rejected} rejected, but got {counts}.")
        return digest.hexdigest()


def build(bench: Bench, points: Population, instructions: int) -> tuple[Cost, int]:
    """Fill the register and write the D0205. Returns the import's cost and the good count."""
    market.write_release(bench.folder / "mdd", "DEMO", "99")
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
    bench.run(SMRS, "init", "--mpid", "DEMO", "--distributor-id", "99", "--sandbox")
    bench.run(SMRS, "mdd", "load", bench.folder / "mdd")
    return bench.run(SMRS, "register", "import", bench.folder / "register.csv"), sum(verdicts)


def measure(bench: Bench, args: argparse.Namespace) -> dict[str, Any]:
    imported, good = build(bench, Population("99", args.points, NOW.date()), args.instructions)
    costs = {"import": [imported], "export": [bench.run(SMRS, "register", "export", "--history")]}
    costs["dry run"] = [bench.run(SMRS, "receive", "--dry-run", bench.folder / "D0205.txt")]
    results = set()
    # The baseline goes between runs of the real path, so that a drifting machine favours neither.
    paths = ["real"] * args.runs
    paths[1:1] = [] if args.no_baseline else ["baseline"]
    for index, path in enumerate(paths):
        print(f"Timing the {path} path...", file=sys.stderr)
        with bench.copy(f"run{index}"):
            steps = bench.run(*RECEIVE[path], bench.folder / "D0205.txt"), bench.run(SMRS, "work")
            seconds, megabytes = zip(*steps, strict=True)
            costs.setdefault(path, []).append(Cost(sum(seconds), max(megabytes)))
            results.add(bench.result(good, args.instructions - good))
    if len(results) != 1:
        sys.exit("The runs did not all leave the same register and files.")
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
    parser.add_argument("--json", action="store_true")
    args = parser.parse_args()
    args.instructions = args.instructions or args.points // 5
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


if __name__ == "__main__":
    main()
