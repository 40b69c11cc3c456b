from datetime import date, timedelta

import pytest

from tests import factories
from tests.factories import MPAN, NOW, change, row

URL = f"/api/v1/metering-points/{MPAN}/"
JULY = date(2026, 7, 1)


@pytest.fixture
def switching(service):
    """CHRL until 2025, ALFA now, and BRVO from July with another aggregator."""
    service.import_rows(
        row(supplier="CHRL", supply_start_date=factories.CREATED),
        row(from_date=factories.SSD),
        row(from_date=JULY, supplier="BRVO", supply_start_date=JULY, data_aggregator="NDAB"),
    )


@pytest.mark.requirement("REG-32")
def test_a_supplier_reads_its_point_as_the_register_files_columns(service, switching, client_for):
    body = client_for("ALFA:X").get(URL).json()

    assert {name: value or "" for name, value in body.items()} == service.export()[0]
    assert (body["supplier"], body["profile_class"], body["supply_end_date"]) == (
        "ALFA",
        "01",
        "2026-06-30",
    )


@pytest.mark.requirement("REG-32")
def test_a_gaining_supplier_sees_the_point_as_it_will_get_it(switching, client_for):
    response = client_for("BRVO:X").get(URL)

    assert (response.json()["supplier"], response.json()["from_date"]) == ("BRVO", "2026-07-01")
    assert b"ALFA" not in response.content


@pytest.mark.requirement("REG-32", "OPS-07")
@pytest.mark.parametrize(
    ("party", "visible"),
    [
        ("CHRL:X", {"2025-12-31"}),
        ("ALFA:X", {"", "2026-01-01", "2026-06-30"}),
        ("BRVO:X", {"", "2026-07-01"}),
        ("DLTA:X", set()),
        ("NDAA:B", {"", "2025-12-31", "2026-01-01", "2026-06-30"}),
        ("NDAB:B", {"", "2026-07-01"}),
        ("NDAA:A", set()),
        ("ALFA:M", set()),
        ("ALFA:Z", set()),
        ("ELSE:R", set()),
        ("DEMO:R", {"", "2025-12-31", "2026-01-01", "2026-06-30", "2026-07-01"}),
    ],
)
def test_a_party_sees_only_its_own_days(switching, client_for, party, visible):
    client = client_for(party)
    unknown = client.get(f"/api/v1/metering-points/{factories.mpan(2)}/")

    for day in "", "2019-01-01", "2025-12-31", "2026-01-01", "2026-06-30", "2026-07-01":
        response = client.get(URL, {"on": day})
        assert response.status_code == (200 if day in visible else 404), day
        assert day in visible or response.content == unknown.content


@pytest.mark.requirement("OPS-07")
def test_an_agent_sees_only_the_items_of_its_role(switching, client_for):
    aggregator, operator = (client_for(party).get(URL).json() for party in ("NDAA:B", "MOPA:M"))

    assert aggregator["data_collector"] == "NDCA"
    assert {"address_1", "postcode", "meter_operator"}.isdisjoint(aggregator)
    assert operator["address_1"] == "1 MILL ROAD"
    assert "green_deal_start_date" not in operator


@pytest.mark.requirement("REG-28")
def test_a_key_for_another_distributor_sees_nothing_here(switching, client_for):
    factories.DistributorFactory(mpid="ELSE", short_code="98")

    assert client_for("ALFA:X", "--distributor", "ELSE").get(URL).status_code == 404


def test_known_at_gives_what_was_held_then(service, switching, client_for):
    service.set_clock(NOW + timedelta(hours=1))
    service.receive(change(energisation_status="D"))
    client = client_for("ALFA:X")

    assert client.get(URL).json()["energisation_status"] == "D"
    assert (
        client.get(f"{URL}?known_at=2026-06-15T10:59:59+01:00").json()["energisation_status"] == "E"
    )
    assert client.get(URL, {"known_at": "2026-06-15T08:59:59Z"}).status_code == 404


@pytest.mark.parametrize(
    "query", [{"on": "2026-02-30"}, {"on": "\x00"}, {"known_at": "0001-01-01"}, {"at": "1"}]
)
def test_a_bad_parameter_is_named(switching, client_for, query):
    response = client_for("ALFA:X").get(URL, query)

    assert (response.status_code, response["Content-Type"]) == (400, "application/problem+json")
    assert list(response.json()["errors"]) == list(query)


@pytest.mark.parametrize("text", ["1", "9" * 40, "abc", "%00", "9921345678906"])
def test_what_is_no_mpan_is_not_found(client_for, text):
    assert client_for("ALFA:X").get(f"/api/v1/metering-points/{text}/").status_code == 404
