"""Making requests as an operator does, and reading the worked examples."""

import json
from datetime import date, datetime
from pathlib import Path

from registration.verify import market
from registration.verify.aggregator import Aggregator

_OFFSETS = {"BST": "+01:00", "GMT": "+00:00", "UTC": "+00:00"}


def examples(section):
    """Each case's rows, by its id."""
    cases = {}
    page = Path(__file__).parents[2] / "docs" / "worked-examples.md"
    for line in page.read_text().splitlines():
        if line.startswith(f"| E{section}."):
            name, *cells = (cell.strip() for cell in line.split("|")[1:-2])
            cases.setdefault(name, []).append(cells)
    assert cases
    return cases


def day(text):
    return date.fromisoformat(text.split()[1])


def instant(text):
    *_, on, at, zone = text.split()
    return datetime.fromisoformat(f"{on}T{at}{_OFFSETS[zone]}")


def june(day, time="10:00"):
    return instant(f"2026-06-{day:02} {time} BST")


def ask(service, *arguments):
    shown = service.run("request", *arguments, "--json").out
    return [json.loads(line) for line in shown.splitlines()]


def selective(service, party, *more):
    return ask(service, "selective-refresh", "--party", party, *more)


def resend(service, party, *more):
    return ask(service, "resend", "--party", party, "--reason", "Lost", *more)[0]


def full(service, party, *more):
    return ask(service, "full-refresh", "--party", party, *more)[0]


def show(service, request):
    return ask(service, "show", request["id"])[0]


def codes(request):
    return [reason["code"] for reason in request["reasons"]]


def work_at(service, when):
    service.set_clock(when)
    return service.work()


def sent_to(files, party):
    return [file for file in files if file.recipient == party]


def empty_aggregator(service, party, first_file):
    """One that has lost everything, and will next load that file."""
    mpid, role = party.split(":")
    return Aggregator(
        mpid,
        role,
        market.by_role(service.distributor)[role],
        file_number=int(first_file.records[0].split("|")[1]) - 1,
        instruction_number=int(first_file.records[1].split("|")[1]) - 1,
    )
