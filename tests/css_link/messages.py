"""What CSS and the distributor send, and what staff then see."""

import json
import uuid
from pathlib import Path

from django.conf import settings

from smrs.cases.models import Case
from tests import factories
from tests.factories import TODAY, mpan

TOMORROW = TODAY.replace(day=16)


def event(kind, number=1, start=TOMORROW, **more):
    data = {
        "mpxn": mpan(number),
        "registrationId": f"switch-{number}",
        "supplierMpid": "BRVO",
        "supplyStartDate": str(start),
    }
    event_type = f"Registration{kind}Synchronisation"
    return {"eventId": str(uuid.uuid4()), "eventType": event_type, "data": data | more}


def verdict(message_id, status="Error", description="The postcode is wrong."):
    return {
        "eventId": str(uuid.uuid4()),
        "eventType": "AsynchronousResponse",
        "correlationId": message_id,
        "eventStatus": status,
        "eventDescription": description,
    }


def as_lines(*events):
    return "".join(f"{json.dumps(one)}\n" for one in events)


def from_css(service, *events):
    service.run("receive", service.file(as_lines(*events)), "--from", "CSS")


def from_distributor(service, action, *numbers, **cells):
    rows = ({"action": action, "mpan": mpan(n), "from_date": TODAY, **cells} for n in numbers)
    path = service.file(factories.table(*rows))
    result = json.loads(service.run("receive", path, "--from", "DEMO:R", "--json").out)
    assert result["accepted"] == len(numbers), result


def move(service, postcode, *numbers):
    """Queue an Update RMP for each point."""
    from_distributor(service, "change", *numbers, postcode=postcode)


def in_folder():
    paths = sorted(Path(settings.SMRS_GATEWAY, "out", "css").iterdir())
    return [json.loads(line) for path in paths for line in path.read_text().splitlines()]


def listed(service, *options):
    return service.run("css", "messages", *options).rows


def states(service):
    return [row["state"] for row in listed(service)]


def open_cases(words="CSS"):
    return list(Case.objects.filter(closed_at=None, title__contains=words))
