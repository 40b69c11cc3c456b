"""A burst of switches from CSS, as it comes each day at gate closure."""

import json
import sys
from collections.abc import Iterator
from datetime import timedelta
from itertools import islice

from benchmarks.harness import NOW, SMRS, Bench, Cost
from registration.sandbox.population import Population


def measure(bench: Bench, points: Population, count: int) -> Cost:
    path = bench.folder / "switches.jsonl"
    with path.open("w") as out:
        out.writelines(islice(_messages(points), count))
    with bench.copy("switches"):
        cost = bench.answer(SMRS, "receive", path, "--from", "CSS")
        confirmed = sum(file.read_bytes().count(b"|SP40|") for file in bench.sent.glob("*D0217*"))
    if confirmed != count:
        sys.exit(f"Expected {count} switches to be confirmed, but got {confirmed}.")
    return cost


def _messages(points: Population) -> Iterator[str]:
    for index in range(points.size):
        row = points.rows(index)[-1]
        if "energisation_status" in row and "disconnection_date" not in row:
            data = {
                "mpxn": row["mpan"],
                "registrationId": f"11111111-0000-4000-8000-{index:012}",
                "supplierMpid": "BRVO" if row["supplier"] == "ALFA" else "ALFA",
                "supplyStartDate": str(points.today + timedelta(days=1)),
            }
            envelope = {
                "eventId": f"22222222-0000-4000-8000-{index:012}",
                "eventType": "RegistrationSecuredActiveSynchronisation",
                "eventDate": NOW.isoformat(),
            }
            yield json.dumps(envelope | {"data": data}) + "\n"
