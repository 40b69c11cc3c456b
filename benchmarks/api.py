"""Reading by API from real gunicorn: a point against a bare view, and a list's last page."""

import json
import socket
import statistics
import sys
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from typing import Any

from benchmarks import large
from benchmarks.harness import NOW, SMRS, Bench
from benchmarks.registers import Register

RUNS = 3
CLIENTS = 4
REQUESTS = 2000
PAGE = 100
LEAST_SHARE, MOST_FOR_LAST_PAGE = 1 / 3, 1.5
_LIST = "/api/v1/metering-points/"
_HELD = f"FROM register_era WHERE effective @> '{NOW.date()}'::date AND supplier IS NOT NULL"


class _Client:
    """One connection, kept open. A library's client would cost nearly as much as the bare view."""

    def __init__(self, port: int, key: str) -> None:
        self._socket = socket.create_connection(("127.0.0.1", port), timeout=120)
        self._answers = self._socket.makefile("rb")
        self._headers = f"Host: localhost\r\nAuthorization: Bearer {key}\r\n\r\n"

    def get(self, path: str) -> bytes:
        self._socket.sendall(f"GET {path} HTTP/1.1\r\n{self._headers}".encode())
        status, length = self._answers.readline(), 0
        while (header := self._answers.readline()).strip():
            if header.lower().startswith(b"content-length:"):
                length = int(header[15:])
        body = self._answers.read(length)
        if b" 200 " not in status:
            sys.exit(f"{path} gave {status!r}: {body[:300]!r}")
        return body

    def close(self) -> None:
        self._answers.close()
        self._socket.close()


def measure(bench: Bench, points: Register, runs: int = RUNS) -> dict[str, Any]:
    """Call it within `large.register`. It changes no point."""
    by_size = f"SELECT supplier {_HELD} GROUP BY 1 ORDER BY count(*) DESC, 1"
    [suppliers] = bench.sql(f"SELECT array({by_size})", large.DATABASE)
    keys = {}
    for supplier in suppliers[0], suppliers[-1]:
        bench.run(SMRS, "parties", "key", f"{supplier}:X")
        keys[supplier] = bench.out.read_text().strip()
    sample = f"SELECT point_id::text {_HELD} AND supplier = '{suppliers[0]}'"
    [mpans] = bench.sql(
        f"SELECT array({sample} ORDER BY md5(point_id::text) LIMIT {REQUESTS})", large.DATABASE
    )
    with bench.web_server() as port, bench.web_server("benchmarks.bare") as bare_port:
        # By turns, so that both meet the same noise. The first turn only warms them up.
        rates = [
            [_rate(one, keys[suppliers[0]], mpans) for one in (port, bare_port)]
            for _ in range(runs + 1)
        ][1:]
        ours, bare = map(statistics.median, zip(*rates, strict=True))
        return {
            "point": {"a_second": round(ours), "bare": round(bare), "share": round(ours / bare, 2)},
            "lists": [_pages(bench, port, one, key, runs) for one, key in keys.items()],
        }


def _rate(port: int, key: str, mpans: Sequence[str]) -> float:
    def read(share: Sequence[str]) -> None:
        with closing(_Client(port, key)) as client:
            for mpan in share:
                if mpan.encode() not in client.get(f"{_LIST}{mpan}/"):
                    sys.exit(f"The answer for {mpan} is not about it.")

    started = time.perf_counter()
    with ThreadPoolExecutor(CLIENTS) as clients:
        list(clients.map(read, (mpans[first::CLIENTS] for first in range(CLIENTS))))
    return len(mpans) / (time.perf_counter() - started)


def _pages(bench: Bench, port: int, supplier: str, key: str, runs: int) -> dict[str, Any]:
    """The last page is a full one, so that it has as much to do as the first."""
    own = (
        "SELECT DISTINCT point_id FROM register_era"
        f" WHERE supplier = '{supplier}' AND effective && daterange('{NOW.date()}', NULL)"
    )
    count, tail = bench.sql(
        f"SELECT count(*), array({own} ORDER BY 1 DESC LIMIT {PAGE}) FROM ({own}) own",
        large.DATABASE,
    )
    paths = f"{_LIST}?limit={PAGE}", f"{_LIST}?limit={PAGE}&cursor={tail[-1] - 1}"
    times: dict[str, list[float]] = {path: [] for path in paths}
    with closing(_Client(port, key)) as client:
        for path in paths * 20 * runs:
            started = time.perf_counter()
            body = client.get(path)
            times[path].append(time.perf_counter() - started)
    page = json.loads(body)
    if page["next"] or [int(one["mpan"]) for one in page["results"]] != tail[::-1]:
        sys.exit(f"The last page of {supplier}'s list differs from the register.")
    first, last = (statistics.median(times[path]) for path in paths)
    return {
        "points": count,
        "first_ms": round(first * 1000, 1),
        "last_ms": round(last * 1000, 1),
        "ratio": round(last / first, 2),
    }


def table(figures: dict[str, Any]) -> Iterator[str]:
    point = figures["point"]
    yield (
        f"Reading a point: {point['a_second']:,} a second, and the bare view {point['bare']:,}."
        f" That is {point['share']} of it (at least {LEAST_SHARE:.2f} is wanted)."
    )
    for one in figures["lists"]:
        yield (
            f"A list of {one['points']:,}: first page {one['first_ms']} ms, last {one['last_ms']}."
            f" That is {one['ratio']} times (at most {MOST_FOR_LAST_PAGE} is wanted)."
        )
