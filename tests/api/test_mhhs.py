from datetime import timedelta

import pytest

from tests.api import sending, world
from tests.factories import MPAN, NOW, TODAY, mpan, row
from tests.registration import life
from tests.registration.mhhs import parties
from tests.registration.smdr import story
from tests.registration.smdr.story import MARCH

DAY = timedelta(days=1)
POINT = f"metering-points/{MPAN}/"


def client(party):
    return world.client_with(world.key_for(party))


def get(party, address, *keys):
    """The status of a refusal, or else the answer, or these keys of each result."""
    response = client(party).get(f"/api/v1/{address}")
    if response.status_code != 200:
        return response.status_code
    found = response.json()
    return [tuple(one[key] for key in keys) for one in found["results"]] if keys else found


@pytest.mark.requirement("RMP-04")
def test_the_distributor_migrates_both_ways_singly_or_in_a_batch(service):
    service.import_rows()
    own, back = client("DEMO:R"), TODAY + 9 * DAY
    body = {"from_date": TODAY, "data_service": "DSVA", **parties.SITE}

    assert sending.send(own, body, kind="migration", dry=True).status_code == 200
    assert service.timeline().mhhs == []
    assert sending.send(own, body, kind="migration").status_code == 201
    again = sending.send(own, body, kind="migration")
    assert (again.status_code, sending.reasons(again.json())[0][1]) == (422, "MIG-301")
    assert sending.send(own, {"from_date": back}, kind="reverse-migration").status_code == 201
    assert service.timeline().mhhs == [(TODAY, back)]

    moves = [life.act("migrate", back + DAY), life.act("reverse-migrate", back + 2 * DAY)]
    assert sending.streamed(sending.batch(own, moves, dry=True))["accepted"] == 2
    assert sending.batch(own, moves).status_code == 202
    service.work()
    assert service.timeline().mhhs == [(TODAY, back), (back + DAY, back + 2 * DAY)]


def test_each_party_reads_only_its_own_proposals(service):
    story.migrate(service)
    switch, address = TODAY + 5 * DAY, f"{POINT}proposals/"
    refusal = parties.answer("MSVB", code="R", text="SP001 - No contract")
    parties.send(service, parties.request("MSVB"), refusal, parties.request("DSVB"))
    before = get("ALFA:X", address)
    life.from_css(service, life.event("pending", "BRVO", switch))
    assert parties.send(service, parties.request("MOPA", switch, "COS", by="BRVO")) == [[]]

    assert get("ALFA:X", address, "provider", "stage", "answer", "lapses_on") == [
        ("DSVB", "proposed", None, "2026-06-23"),  # After five Working Days.
        ("MSVB", "rejected", "SP001 - No contract", None),
    ]
    assert get("ALFA:X", address) == before
    assert get("BRVO:X", address, "provider") == [("MOPA",)]
    assert get("MSVB:M", address, "provider") == [("MSVB",)]
    assert get("MSVA:M", address, "provider") == []
    assert [get(one, address) for one in ("DSVB:M", "MSVB:3", "CHRL:X")] == [404] * 3
    assert get("ALFA:X", "metering-points/1/proposals/") == 404


@pytest.mark.requirement("RMP-20")
def test_a_supplier_reads_the_answers_about_its_own_retrievers(service):
    story.migrate(service)
    life.from_css(service, life.event("secured", "BRVO", TODAY + 5 * DAY))
    service.set_clock(NOW + timedelta(minutes=2))
    asked = f"{POINT}smdr-checks/", "smdr", "verdict", "reason", "waited_seconds"
    assert get("ALFA:X", *asked) == [("MDRA", "waiting", None, 120)]

    story.answer(service, "Error", "No such device")
    service.set_clock(NOW + DAY)

    assert get("ALFA:X", *asked) == [("MDRA", "failed", "No such device", 120)]
    assert get("BRVO:X", *asked) == []


def test_the_list_filters_by_the_mode_on_the_day(service):
    story.migrate(service, row(1), row(2), row(3, mhhs_from=MARCH), row(4, mhhs_from=TODAY + DAY))
    life.from_distributor(service, life.act("reverse-migrate", TODAY + DAY))

    def listed(query, party="ALFA:X"):
        found = get(party, f"metering-points/?{query}", "mpan")
        return [n for n in range(1, 5) if (mpan(n),) in found]

    assert (listed("mode=mhhs"), listed("mode=legacy")) == ([1, 3], [2, 4])
    assert listed(f"mode=mhhs&on={TODAY + DAY}") == [3, 4]
    assert listed("mode=mhhs", "NDAA:B") == []
    assert listed("agent=DSVA&role=data_service") == [1]
    assert get("ALFA:X", "metering-points/?mode=new") == 400


def test_legacy_agents_see_no_day_under_mhhs_even_of_an_imported_point(bare):
    bare.import_rows(row(mhhs_from=MARCH))

    for party in "NDAA:B", "NDCA:D":
        assert get(party, POINT) == 404
        assert get(party, f"{POINT}timeline/", "last_day") == [("2026-02-28",)]
        assert get(party, "metering-points/", "mpan") == []
        assert get(party, f"{POINT}?on=2026-02-28")["mpan"] == MPAN
    assert get("MOPA:M", POINT)["mhhs_from"] == "2026-03-01"


def test_a_metering_service_sees_the_site_but_not_the_retriever(service):
    story.migrate(service)

    seen = get("MSVA:M", POINT)

    wanted = parties.SITE | {"settlement_mode": "M", "meter_operator_type": "S"}
    assert {name: seen[name] for name in wanted} == wanted
    assert (seen["data_service"], "smdr" in seen) == ("DSVA", False)
    assert get("MOPA:M", POINT) == 404


@pytest.mark.parametrize("moves", [["migrate"], ["migrate", "reverse-migrate"]])
def test_a_supplier_that_has_left_learns_of_no_later_move(service, moves):
    *earlier, later = moves
    service.import_rows()
    service.admit("BRVO:X")
    for action in earlier:
        life.from_distributor(service, life.act(action, MARCH))
    life.from_css(service, life.event("secured", "BRVO", TODAY))
    before = get("ALFA:X", f"{POINT}timeline/"), get("ALFA:X", "feed/")

    assert life.from_distributor(service, life.act(later, TODAY))[0]["accepted"]

    assert (get("ALFA:X", f"{POINT}timeline/"), get("ALFA:X", "feed/")) == before
