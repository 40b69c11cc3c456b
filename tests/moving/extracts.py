"""Extracts as another system would write them, and what comes of loading them."""

import csv
from datetime import date

import pytest
from django.core.management import CommandError

from moving.models import Load
from tests import factories

NDAA = {"mpid": "NDAA", "role": "B"}


def d0209(number, first=None, to="NDAA"):
    """A file of one instruction, typed from the flow's layout, with Windows' line ends."""
    records = [
        f"ZHV|OLD{number:07}|D0209001|P|DEMO|B|{to}|20260610030000||||OPER|",
        f"ZPI|{number}|",
        f"ZIN|{first or 900 + number}|NH05|{factories.MPAN}|||",
        "ISD|20260601|",
        "EST|20260101|20260601|D|",
        f"ZPT|OLD{number:07}|4||1|20260610030000|",
    ]
    return "".join(f"{one}\r\n" for one in records).encode()


def write(service, name="extract", sent=None, **tables):
    """Each table is its rows, or its text."""
    folder = service.folder / name
    (folder / "sent").mkdir(parents=True, exist_ok=True)
    for table, rows in tables.items():
        text = rows if isinstance(rows, str) else factories.table(*rows)
        (folder / f"{table}.csv").write_text(text)
    for file, content in (sent or {}).items():
        (folder / "sent" / file).write_bytes(content)
    return folder


def load(service, *options, **tables):
    folder = write(service, f"extract{Load.objects.count()}", **tables)
    return service.run("move", "in", folder, *options)


def refusal(service, *arguments):
    with pytest.raises(CommandError) as refused:
        service.run("move", *arguments)
    return str(refused.value)


def faults(service, *options, **tables):
    """Each fault of a load that is refused."""
    refusal(service, "in", write(service, f"extract{Load.objects.count()}", **tables), *options)
    return last().faults


def last():
    return Load.objects.latest("id")


def counts(table):
    [entry] = [one for one in last().tables if one["table"] == table]
    return {name: count for name, count in entry["counts"].items() if count}


def exported(folder, table):
    with (folder / f"{table}.csv").open(encoding="utf-8-sig", newline="") as text:
        return list(csv.DictReader(text))


def request(number, kind="selective-refresh", received_at="2026-06-15 09:00", **cells):
    usual = {"mpan": factories.MPAN} if kind == "selective-refresh" else {}
    asked = {"request_id": f"R{number}", **NDAA, "kind": kind, "received_at": received_at}
    return asked | usual | cells


def late_day(day, delivered):
    """In 2026. Suppliers and aggregators were both given their output at that time."""
    output = {"notices": 3, "delivered_at": f"2026-{delivered}"}
    both = {
        f"{who}_{name}": one for who in ("supplier", "aggregator") for name, one in output.items()
    }
    return {"receipt_day": f"2026-{day}", "files": 2, "instructions": 5, **both}


# E9.6, in March: £5,250 for suppliers and £250 for BSCCo.
MARCH = [late_day(day, "03-05 09:00") for day in ("03-02", "03-03", "03-04")]


def payee(name, amount, points=(), **cells):
    counted = {f"points_{number}": one for number, one in enumerate(points)}
    issued = {"quarter": "2026Q1", "issued_at": "2026-04-10"}
    return issued | {"payee": name, "amount_gbp": amount} | counted | cells


# Gains of 2 and 1.
STATEMENT = [
    payee("ALFA", "3500.00", (10, 12, 12, 11)),
    payee("BRVO", "1750.00", (5, 4, 5, 5)),
    payee("BSCCo", "250.00"),
]


def everything():
    """A row or more of each table that is not the register's."""
    return {
        "holidays": [{"date": "2026-09-01", "name": "A jubilee"}],
        "settings": [{"name": "daily_places", "from_date": "2026-01-01", "value": 60}],
        "prices": [{"service": "Full Refresh", "from_date": "2026-01-01", "amount_gbp": "£1,250"}],
        "parties": [
            {"mpid": "ALFA", "role": "X", "admitted_at": "01/04/2020", "conditions": "mpid dtsa"},
            {
                "mpid": "GONE",
                "role": "X",
                "admitted_at": "2019-01-01",
                "leaving_date": "2021-01-01",
            },
        ],
        "dip_participants": [{"mpid": "ALFA", "role": "SUP", "dip_id": "1000000001"}],
        "register": [factories.row()],
        "sequences": [
            NDAA | {"last_file": 42, "last_instruction": 942},
            {"mpid": "ALFA", "role": "X", "new": "Y"},
        ],
        "sent": {"a.txt": d0209(41), "b.txt": d0209(42)},
        "sent_files": [
            {"file": "b.txt", "sent_at": "2026-06-11 03:05"},
            {"file": "a.txt", "sent_at": "10/06/2026 03:05", "acknowledged_at": "2026-06-10 04:00"},
        ],
        "requests": [
            request(1),
            request(2, "resend", files="41", reason="=Lost, in our outage"),
            request(3, "full-refresh", "2026-06-12 10:00", start_date="2026-06-19"),
            request(4, received_at="2026-03-02 09:00", status="rejected", rejection="Not yours."),
        ],
        "free_refreshes": [NDAA | {"received_date": "2026-04-01"}],
        "point_requests": [
            {
                "request_id": "P1",
                "supplier": "ALFA",
                "kind": "related",
                "received_at": "2026-06-08 12:00",
                "import_mpan": factories.MPAN,
            }
        ],
        "bulk_changes": [
            {
                "supplier": "ALFA",
                "first_day": date(2026, 7, 1),
                "last_day": date(2026, 7, 3),
                "points": "30,000",
                "received_at": "2026-05-01",
                "can_cope": "Y",
                "approved_at": "2026-06-01",
                "approval": "Panel 361/05",
            }
        ],
        "reliefs": [
            {
                "kind": "Force Majeure",
                "first_day": "2026-03-09",
                "last_day": "2026-03-09",
                "reference": "FM-1",
            }
        ],
        "service_days": [*MARCH, late_day("03-09", "03-20 09:00")],
        "statements": STATEMENT,
    }
