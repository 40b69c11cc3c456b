from datetime import date

import pytest

from smrs.register import party_feed
from tests import factories
from tests.factories import MPAN, change, mpan, row
from tests.smrs.register.writing import elsewhere, save, set_mtc, uncommitted, until_blocked

FEED = "/api/v1/feed/"
JULY = date(2026, 7, 1)
FROM_JULY = {"from_date": "2026-07-01", "last_day": None}


def entries(client, **query):
    return client.get(FEED, query).json()["results"]


def mtcs(client, after=0):
    found = entries(client, after=after)
    return [(e["number"], c["new"]) for e in found for c in e["changed"] if c["item"] == "mtc"]


@pytest.mark.requirement("OPS-07")
def test_each_party_hears_what_a_change_did_to_its_own_view(service, client_for):
    service.import_rows()
    service.receive(change(mtc="802"), change(JULY, data_aggregator="NDAB"))
    stamp = {"mpan": MPAN, "recorded_at": "2026-06-15T09:00:00Z", "number": 1, "changed": []}

    assert entries(client_for("NDAA:B")) == [stamp | {"gained": [], "lost": [FROM_JULY]}]
    assert entries(client_for("NDAB:B")) == [stamp | {"gained": [FROM_JULY], "lost": []}]
    assert entries(client_for("BRVO:X")) == []
    _, second = entries(client_for("ALFA:X"))
    assert second["changed"] == [
        {"item": "data_aggregator", **FROM_JULY, "old": "NDAA", "new": "NDAB"},
        {"item": "data_aggregator_from", **FROM_JULY, "old": "2026-01-01", "new": "2026-07-01"},
    ]


def test_a_withdrawn_switch_is_a_gain_and_then_a_loss(service, client_for):
    service.import_rows()
    before = service.timeline()
    save(service.distributor, lambda point: factories.with_switch(point, JULY))
    save(service.distributor, lambda point: before)

    found = [(one["gained"], one["lost"]) for one in entries(client_for("BRVO:X"))]
    assert found == [([FROM_JULY], []), ([], [FROM_JULY])]
    assert b"BRVO" not in client_for("ALFA:X").get(FEED).content


def test_it_is_paged_and_numbered_without_gaps_among_others_changes(
    service, client_for, monkeypatch
):
    monkeypatch.setattr(party_feed, "SEARCHED_AT_ONCE", 5)
    monkeypatch.setattr(party_feed, "COMPARED_AT_ONCE", 2)
    service.import_rows(row(1), row(2, supplier="BRVO"))
    for value in "001", "002", "003":
        for number in 2, 2, 1:
            set_mtc(service.distributor, value, mpan=mpan(number))
    client = client_for("ALFA:X")

    first = client.get(FEED, {"limit": 2}).json()
    second = client.get(first["next"]).json()

    assert ([one["number"] for one in first["results"]], first["last"]) == ([1, 2], 2)
    assert (len(second["results"]), second["last"], second["next"]) == (1, 3, None)
    assert mtcs(client) == [(1, "001"), (2, "002"), (3, "003")]
    assert client.get(FEED, {"after": 3}).json() == {"results": [], "next": None, "last": 3}


def test_a_change_that_commits_late_is_not_skipped(transactional_db, service, client_for):
    service.import_rows(row(1), row(2))
    client = client_for("ALFA:X")

    with uncommitted(lambda: set_mtc(service.distributor, "044", mpan=mpan(1))):
        set_mtc(service.distributor, "845", mpan=mpan(2))
        assert mtcs(client) == [(1, "845")]
        assert mtcs(client, after=1) == []
    assert mtcs(client, after=1) == [(2, "044")]

    set_mtc(service.distributor, "801")
    party = factories.PartyFactory()
    with (
        uncommitted(lambda: party_feed.after(party, 2, 10)) as commit,
        elsewhere(lambda: party_feed.after(party, 2, 10)),
    ):
        until_blocked()
        commit()
    assert mtcs(client, after=2) == [(3, "801")]  # Two readers at once wrote it up only once.


def test_the_distributor_alone_gets_the_details_of_every_change(service, client_for):
    service.import_rows()
    service.receive(change(JULY, data_aggregator="NDAB"))
    url = f"{FEED}distributor/"

    [found] = client_for("DEMO:R").get(url).json()["results"]

    assert (found["mpan"], found["actor"]) == (MPAN, "ALFA:X")
    assert [(one["old"], one["new"], one["old_last_day"]) for one in found["values"]] == [
        ("NDAA", "NDAB", "2026-06-30")
    ]
    assert client_for("DEMO:R").get(url, {"after": found["number"]}).json()["results"] == []
    assert [client_for(one).get(url).status_code for one in ("ALFA:X", "ELSE:R")] == [403, 403]
