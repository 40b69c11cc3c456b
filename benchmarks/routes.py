"""Other routes and queues, on a register of their own that is imported whole."""

from collections.abc import Iterator
from typing import Any

from benchmarks import backlog, batch, bulk
from benchmarks.harness import EMPTY, NOW, Bench
from benchmarks.registers import Register
from registration.sandbox.population import Population

MOST_POINTS = 100_000


def measure(bench: Bench, register: Register, runs: int) -> dict[str, Any]:
    points, options = Population("99", min(register.size, MOST_POINTS), NOW.date()), bench.options
    points.write_register(path := bench.folder / "register.csv")
    waiting = points.size // 4 if options.backlog is None else options.backlog
    flood = 2 * points.size if options.bulk is None else options.bulk
    with bench.copy("plain", template=EMPTY):
        bench.fill(path)
        return {
            "batch": batch.measure(bench, points, points.size // 5, runs),
            "backlog": backlog.measure(bench, points, waiting) if waiting else None,
            "bulk": bulk.measure(bench, flood) if flood else None,
        }


def table(report: dict[str, Any]) -> Iterator[str]:
    yield batch.summary(report["batch"])
    if report["backlog"]:
        yield from backlog.summary(report["backlog"])
    if flood := report["bulk"]:
        yield (
            f"An ordinary file is answered in {flood['usual_seconds']} s. During a bulk change of"
            f" {flood['points']:,} points: {flood['during_seconds']} s, at worst"
            f" {flood['worst_seconds']} s. A chunk takes {flood['chunk_seconds']} s."
        )
        if not flood["overlapped"]:
            yield "The bulk change ended first, so that figure means nothing: use a larger --bulk."
