"""A JSON batch against the same D0205, each POSTed to gunicorn and worked to flow files out."""

import hashlib
import json
import statistics
import sys
import time
from itertools import islice
from pathlib import Path
from typing import Any

import httpx

from benchmarks.harness import NOW, SMRS, Bench
from registration.sandbox import traffic
from registration.sandbox.population import Population

TARGET = 1.5


def measure(bench: Bench, points: Population, instructions: int, runs: int) -> dict[str, Any]:
    """The batch is as a supplier would send it, leaving agents' types and start dates unsaid."""
    changes = list(islice(traffic.requests(points, "ALFA", points.today), instructions))
    bodies = {"files": bench.folder / "posted.txt", "batches/changes": bench.folder / "posted.json"}
    with bodies["files"].open("w") as out:
        out.writelines(traffic.d0205("ALFA", "DEMO", 1, NOW, changes))
    with bodies["batches/changes"].open("w") as out:
        entries = [{"mpan": one.mpan, "from_date": one.day, **one.values} for one in changes]
        json.dump(entries, out, default=str)
    good = sum(one.is_good for one in changes)
    seconds: dict[str, list[float]] = {route: [] for route in bodies}
    results = set()
    for index, route in enumerate([*bodies] * runs):  # In turn, so that drift favours neither.
        print(f"Timing a POST to {route}/...", file=sys.stderr)
        with bench.copy(f"posted{index}"):
            taken, file = _answer(bench, route, bodies[route])
            if (file["accepted"], file["rejected"]) != (good, len(changes) - good):
                sys.exit(f"Expected {good} of {len(changes)} accepted, but got {file}.")
            seconds[route].append(round(taken, 2))
            results.add(_result(bench))
    if len(results) != 1:
        sys.exit("JSON and the D0205 did not leave the same register and notices.")
    by_file, by_json = seconds.values()
    ratio = statistics.median(by_json) / statistics.median(by_file)
    return {"d0205_seconds": by_file, "json_seconds": by_json, "ratio": round(ratio, 2)}


def summary(report: dict[str, Any]) -> str:
    return (
        f"Through the API, a JSON batch takes {report['ratio']} times as long as its D0205"
        f" (target: {TARGET} at most): {report['json_seconds']} s to {report['d0205_seconds']} s."
    )


def _answer(bench: Bench, route: str, body: Path) -> tuple[float, dict[str, Any]]:
    bench.run(SMRS, "parties", "key", "ALFA:X")
    headers = {"Authorization": f"Bearer {bench.out.read_text().strip()}"}
    with (
        bench.web_server() as port,
        httpx.Client(
            base_url=f"http://127.0.0.1:{port}", headers=headers, timeout=3600, trust_env=False
        ) as client,
        body.open("rb") as content,
    ):
        client.get("/api/v1/files/").raise_for_status()  # So that start-up is not timed.
        started = time.perf_counter()
        posted = client.post(f"/api/v1/{route}/", content=content).raise_for_status()
        bench.run(SMRS, "work")
        taken = time.perf_counter() - started
        return taken, client.get(posted.headers["Location"]).raise_for_status().json()


def _result(bench: Bench) -> str:
    """A digest of the register, and of the records sent to everyone but the sender."""
    bench.run(SMRS, "register", "export", "--history")
    with bench.out.open("rb") as register:
        digest = hashlib.file_digest(register, "sha256")
    for path in sorted(bench.sent.iterdir()):
        if "_X_ALFA_" not in path.name:
            with path.open("rb") as file:
                for line in file:
                    # A file's id is drawn from one series for all recipients.
                    digest.update(b"" if line.startswith((b"ZH", b"ZPT")) else line)
    return digest.hexdigest()
