"""A burst of switches from CSS, as it comes each day at gate closure."""

import json
import sys
import uuid
from datetime import date, timedelta
from itertools import islice
from typing import Any

from benchmarks import large
from benchmarks.harness import NOW, SMRS, Bench, Cost
from registration.sandbox.population import Population, Row


def measure(bench: Bench, points: Population, count: int) -> Cost:
    path, tomorrow = bench.folder / "switches.jsonl", points.today + timedelta(days=1)
    rows = filter(can_switch, (points.rows(index)[-1] for index in range(points.size)))
    with path.open("w") as out:
        for row in islice(rows, count):
            supplier = "BRVO" if row["supplier"] == "ALFA" else "ALFA"
            out.write(json.dumps(message(row["mpan"], supplier, tomorrow)) + "\n")
    large.warm(bench)
    cost = bench.answer(SMRS, "receive", path, "--from", "CSS")
    confirmed = sum(file.read_bytes().count(b"|SP40|") for file in bench.sent.glob("*D0217*"))
    if confirmed != count:
        sys.exit(f"Expected {count} switches to be confirmed, but got {confirmed}.")
    return cost


def can_switch(row: Row) -> bool:
    return "energisation_status" in row and "disconnection_date" not in row


def message(mpan: str, supplier: str, start: date) -> dict[str, Any]:
    """Its ids scatter, as CSS's random ones do."""
    event, registration = (
        str(uuid.uuid5(uuid.NAMESPACE_OID, f"{n} {mpan} {start}")) for n in (1, 2)
    )
    return {
        "eventId": event,
        "eventType": "RegistrationSecuredActiveSynchronisation",
        "eventDate": NOW.isoformat(),
        "data": {
            "mpxn": mpan,
            "registrationId": registration,
            "supplierMpid": supplier,
            "supplyStartDate": str(start),
        },
    }
