"""Admitting parties, their keys and their calls, with no shell."""

import uuid

import pytest
from django.contrib.sessions.models import Session

from smrs.parties.identity import CONDITIONS
from smrs.parties.models import ApiKey, Party
from tests import factories
from tests.admin.pages import parse
from tests.api import world
from tests.factories import MPAN

CHECKED = {"conditions": list(CONDITIONS), "evidence": "Elexon's letter of 1 June"}


@pytest.fixture
def manager(bare, member):
    return member("manager")


@pytest.fixture
def party(bare):
    return factories.PartyFactory()


def status(key):
    return world.client_with(key).get("/api/v1/me/").status_code


@pytest.mark.requirement("OPS-08")
@pytest.mark.parametrize("missing", CONDITIONS)
def test_a_supplier_needs_every_condition_and_an_aggregator_all_but_the_erds(manager, missing):
    checked = CHECKED | {"conditions": list(CONDITIONS.keys() - {missing})}

    page = parse(manager.act("parties_party_admit", party="NEWS:X", **checked))
    manager.act("parties_party_admit", party="NEWS:B", **checked)

    assert CONDITIONS[missing] in page.part("refusal").text
    admitted = [str(one) for one in Party.objects.filter(mpid="NEWS")]
    assert admitted == (["NEWS:B"] if missing == "erds" else [])


@pytest.mark.requirement("OPS-08")
def test_a_party_is_admitted_numbered_leaves_and_rejoins(manager):
    page = manager.act("parties_party_admit", party="news:x", **CHECKED)["Location"]
    number = Party.objects.get(mpid="NEWS").pk
    manager.act("parties_party_numbers", number, last_file=41, last_instruction=900)
    shown = manager.follow(page).part("admission").text
    assert "Last file sent 41 Last instruction sent 900" in shown
    assert "It is qualified for the ERDS. Evidence Elexon's letter" in shown

    manager.act("parties_party_leave", number, from_date="15/06/2026", reason="Licence revoked")
    assert "since 15 Jun 2026: Licence revoked" in manager.follow(page).part("leaving").text
    assert [cells[0] for cells in manager.listed("parties_party", kind="left")] == ["NEWS:X"]

    manager.act("parties_party_rejoin", number, **CHECKED)
    assert not manager.follow(page).part("leaving")


def test_a_key_is_shown_once_and_kept_nowhere(manager, party):
    form = {"token": uuid.uuid4(), "label": "Billing", "scope": "read"}

    response = manager.post("parties_party_issue", party.pk, data=form)
    again = manager.post("parties_party_issue", party.pk, data=form)

    key = parse(response).part("key").text
    assert (status(key), again.status_code, ApiKey.objects.count()) == (200, 302, 1)
    assert "no-store" in response["Cache-Control"]
    sessions = [one.get_decoded() for one in Session.objects.all()]
    kept = [world.stored(), sessions, response.headers, response.cookies, again.headers]
    assert key not in f"{kept} {manager.follow(again['Location']).text}"


def test_a_key_is_rotated_and_then_revoked(manager, party):
    old = world.key_for("ALFA:X")
    number = ApiKey.objects.get().pk

    new = parse(manager.act("parties_apikey_rotate", number, overlap_days=7)).part("key").text

    assert (status(old), status(new)) == (200, 200)
    assert [cells[0] for cells in manager.listed("parties_apikey", state="expiring")] == [old[:12]]
    manager.act("parties_apikey_revoke", number)
    assert (status(old), status(new)) == (401, 200)


@pytest.mark.requirement("OPS-07")
def test_an_auditor_finds_who_read_a_point_at_their_own_distributors(service, member):
    service.import_rows()
    factories.DistributorFactory(mpid="OTHR", short_code="98")
    keys = [world.key_for("ALFA:X"), world.key_for("BRVO:X"), world.key_for("CHRL:X", "OTHR")]
    for key in keys:
        world.client_with(key).get(f"/api/v1/metering-points/{MPAN}/")
        status(key)
    auditor = member("auditor", of=[service.distributor])

    def found(words, **more):
        rows = auditor.listed("parties_apicall", q=words, **more)
        return [(cells[1], cells[3], cells[5]) for cells in rows]

    assert found(MPAN) == [("BRVO:X", "GET point", "404"), ("ALFA:X", "GET point", "200")]
    assert found(MPAN, kind="reads") == [("ALFA:X", "GET point", "200")]
    assert found("alfa me 15/06/2026") == [("ALFA:X", "GET me", "200")]
    assert len(found(keys[1][:12])) == 2
    assert found("16/06/2026") == found("CHRL:X") == []
    assert [cells[1] for cells in auditor.listed("parties_apikey")] == ["ALFA:X", "BRVO:X"]
