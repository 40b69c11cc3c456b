import csv
import io
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import pytest

from smrs.register import portfolio
from smrs.register.timeline import Meter
from tests import factories
from tests.factories import HH, MPAN, NOW, change, mpan, row
from tests.smrs.register.writing import save

LIST = "/api/v1/metering-points/"
POINT = f"{LIST}{MPAN}/"
JULY = date(2026, 7, 1)
LATER = NOW + timedelta(hours=1)


@pytest.fixture
def market(service):
    """ALFA has 1 to 4 and 7, lost 5 and will gain 6. BRVO has 8, and nobody 9."""
    brvo = {"supplier": "BRVO"}
    service.import_rows(
        row(1),
        row(2, postcode="ZZ2 2ZZ", data_aggregator="NDAB"),
        row(3, HH, meter_operator="MOPB"),
        row(4, {}),
        row(5),
        row(5, from_date="2026-03-01", supply_start_date="2026-03-01", **brvo),
        row(6, **brvo),
        row(6, from_date=JULY, supply_start_date=JULY),
        row(7, disconnection_date="2026-05-01", energisation_status="D"),
        row(8, **brvo),
        row(9, {}, supplier=None, supply_start_date=None),
    )


def listed(client, **query):
    """The numbers of the points on every page."""
    found, page = [], client.get(LIST, query).json()
    while True:
        found += [int(one["mpan"][2:12]) for one in page["results"]]
        if not page["next"]:
            return found
        page = client.get(page["next"]).json()


@pytest.mark.requirement("REG-32")
def test_the_list_is_the_partys_own_points_however_it_is_filtered_or_paged(market, client_for):
    clients = {party: client_for(party) for party in ("ALFA:X", "NDAA:B", "DEMO:R", "MAPA:8")}

    for party, query, expected in [
        ("ALFA:X", {}, [1, 2, 3, 4, 6, 7]),
        ("ALFA:X", {"on": "2026-06-15"}, [1, 2, 3, 4, 7]),
        ("ALFA:X", {"on": "28/02/2026"}, [1, 2, 3, 4, 5, 7]),
        ("ALFA:X", {"status": "Traded"}, [1, 2, 3, 6]),
        ("ALFA:X", {"status": "Registered"}, [4]),
        ("ALFA:X", {"status": "Disconnected"}, [7]),
        ("ALFA:X", {"status": "Disconnected", "on": "2026-04-30"}, []),
        ("ALFA:X", {"postcode": "zz2 2zz"}, [2]),
        ("ALFA:X", {"agent": "MOPB"}, [3]),
        ("ALFA:X", {"agent": "ndab", "role": "data_aggregator"}, [2]),
        ("ALFA:X", {"agent": "NDAB", "role": "data_collector"}, []),
        ("ALFA:X", {"agent": "BRVO"}, []),
        ("NDAA:B", {}, [1, 5, 6, 7, 8]),
        ("NDAA:B", {"agent": "BRVO", "role": "supplier"}, [5, 6, 8]),
        ("NDAA:B", {"agent": "MOPA"}, []),
        ("DEMO:R", {}, [1, 2, 3, 4, 5, 6, 7, 8, 9]),
        ("DEMO:R", {"status": "New"}, [9]),
        ("MAPA:8", {}, []),
    ]:
        for limit in 2, 100:
            assert listed(clients[party], **query, limit=limit) == expected, (party, query)


@pytest.mark.requirement("OPS-07")
def test_a_bad_filter_or_one_on_an_unseen_item_is_named(market, client_for):
    client = client_for("NDAA:B")

    for name, text, more in [
        ("postcode", "ZZ1 1ZZ", {}),
        ("role", "meter_operator", {"agent": "MOPA"}),
        ("role", "supplier", {}),
        ("status", "Live", {}),
        ("cursor", "9" * 30, {}),
        ("limit", "0", {}),
        ("changed_since", "yesterday", {}),
        ("mtc", "801", {}),
    ]:
        response = client.get(LIST, {name: text, **more})
        assert (response.status_code, list(response.json()["errors"])) == (400, [name])


@pytest.mark.requirement("OPS-07")
def test_changed_since_goes_by_what_the_party_sees(service, market, client_for):
    service.set_clock(LATER)
    service.receive(change(mtc="802"), change(mpan=mpan(2), energisation_status="D"))
    service.receive(change(mpan=mpan(6), meter_operator="MOPB"), sender="BRVO")
    since = {"changed_since": LATER.isoformat()}

    assert service.timeline().values["mtc"][-1].value == "802"
    assert listed(client_for("BRVO:X"), **since) == [6]
    assert listed(client_for("ALFA:X"), **since, on="2026-06-15") == [1, 2]
    assert listed(client_for("NDAB:B"), **since) == [2]
    assert listed(client_for("NDAA:B"), **since) == []


def test_a_point_takes_one_query_and_a_page_two_besides_the_keys(
    market, client_for, django_assert_num_queries
):
    client = client_for("ALFA:X")

    with django_assert_num_queries(2):
        assert client.get(POINT).status_code == 200
    with django_assert_num_queries(3):
        assert len(client.get(LIST).json()["results"]) == 6


@pytest.mark.requirement("REG-32")
def test_the_csv_is_the_export_of_the_partys_points(service, market, client_for):
    def downloaded(party):
        response = client_for(party).get(
            "/api/v1/portfolio/", {"on": "2026-06-15"}, headers={"Accept": "text/csv"}
        )
        assert response.streaming
        return list(csv.DictReader(io.StringIO(response.getvalue().decode())))

    assert downloaded("DEMO:R") == service.export()
    assert downloaded("ALFA:X") == [one for one in service.export() if one["supplier"] == "ALFA"]


def test_no_point_is_lost_or_repeated_between_batches(service, market):
    party = factories.PartyFactory(mpid="NDAA", role="B")

    for size in 1, 2, 3:
        found = portfolio.matching(party, portfolio.Filters(), factories.TODAY, batch_size=size)
        assert [one["mpan"] for one in found] == [mpan(n) for n in (1, 5, 6, 7, 8)]


@pytest.mark.requirement("OPS-07")
def test_a_timeline_breaks_only_where_the_party_can_see_a_change(service, client_for):
    service.import_rows(
        row(),
        row(from_date="2026-02-01", mtc="802"),
        row(from_date="2026-03-01", mtc="802", energisation_status="D"),
        row(from_date=JULY, supplier="BRVO", supply_start_date=JULY, data_aggregator="NDAB"),
    )

    def days(party):
        found = client_for(party).get(f"{POINT}timeline/").json()["results"]
        return [(one["from_date"][5:], one["last_day"] and one["last_day"][5:]) for one in found]

    assert days("ALFA:X") == [("01-01", "01-31"), ("02-01", "02-28"), ("03-01", "06-30")]
    assert days("NDAA:B") == [("01-01", "02-28"), ("03-01", "06-30")]
    assert days("BRVO:X") == [("07-01", None)]
    assert client_for("NDAA:B").get(POINT, {"on": "2026-02-10"}).json()["from_date"] == "2026-01-01"
    assert client_for("CHRL:X").get(f"{POINT}timeline/").status_code == 404


@pytest.mark.requirement("OPS-07")
def test_a_supplier_that_has_left_keeps_the_undated_items_as_it_left_them(service, client_for):
    service.import_rows(row(smets_version="S1"))
    save(service.distributor, lambda point: factories.with_switch(point, JULY))
    service.set_clock(datetime(2026, 8, 3, tzinfo=UTC))
    since = {"smets_version": "S2", "postcode": "ZZ3 3ZZ", "disconnection_date": date(2026, 8, 1)}
    save(service.distributor, lambda point: replace(point, details={**point.details, **since}))
    old, new = client_for("ALFA:X"), client_for("BRVO:X")

    assert [old.get(POINT, {"on": "2026-06-30"}).json()[n] for n in since] == [
        "S1",
        "ZZ1 1ZZ",
        None,
    ]
    assert [new.get(POINT).json()[name] for name in since] == ["S2", "ZZ3 3ZZ", "2026-08-01"]
    assert listed(old, on="2026-06-30", postcode="ZZ1 1ZZ") == [1]
    assert listed(old, on="2026-06-30", postcode="ZZ3 3ZZ") == []


@pytest.mark.requirement("OPS-07")
def test_known_at_does_not_bring_back_a_withdrawn_registration(service, client_for):
    service.import_rows()
    before = service.timeline()
    save(service.distributor, lambda point: factories.with_switch(point, JULY))
    gaining, losing, then = client_for("BRVO:X"), client_for("ALFA:X"), {"known_at": NOW}
    assert gaining.get(POINT, then).status_code == 200

    service.set_clock(LATER)
    save(service.distributor, lambda point: before)

    for route in "", "timeline/", "meters/":
        assert gaining.get(POINT + route, then).status_code == 404
    assert losing.get(POINT, {"on": JULY}).json()["supplier"] == "ALFA"
    assert losing.get(POINT, {"on": JULY, **then}).status_code == 404


@pytest.mark.requirement("OPS-07")
def test_meters_are_those_of_the_partys_own_days(service, client_for):
    service.import_rows()
    start, july, august = factories.CREATED, date(2026, 7, 10), date(2026, 8, 1)
    meters = (
        Meter("OLD", start, start, "MAPA", "N", august),
        Meter("OLD", start, july, "MAPB", "N", august),
        Meter("NEW", august, august, "MAPA"),
    )
    save(service.distributor, lambda p: replace(factories.with_switch(p, JULY), meters=meters))

    def seen(party):
        response = client_for(party).get(f"{POINT}meters/")
        names = "serial_number", "asset_provider", "removal_date"
        found = response.json().get("results")
        return [tuple(map(one.get, names)) for one in found] if found else response.status_code

    assert seen("ALFA:X") == [("OLD", "MAPA", None)]
    assert seen("BRVO:X")[1:] == [("OLD", "MAPB", "2026-08-01"), ("NEW", "MAPA", None)]
    assert seen("MAPA:8") == [("OLD", "MAPA", None), ("NEW", "MAPA", None)]
    assert seen("MAPB:8") == [("OLD", "MAPB", "2026-08-01")]
    assert (seen("MAPC:8"), seen("CHRL:X"), seen("NDAA:B")) == (404, 404, 403)
