"""The same instructions by file and by JSON leave the same register and tell others the same."""

import pytest
from django.db import transaction

from registration.models import Outcome
from registration.sandbox import traffic
from registration.sandbox.population import Population
from smrs.register import reading, records
from tests import factories
from tests.api.sending import batch, post, send
from tests.factories import MPAN, NOW, TODAY, mpan, row
from tests.registration.others.sending import delivered, flow_file


def result(service, sender, deliver):
    """What follows from `deliver`, which is then undone."""
    with transaction.atomic():
        deliver()
        told = {key: one for key, one in delivered(service).items() if key[1] != sender}
        verdicts = [
            (one.mpan, one.accepted, [(each["code"], each["rule"]) for each in one.reasons])
            for one in Outcome.objects.order_by("pk")
        ]
        points = [
            [*records.history(point), *records.meters(point)]
            for point in reading.every_timeline(service.distributor)
        ]
        transaction.set_rollback(True)
    return verdicts, points, told


def test_a_suppliers_traffic(service, client_for):
    points = Population("99", 150, TODAY)
    points.write_register(service.folder / "register.csv")
    service.run("register", "import", service.folder / "register.csv")
    alfa, asked = client_for("ALFA:X"), list(traffic.requests(points, "ALFA", TODAY, mistakes=0.2))
    file = "".join(traffic.d0205("ALFA", "DEMO", 1, NOW, asked))
    entries = [{"mpan": one.mpan, "from_date": one.day, **one.values} for one in asked]

    by_file = result(service, "ALFA:X", lambda: post(alfa, "files/", file))

    verdicts, _, told = by_file
    assert [accepted for _, accepted, _ in verdicts] == [one.is_good for one in asked]
    assert {accepted for _, accepted, _ in verdicts} == {True, False}
    assert {("D0209", "NDAA:B"), "SupplierArrangedAppointments"} <= told.keys()
    assert result(service, "ALFA:X", lambda: batch(alfa, entries)) == by_file
    singly = result(service, "ALFA:X", lambda: [send(alfa, e, mpan=e["mpan"]) for e in entries])
    assert singly == by_file


NEW = {"serial_number": "NEW1", "meter_type": "S2A", "asset_provider": "MAPB"}
NEW |= {"installation_date": "2026-06-12", "location": "H", "register_digits": 5}
OLD = {"serial_number": "OLD1", "removal_date": "2026-06-12", "asset_provider": "MAPA"}
OTHER_FLOWS = {
    "related-points": (
        "D0386",
        "ALFA:X",
        [f"18M|{MPAN}|C|1", f"19M|{mpan(2)}|A"],
        {"action": "create", "add": [mpan(2)]},
    ),
    "meter-details": (
        "D0312",
        "MOPA:M",
        [f"11D|{MPAN}", "12D|NEW1|S2A|MAPB|20260612|H||5", "13D|OLD1|20260612|MAPA|"],
        {"installed": [NEW], "removed": [OLD]},
    ),
    "asset-provider": (
        "D0304",
        "MOPA:M",
        ["77C|MAPB|20260612", f"78C|{MPAN}||||", "79C|OLD1|ACME|"],
        {"asset_provider": "MAPB", "from_date": "2026-06-12", "serial_numbers": ["OLD1"]},
    ),
    "dcc-flag": (
        "D0350",
        "DCCO:Z",
        ["81H|1", f"82H|1|DC01|{MPAN}|A|20260612|ALFA"],
        {"dcc_service_flag": "A", "from_date": "2026-06-12", "supplier": "ALFA"},
    ),
    "green-deal": (
        "D0324",
        "GDCC:Z",
        [f"03H|{MPAN}|1", "04H|20260601|20360531"],
        {"green_deal_start_date": "2026-06-01", "green_deal_end_date": "2036-05-31"},
    ),
    "changes": (
        None,
        "DEMO:R",
        None,
        {"from_date": "2026-06-15", "llfc": "104", "address_2": "ELY"},
    ),
}


@pytest.fixture
def metered(service):
    meter = {"mpan": MPAN, "serial_number": "OLD1", "installation_date": "2021-03-01"}
    meters = service.file(factories.table(meter | {"asset_provider": "MAPA"}))
    service.import_rows(row(1), row(2), options=["--meters", meters])
    return service


@pytest.mark.parametrize("kind", OTHER_FLOWS)
def test_each_other_flow(metered, client_for, kind):
    flow, sender, lines, body = OTHER_FLOWS[kind]
    client, entry = client_for(sender), body | {"mpan": MPAN}
    file = (
        flow_file(flow, sender, lines) if flow else factories.table({"action": "change", **entry})
    )
    untouched = result(metered, sender, lambda: None)

    by_file = result(metered, sender, lambda: post(client, "files/", file))

    assert by_file[0] == [(MPAN, True, [])]
    assert by_file[1] != untouched[1]
    assert result(metered, sender, lambda: send(client, body, kind=kind)) == by_file
    assert result(metered, sender, lambda: batch(client, [entry], kind=kind)) == by_file


def test_a_supplier_hears_of_unreadable_meter_details_either_way(metered, client_for):
    mopa = client_for("MOPA:M")
    file = flow_file("D0312", "MOPA:M", [f"11D|{MPAN}", "12D|NEW1|S2A|MAPB|20260631|H||5"])
    body = {"installed": [NEW | {"installation_date": "2026-06-31"}]}

    by_file = result(metered, "MOPA:M", lambda: post(mopa, "files/", file))

    assert list(by_file[2]) == [("D0312", "ALFA:X")]
    assert result(metered, "MOPA:M", lambda: send(mopa, body, kind="meter-details")) == by_file
