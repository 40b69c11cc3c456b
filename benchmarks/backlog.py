"""After 72 hours without the DIP, its backlog drains by signed HTTPS while D0205s are answered."""

import json
import shlex
import socket
import statistics
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import timedelta
from itertools import islice, takewhile
from pathlib import Path
from typing import Any

from benchmarks import migration
from benchmarks.bulk import ORDINARY, TRIES, time_to_answer
from benchmarks.harness import NOW, SMRS, Bench
from registration.sandbox import traffic
from registration.sandbox.population import Population

DAYS = 3
# Each point migrates on the first day, and gets another address on each of the others.
ORDER = ["[MSAppActive]", "[DSAppActive]", *(f"DAY {day}" for day in range(1, DAYS))]
_DATABASE = "backlog"


def measure(bench: Bench, points: Population, count: int) -> dict[str, Any]:
    moves = list(migration.rows(points, count))
    mpans = {one["mpan"] for one in moves}
    ordinary, size = _ordinary_files(bench, points, mpans)
    folder, total = bench.folder / "dip", count * len(ORDER)
    with (
        bench.copy(_DATABASE),
        _dip(bench, folder) as variables,
        bench.setting(**variables, SMRS_NOW=(NOW + timedelta(DAYS)).isoformat()),
    ):
        _outage(bench, moves)
        [waiting] = bench.sql(
            "SELECT count(*) FROM dip_dipmessage WHERE state = 'queued'", _DATABASE
        )
        if waiting != total:
            sys.exit(f"Expected a backlog of {total} messages, but got {waiting}.")
        bench.run(SMRS, "dip", "retry")
        with ThreadPoolExecutor(1) as pool:
            drain = pool.submit(bench.run, SMRS, "work", out=bench.folder / "drain")
            while not ((folder / "taken.jsonl").exists() or drain.done()):
                time.sleep(0.05)
            during = [time_to_answer(bench, path, size) for path in ordinary[:TRIES]]
            overlapped, cost = not drain.done(), drain.result()
        usual = [time_to_answer(bench, path, size) for path in ordinary[TRIES:]]
    _check_order(folder / "taken.jsonl", mpans)
    return {
        "messages": total,
        "seconds": round(cost.seconds, 2),
        "peak_megabytes": round(cost.megabytes),
        "usual_seconds": round(statistics.median(usual), 2),
        "during_seconds": round(statistics.median(during), 2),
        "worst_seconds": round(max(during), 2),
        "overlapped": overlapped,
    }


def summary(report: dict[str, Any]) -> Iterator[str]:
    yield (
        f"A backlog of {report['messages']:,} DIP messages drains, in order for each point, at"
        f" {report['messages'] / report['seconds']:,.0f} a second, in {report['peak_megabytes']}"
        f" MB. An ordinary file is answered in {report['usual_seconds']} s. During the drain:"
        f" {report['during_seconds']} s, at worst {report['worst_seconds']} s."
    )
    if not report["overlapped"]:
        yield "The drain ended first, so that figure means nothing: use a larger --backlog."


def _outage(bench: Bench, moves: list[dict[str, Any]]) -> None:
    """The DIP's address is a port of ours on which nothing listens."""
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = f"https://127.0.0.1:{closed.getsockname()[1]}"
        for day in range(DAYS):
            now = NOW + timedelta(day)
            change = {"action": "change", "from_date": now.date(), "address_2": f"DAY {day}"}
            rows = ({"mpan": one["mpan"]} | change for one in moves) if day else moves
            path = migration.write(bench.folder / f"outage{day}.csv", rows)
            with bench.setting(SMRS_DIP_URL=url, SMRS_NOW=now.isoformat()):
                bench.answer(SMRS, "receive", path, "--from", "DEMO:R")
        with bench.setting(SMRS_DIP_URL=url):
            bench.run(SMRS, "work")  # So that the new day's chores are not timed.


@contextmanager
def _dip(bench: Bench, folder: Path) -> Iterator[dict[str, str]]:
    """Run `smrs dip sandbox`, and yield the variables that it prints."""
    command = SMRS, "dip", "sandbox", "--port", "0", "--folder", folder
    with bench.start(*command, stdout=subprocess.PIPE) as server:
        try:
            assert server.stdout
            exports = takewhile(lambda line: line.startswith(b"export "), server.stdout)
            pairs = [shlex.split(line.decode())[1].partition("=") for line in exports]
            if not pairs:
                sys.exit("The sandbox DIP did not start.")
            yield {name: value for name, _, value in pairs}
        finally:
            server.terminate()


def _ordinary_files(bench: Bench, points: Population, moved: set[str]) -> tuple[list[Path], int]:
    requests = traffic.requests(points, "ALFA", points.today, mistakes=0)
    legacy = list(islice((one for one in requests if one.mpan not in moved), 2 * TRIES * ORDINARY))
    if not (size := len(legacy) // (2 * TRIES)):
        sys.exit("Too few legacy points are left for the D0205s. Use a smaller --backlog.")
    paths = [bench.folder / f"ALFA{number + 1:06}" for number in range(2 * TRIES)]
    for number, path in enumerate(paths):
        changes = legacy[number * size : (number + 1) * size]
        path.write_text("".join(traffic.d0205("ALFA", "DEMO", number + 1, NOW, changes)))
    return paths, size


def _check_order(taken: Path, mpans: set[str]) -> None:
    """From what the DIP itself kept."""
    places: Counter[str] = Counter()
    with taken.open() as lines:
        for line in lines:
            payload = json.loads(line)["payload"]
            common, mpan = payload["CommonBlock"], payload["CommonBlock"]["M0"]["MPANCore"]
            said = common["S0"]["eventCode"]
            if said == "[AddressChg]":
                said = payload["CustomBlock"]["B022"]["addressLine2"]
            if ORDER[places[mpan] :][:1] != [said]:
                sys.exit(f"{said} for {mpan} reached the DIP out of order.")
            places[mpan] += 1
    if places != dict.fromkeys(mpans, len(ORDER)):
        sys.exit(f"The DIP got {places.total()} of {len(mpans) * len(ORDER)} messages.")
