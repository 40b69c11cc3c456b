"""Suppliers' requests for additional points, as a test makes them."""

from datetime import date, time

from registration.point_requests.models import PointRequest
from smrs.cases.models import Case
from smrs.core import clock, usecases
from tests import factories
from tests.factories import MPAN, NOW, TODAY


def export(**cells):
    meter = {"serial_number": "EX123", "installation_date": "2026-01-05"}
    return {"kind": "export", "import_mpan": MPAN, "microgeneration": "Solar PV"} | meter | cells


def related(**cells):
    return {"kind": "related", "import_mpan": MPAN} | cells


def unrelated(**cells):
    place = {"address_1": "FLAT 2, THE BARN", "postcode": "ZZ3 3ZZ"}
    return {"kind": "import", "reason": "Divided into flats"} | place | cells


def table(*requests):
    return factories.table(
        *({"supplier": "ALFA", "received_at": clock.now().isoformat()} | one for one in requests)
    )


def upload(service, *requests, options=()):
    return service.run("additional", "upload", service.file(table(*requests), "sdes.csv"), *options)


def logged(service, request):
    upload(service, request)
    return latest()


def latest():
    return PointRequest.objects.latest("id")


def do(service, action, request, *options):
    service.run("additional", action, request.pk, *options)
    request.refresh_from_db()


def on(service, day):
    """Stand the clock at noon."""
    service.set_clock(clock.london_instant(date.fromisoformat(str(day)), time(12)))


def cases():
    """The last day of each open case, by its key less any number."""
    found = Case.objects.filter(closed_at=None, key__regex="(point|bulk) request")
    return sorted((one.key.rpartition(" ")[0], str(clock.london_date(one.due_at))) for one in found)


def fill(service, text):
    """A table, a bulk request and its requests, with this text wherever there can be any."""
    usecases.set_option("bulk_export_threshold", "2", from_date=TODAY, reason="A test")
    said = {"microgeneration": text, "reason": text, "received_at": NOW.isoformat()}
    upload(service, export(**said), export(**said, reference=text))
    dates = (f"--{step}-by={TODAY}" for step in ("decide", "create", "register"))
    service.run("additional", "agree", latest().bulk_id, *dates, "--agreement", text)
    do(service, "query", latest(), "--missing", text)
