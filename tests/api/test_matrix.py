"""Every route, for every kind of caller. A new route must be added to the table."""

import json
import re
from datetime import timedelta
from typing import Any, NamedTuple

import pytest
from django.db import transaction
from django.urls import get_resolver

from smrs.parties import usecases
from smrs.parties.identity import PartyId
from smrs.parties.models import ApiKey
from smrs.site import openapi
from smrs.site.openapi_examples import BODIES
from tests import factories
from tests.api import world
from tests.factories import MPAN, NOW, TODAY, change

OWNER = "ALFA:X"
HOLDERS = {OWNER, "NDAA:B", "NDCA:D", "MOPA:M", "DEMO:R"}  # Of the point.
STRANGERS = {"BRVO:X", "NDAB:B", "HDAA:A", "HDCA:C", "MOPB:M", "MAPA:8", "DCCO:Z", "UMSO:3"}
ELSEWHERE = {"ALFA:X at OTHR", "NDAA:B at OTHR", "OTHR:R at OTHR"}
EVERYONE = HOLDERS | STRANGERS | ELSEWHERE
CENTRAL = HOLDERS | {"DCCO:Z"}  # The DCC may flag any point.
ANY_ROLE = "XRABCDM38Z"
DECIDED = (201, 422)  # It reached the rules.


class Route(NamedTuple):
    """Another role gets a 403. A caller not `among` these gets `otherwise`."""

    roles: str = ANY_ROLE
    among: Any = EVERYONE
    gives: tuple[int, ...] = (200,)
    body: Any = None
    otherwise: int = 404


OWN, HELD = Route(among={OWNER}), Route(among=HOLDERS)
SENDERS = {
    "changes": "XR",
    "related-points": "X",
    "green-deal": "XZ",
    "meter-details": "M",
    "asset-provider": "M",
    "dcc-flag": "Z",
}
TABLE = {
    "GET me/": Route(),
    "GET rules/": Route(),
    "GET calendar/": Route(),
    "GET outages/": Route(),
    "GET mdd/": Route(),
    "GET mdd/{table}/": Route(),
    "GET metering-points/": Route(),
    "GET metering-points/{mpan}/": HELD,
    "GET metering-points/{mpan}/timeline/": HELD,
    "GET metering-points/{mpan}/meters/": Route("XRCDM38", HOLDERS),
    "GET portfolio/": Route(),
    "POST portfolio/reconcile/": Route(body=[{"mpan": factories.mpan(3)}]),
    "GET feed/": Route(),
    "GET feed/distributor/": Route("R"),
    **{
        f"POST metering-points/{{mpan}}/{name}/": Route(
            roles, CENTRAL if name == "dcc-flag" else HOLDERS, DECIDED
        )
        for name, roles in SENDERS.items()
    },
    **{f"POST batches/{name}/": Route(roles, gives=(202,)) for name, roles in SENDERS.items()},
    "POST metering-points/{mpan}/disconnection/": Route("R", HOLDERS, DECIDED),
    "POST metering-points/{mpan}/reconnection/": Route("R", HOLDERS, DECIDED),
    "POST metering-points/{mpan}/migration/": Route("R", HOLDERS, DECIDED),
    "POST metering-points/{mpan}/reverse-migration/": Route("R", HOLDERS, DECIDED),
    "GET metering-points/{mpan}/proposals/": Route("XM3", HOLDERS),
    "GET metering-points/{mpan}/smdr-checks/": Route("X", HOLDERS),
    "POST connections/": Route("R", gives=DECIDED),
    "GET files/": Route(),
    "POST files/": Route(among={OWNER}, gives=(202,), body=factories.d0205(change(mtc="802"))),
    "GET files/summary/": Route(),
    "GET files/{id}/": OWN,
    "GET files/{id}/instructions/": OWN,
    "GET files/{id}/instructions/csv/": OWN,
    "GET mailbox/": Route(),
    "GET mailbox/last-sequence/": Route(),
    "GET mailbox/{id}/": OWN,
    "GET mailbox/{id}/raw/": OWN,
    "GET mailbox/{id}/decoded/": OWN,
    "POST mailbox/{id}/acknowledge/": OWN,
    "GET advices/": Route(),
    "GET requests/": Route(),
    "GET requests/{id}/": OWN,
    "POST requests/{id}/withdraw/": Route(among={OWNER}),
    "POST requests/selective-refresh/": Route(gives=(201,), body={"mpans": [factories.mpan(3)]}),
    "POST requests/resend/": Route(gives=DECIDED),
    "POST requests/full-refresh/": Route(gives=DECIDED),
    "POST requests/last-sequence/": Route(gives=DECIDED),
    "GET bulk-applications/": Route("X"),
    "POST bulk-applications/": Route("X", gives=(201,)),
    "GET bulk-applications/{id}/": Route("X", {OWNER}),
    "GET point-requests/": Route("X"),
    "POST point-requests/": Route("X", gives=(201,)),
    "GET point-requests/{id}/": Route("X", {OWNER}),
    "POST point-requests/{id}/answer/": Route("X", {OWNER}),
    "POST point-requests/{id}/withdraw/": Route("X", {OWNER}),
    "GET performance/{quarter}/": Route("XABR"),
    "GET damages/": Route("X"),
    "GET damages/{quarter}/": Route("X", HOLDERS | STRANGERS),
    "GET charges/": Route(),
    "GET reports/": Route(),
    "GET reports/{id}/download/": OWN,
    "GET last-resort/": Route(),
    "GET last-resort/{id}/": OWN,
    "GET last-resort/{id}/extract/": OWN,
    "POST css/messages/": Route(among=(), otherwise=401),
}
READS_BY_POST = {"POST portfolio/reconcile/"}


def body_of(name):
    """By default the document's own example, which is so shown to be well formed."""
    method, route = name.split()
    return TABLE[name].body or (BODIES.get(route) if method == "POST" else None)


@pytest.fixture
def send(service):
    """Returns the status and the body. Whatever is `undone` leaves the world as it was."""
    names = world.build(service)
    other = factories.DistributorFactory(mpid="OTHR", short_code="98")
    usecases.admit(other, [PartyId("OTHR", "R")], now=NOW)

    def call(client, name, undone=False):
        method, route = name.split()
        address = re.sub(r"\{\w+\}", str(names.get(route.split("/")[0])), route)
        body = body_of(name)
        kind = "text/plain" if isinstance(body, str) else "application/json"
        data = body if isinstance(body, str) else "" if body is None else json.dumps(body)
        with transaction.atomic():
            response = client.generic(method, f"/api/v1/{address}", data, kind)
            content = response.getvalue()
            transaction.set_rollback(undone)
        return response.status_code, content

    return call


def client_of(caller, **terms):
    party, _, at = caller.partition(" at ")
    return world.client_with(world.key_for(party, at or "DEMO", **terms))


def refusal(caller, name):
    route = TABLE[name]
    if caller[5] not in route.roles:
        return 403
    if name == "POST files/" and caller != OWNER:  # Its header names ALFA, and is to DEMO.
        return 422 if caller.startswith(OWNER) else 403
    return None if caller in route.among else route.otherwise


def is_kept_though_refused(name, status):
    """What a party sends is evidence, so it is stored even if it is for another's point."""
    return name == "POST files/" or (name.startswith("POST metering-points") and status == 404)


def test_the_table_has_every_route():
    paths = openapi.document()["paths"]
    _, api = get_resolver().namespace_dict["api"]
    addresses = {name for name in api.reverse_dict if isinstance(name, str)} - {"schema", "docs"}

    assert {f"{how.upper()} {path[8:]}" for path in paths for how in paths[path]} == set(TABLE)
    assert len(addresses) == len(paths)  # So none is hidden from the document.


@pytest.mark.requirement("OPS-07")
def test_each_party_gets_its_own_and_a_refusal_changes_nothing(send):
    clients = {caller: client_of(caller) for caller in sorted(EVERYONE)}
    before, wrong, evidence = world.stored(), [], []

    for caller, client in clients.items():
        for name, route in TABLE.items():
            refused = refusal(caller, name)
            if refused and is_kept_though_refused(name, refused):
                evidence.append((caller, name, refused))
                continue
            status, content = send(client, name, undone=not refused)
            if status not in ([refused] if refused else route.gives):
                wrong.append((caller, name, status, content[:200]))
            is_secret = MPAN.encode() in content or b"MILL ROAD" in content
            if is_secret and caller not in CENTRAL:
                wrong.append((caller, name, "told", content[:200]))

    assert not wrong, wrong
    assert world.stored() == before
    register = world.stored("register")
    assert [(who, name, send(clients[who], name)[0]) for who, name, _ in evidence] == evidence
    assert world.stored("register") == register


@pytest.mark.requirement("OPS-07", "OPS-08")
def test_a_key_that_is_missing_revoked_expired_or_a_leavers_opens_nothing(service, send):
    clients = {
        "none": world.client_with(None),
        "unknown": world.client_with("smrs_" + "x" * 43),
        "revoked": client_of(OWNER, label="Revoked"),
        "expired": client_of(OWNER, last_day=TODAY),
        "left": client_of("NDAA:B"),
        "css": client_of("CSS"),
    }
    usecases.revoke_key(ApiKey.objects.get(label="Revoked").pk, now=NOW)
    tomorrow = TODAY + timedelta(days=1)
    service.run(
        "parties",
        "leave",
        "NDAA:B",
        "--from",
        tomorrow,
        "--reason",
        "Shut",
        "--distributor",
        "DEMO",
    )
    service.set_clock(NOW + timedelta(days=1))
    before = world.stored()

    opened = {
        (kind, name)
        for kind, client in clients.items()
        for name in TABLE
        if send(client, name, undone=(kind, name) == ("css", "POST css/messages/"))[0] != 401
    }

    assert opened == {("css", "POST css/messages/")}
    assert world.stored() == before


@pytest.mark.parametrize("caller", [OWNER, "DEMO:R"])
def test_a_read_only_key_reads_all_that_a_write_key_does_and_writes_nothing(send, caller):
    reader, writer = client_of(caller, scope="read"), client_of(caller)
    reads = {name for name in TABLE if name.startswith("GET")} | READS_BY_POST
    before = world.stored()

    for name in reads:
        assert send(reader, name, undone=True)[0] == send(writer, name, undone=True)[0], name
    for name in TABLE.keys() - reads - {"POST css/messages/"}:
        status, content = send(reader, name)
        assert (status, json.loads(content)["code"]) == (403, "read-only-key"), name
    assert world.stored() == before


def test_every_route_refuses_an_unknown_parameter(service):
    client, css = client_of("DEMO:R"), client_of("CSS")

    for name in TABLE:
        method, route = name.split()
        address = re.sub(r"\{\w+\}", "1", f"/api/v1/{route}?colour=red")
        problem = (css if "css" in route else client).generic(method, address).json()
        assert problem["errors"] == {"colour": ["There is no such parameter."]}, name
