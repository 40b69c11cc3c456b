"""How long an ordinary file waits for its D0172 while the same supplier's bulk change runs."""

import statistics
import subprocess
import sys
import time
from collections.abc import Iterable
from datetime import date
from pathlib import Path
from typing import Any

from benchmarks.harness import EMPTY, NOW, SMRS, Bench
from registration.sandbox import traffic
from registration.sandbox.population import Population

ORDINARY, TRIES, CHUNK = 100, 3, 1000
_SSD = date(2025, 1, 1)
_HEADER = (
    "mpan,from_date,address_1,postcode,gsp_group,llfc,supplier,measurement_class,profile_class,ssc,"
    "mtc,energisation_status,data_aggregator,data_collector,meter_operator\n"
)


def measure(bench: Bench, size: int) -> dict[str, Any]:
    points = Population("99", size + 2 * TRIES * ORDINARY, NOW.date())
    register = bench.folder / "bulk.csv"
    with register.open("w") as out:
        out.write(_HEADER)
        data = "ZZ1 1ZZ,_H,100,ALFA,A,01,0393,801,E,NDAA,NDCA,MOPA"
        out.writelines(
            f"{points.mpan(n)},{_SSD},{n} MILL ROAD,{data}\n" for n in range(points.size)
        )
    flood = _write(bench, points, 1, range(size))
    ordinary = [
        _write(bench, points, 2 + n, range(size + n * ORDINARY, size + (n + 1) * ORDINARY))
        for n in range(2 * TRIES)
    ]
    with bench.copy("bulk", template=EMPTY):
        bench.fill(register)
        bench.run(SMRS, "settings", "set", "bulk_change_threshold", str(CHUNK), "--reason", "Bench")
        usual = [time_to_answer(bench, path) for path in ordinary[:TRIES]]
        with bench.start(SMRS, "receive", flood, stdout=subprocess.DEVNULL) as process:
            while not (before := _decided(bench)) and process.poll() is None:
                time.sleep(0.05)
            started = time.perf_counter()
            during = [time_to_answer(bench, path) for path in ordinary[TRIES:]]
            chunks, seconds = (_decided(bench) - before) / CHUNK, time.perf_counter() - started
            overlapped = process.poll() is None
            process.terminate()
    return {
        "points": size,
        "usual_seconds": round(statistics.median(usual), 2),
        "during_seconds": round(statistics.median(during), 2),
        "worst_seconds": round(max(during), 2),
        "chunk_seconds": round(seconds / max(chunks, 1), 2),
        "overlapped": overlapped,
    }


def _write(bench: Bench, points: Population, sequence: int, indexes: Iterable[int]) -> Path:
    change = {"data_collector": "NDCB"}
    requests = (
        traffic.Request(points.mpan(n), _SSD, points.today, change, "N", True) for n in indexes
    )
    path = bench.folder / f"ALFA{sequence:06}"
    with path.open("w") as out:
        out.writelines(traffic.d0205("ALFA", "DEMO", sequence, NOW, requests))
    return path


def _decided(bench: Bench) -> int:
    return int(
        bench.sql(
            "SELECT coalesce(sum(accepted), 0) FROM gateway_inboundfile WHERE is_bulk", "bulk"
        )[0]
    )


def time_to_answer(bench: Bench, path: Path, size: int = ORDINARY) -> float:
    answer = f"|{path.name}|{size}|{size}|0|".encode()
    started = time.perf_counter()
    bench.run(SMRS, "receive", path)
    with bench.start(SMRS, "work", stdout=subprocess.DEVNULL) as work:
        while True:
            has_ended = work.poll() is not None
            if any(answer in file.read_bytes() for file in bench.sent.glob("*D0172*")):
                return time.perf_counter() - started
            if has_ended:
                sys.exit(f"{path.name} was not answered.")
            time.sleep(0.02)
