"""The pages that staff live in, on the large register against one a hundredth of its size.

Each is asked of a real gunicorn. The two sizes take turns, so that any noise falls on both.
"""

import statistics
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import httpx

from benchmarks import large
from benchmarks.harness import SMRS, Bench
from benchmarks.registers import Register

TARGET = 1.5
REQUESTS_A_RUN = 7
_SMALL = "small"
_POINTS = "/admin/register/meteringpoint/"
_LOG_IN = """
from django.contrib.auth.models import User
from django.test import Client
user, _ = User.objects.get_or_create(username="bench", is_staff=True, is_superuser=True)
client = Client()
client.force_login(user)
print(*(f"{name}={one.value}" for name, one in client.cookies.items()), sep="; ")
"""


def measure(bench: Bench, points: Register, runs: int) -> dict[str, Any]:
    """Call it within `large.register`. It changes no point."""
    with (
        served(bench) as on_large,
        large.register(bench, points.part(points.size // 100), _SMALL),
        served(bench) as on_small,
    ):
        figures = {}
        for name, (address, expected) in _pages(bench).items():
            times = [
                [time_for(client, address, expected) for client in (on_small, on_large)]
                for _ in range(1 + runs * REQUESTS_A_RUN)
            ]
            small, big = map(statistics.median, zip(*times[1:], strict=True))  # Once warm.
            figures[name] = {
                "small_ms": round(small * 1000, 1),
                "large_ms": round(big * 1000, 1),
                "ratio": round(big / small, 2),
            }
    return figures


def table(figures: dict[str, Any]) -> Iterator[str]:
    yield f"{'':24}{'ms when small':>14}{'ms':>10}{'ratio':>8}"
    for name, one in figures.items():
        verdict = f"  over {TARGET}" if one["ratio"] > TARGET else ""
        yield f"{name:24}{one['small_ms']:>14}{one['large_ms']:>10}{one['ratio']:>8}{verdict}"


def _pages(bench: Bench) -> dict[str, tuple[str, str]]:
    """Each one's address, and words that it must have. The small register is in the large."""
    mpan, postcode, uprn, serial, house, street, town = bench.sql(
        "SELECT mpan::text, postcode, uprn, serial_number, address_1, address_5, address_8"
        " FROM register_meteringpoint JOIN register_meter ON point_id = mpan ORDER BY mpan",
        _SMALL,
    )
    outward = postcode.split()[0]
    searches = {
        "MPAN": (mpan, postcode),
        "postcode": (postcode, mpan),
        "outward postcode": (outward, f", {outward} "),
        "UPRN": (uprn, mpan),
        "meter serial": (serial, mpan),
        "one address": (f"{house} {street} {postcode}", mpan),
        "a common word": ("ROAD", " ROAD, "),
        "common words": (f"{street} {town}", f"{street}, {town}"),
        "words never together": ("MILL ORCHARD", "No point has"),
        "an unknown file id": ("A000000001", "No point has"),
    }
    return {
        "Today": ("/admin/", "At risk"),
        "point": (f"{_POINTS}{mpan}/change/", serial),
        **{name: (f"{_POINTS}?q={typed}", words) for name, (typed, words) in searches.items()},
    }


def time_for(
    client: httpx.Client, address: str, expected: str, headers: dict[str, str] | None = None
) -> float:
    started = time.perf_counter()
    response = client.get(address, headers=headers)
    seconds = time.perf_counter() - started
    if response.status_code != 200 or expected not in response.text:
        sys.exit(f"{address} gave {response.status_code}, and should show {expected!r}.")
    return seconds


@contextmanager
def served(bench: Bench) -> Iterator[httpx.Client]:
    """A client that is logged in to a server of the bench's present database."""
    bench.run(SMRS, "shell", "--verbosity", "0", "--command", _LOG_IN)
    headers = {"Cookie": bench.out.read_text().strip()}
    with (
        bench.web_server() as port,
        httpx.Client(
            base_url=f"http://127.0.0.1:{port}", headers=headers, timeout=60, trust_env=False
        ) as client,
    ):
        yield client
