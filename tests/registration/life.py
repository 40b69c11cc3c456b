"""The distributor and CSS, as a test plays them."""

import json
from itertools import count

from django.conf import settings

from smrs.cases.models import Case
from tests import factories
from tests.factories import MPAN, TODAY

_ids = count(1)
_TYPES = {
    "pending": "RegistrationPendingSynchronisation",
    "secured": "RegistrationSecuredActiveSynchronisation",
    "cancelled": "RegistrationCancelledSynchronisation",
    "refresh": "RegistrationEventSynchronisation",
    "deactivated": "RegistrationDeactivationNotice",
}


def act(action, from_date=TODAY, **cells):
    return {"action": action, "mpan": MPAN, "from_date": from_date, **cells}


def create(**cells):
    usual = {"address_1": "1 MILL ROAD", "postcode": "ZZ1 1ZZ", "gsp_group": "_H", "llfc": "100"}
    return act("create", **usual | cells)


def event(kind, supplier, start, event_id=None, **data):
    usual = {"mpxn": MPAN, "registrationId": f"{supplier}-{start}", "supplierMpid": supplier}
    return {
        "eventId": event_id or f"event-{next(_ids)}",
        "eventType": _TYPES[kind],
        "eventDate": factories.NOW.isoformat(),
        "data": usual | {"supplyStartDate": str(start)} | data,
    }


def from_distributor(service, *rows, options=()):
    """Returns each row's outcome. A note makes each file differ, so that none is a duplicate."""
    path = service.file(factories.table(*({**row, "notes": next(_ids)} for row in rows)))
    shown = service.run("receive", path, "--from", "DEMO:R", "--json", *options).out
    return json.loads(shown)["instructions"]


def from_css(service, *events, options=()):
    lines = (one if isinstance(one, str) else json.dumps(one) for one in events)
    shown = service.run(
        "receive", service.file("\n".join(lines)), "--from", "CSS", "--json", *options
    )
    return json.loads(shown.out)["instructions"]


def rules(outcome, kind="reasons"):
    return {finding["rule"] for finding in outcome[kind]}


def news(service):
    """Run `work`, and take what it delivers: records by flow and recipient, and CSS's messages."""
    sent = {}
    for file in service.work():
        sent.setdefault((file.flow, file.recipient), []).extend(file.records[1:])
        file.path.unlink()
    for path in sorted((settings.SMRS_GATEWAY / "out" / "css").iterdir()):
        sent.setdefault("CSS", []).extend(map(json.loads, path.read_text().splitlines()))
        path.unlink()
    return sent


def told_css(sent):
    return [(one["messageType"], one["data"].get("rmpStatus")) for one in sent.get("CSS", ())]


def open_cases():
    return [f"{case.title}\n{case.detail}" for case in Case.objects.filter(closed_at=None)]
