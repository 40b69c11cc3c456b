import pytest
from django.core.management import CommandError
from django.test import Client
from django.urls import get_resolver

from smrs.parties.models import ApiKey
from tests import factories

KINDS = "changes related-points green-deal meter-details asset-provider dcc-flag".split()
ROUTES = {
    "point": f"/api/v1/metering-points/{factories.MPAN}/",
    "points": "/api/v1/metering-points/",
    "point-timeline": f"/api/v1/metering-points/{factories.MPAN}/timeline/",
    "point-meters": f"/api/v1/metering-points/{factories.MPAN}/meters/",
    "point-proposals": f"/api/v1/metering-points/{factories.MPAN}/proposals/",
    "point-smdr-checks": f"/api/v1/metering-points/{factories.MPAN}/smdr-checks/",
    "point-requests": "/api/v1/point-requests/",
    "point-request": "/api/v1/point-requests/1/",
    "point-request-answer": "/api/v1/point-requests/1/answer/",
    "point-request-withdraw": "/api/v1/point-requests/1/withdraw/",
    "portfolio": "/api/v1/portfolio/",
    "reconcile": "/api/v1/portfolio/reconcile/",
    "feed": "/api/v1/feed/",
    "distributor-feed": "/api/v1/feed/distributor/",
    "mailbox": "/api/v1/mailbox/",
    "mailbox-last-sequence": "/api/v1/mailbox/last-sequence/",
    "mail": "/api/v1/mailbox/1/",
    "mail-raw": "/api/v1/mailbox/1/raw/",
    "mail-decoded": "/api/v1/mailbox/1/decoded/",
    "mail-acknowledge": "/api/v1/mailbox/1/acknowledge/",
    "files": "/api/v1/files/",
    "file": "/api/v1/files/1/",
    "file-summary": "/api/v1/files/summary/",
    "file-instructions": "/api/v1/files/1/instructions/",
    "file-outcomes": "/api/v1/files/1/instructions/csv/",
    **{f"batch-{kind}": f"/api/v1/batches/{kind}/" for kind in KINDS},
    **{
        f"send-{kind}": f"/api/v1/metering-points/{factories.MPAN}/{kind}/"
        for kind in (*KINDS, "disconnection", "reconnection", "migration", "reverse-migration")
    },
    "send-connections": "/api/v1/connections/",
    "css-messages": "/api/v1/css/messages/",
    "last-resort-directions": "/api/v1/last-resort/",
    "last-resort-direction": "/api/v1/last-resort/1/",
    "last-resort-extract": "/api/v1/last-resort/1/extract/",
    "rules": "/api/v1/rules/",
    **{
        name: f"/api/v1/{name}/"
        for name in "me charges calendar outages mdd damages reports bulk-applications".split()
    },
    "mdd-entries": "/api/v1/mdd/Profile_Class/",
    "performance": "/api/v1/performance/2026Q2/",
    "damages-statement": "/api/v1/damages/2026Q2/",
    "report-download": "/api/v1/reports/1/download/",
    "bulk-application": "/api/v1/bulk-applications/1/",
    "advices": "/api/v1/advices/",
    "requests": "/api/v1/requests/",
    "request": "/api/v1/requests/1/",
    "request-withdraw": "/api/v1/requests/1/withdraw/",
    "selective-refresh": "/api/v1/requests/selective-refresh/",
    "resend": "/api/v1/requests/resend/",
    "full-refresh": "/api/v1/requests/full-refresh/",
    "last-sequence": "/api/v1/requests/last-sequence/",
}
PUBLIC = {"schema", "docs"}


def test_every_route_is_listed_here():
    _, api = get_resolver().namespace_dict["api"]

    assert {name for name in api.reverse_dict if isinstance(name, str)} == {*ROUTES, *PUBLIC}


@pytest.mark.requirement("OPS-07")
@pytest.mark.parametrize(
    "header", [None, "Bearer", "Bearer smrs_wrong", "Bearer é\x00", "Basic abc"]
)
def test_no_key_or_a_bad_one_is_a_401_everywhere(service, header):
    client = Client(headers={"Authorization": header} if header else {})
    client.force_login(factories.StaffFactory(is_superuser=True))  # A staff login is no key.

    for response in [*map(client.get, ROUTES.values()), client.post(ROUTES["files"])]:
        assert (response.status_code, response["Content-Type"]) == (401, "application/problem+json")
        assert response["WWW-Authenticate"] == "Bearer"


@pytest.mark.requirement("OPS-07")
def test_the_key_of_css_opens_its_webhook_and_no_other_key_does(service, client_for):
    key = service.run("css", "key").out.strip()
    css, supplier = Client(headers={"Authorization": f"Bearer {key}"}), client_for("ALFA:X")

    def opened(client):
        return {name for name, route in ROUTES.items() if client.post(route).status_code != 401}

    assert (opened(css), opened(supplier)) == ({"css-messages"}, set(ROUTES) - {"css-messages"})


def test_a_key_is_printed_alone_and_only_its_hash_is_kept(service):
    service.admit("ALFA:X")

    [key] = service.run("parties", "key", "alfa:x").out.split()

    assert len(key) > 40
    assert key not in str([*ApiKey.objects.values(), *ApiKey.history.values()])


def test_only_an_admitted_party_gets_a_key(service):
    with pytest.raises(CommandError, match="smrs parties admit ALFA:X"):
        service.run("parties", "key", "ALFA:X")


def test_revoking_stops_one_partys_keys(service, client_for):
    ours, theirs = client_for("ALFA:X"), client_for("BRVO:X")
    assert ours.get(ROUTES["rules"]).status_code == 200

    service.run("parties", "revoke", "ALFA:X")

    assert [client.get(ROUTES["rules"]).status_code for client in (ours, theirs)] == [401, 200]


@pytest.mark.requirement("VAL-25")
def test_any_party_can_read_the_rules(client_for):
    rules = {rule["rule"]: rule for rule in client_for("NDAA:B").get(ROUTES["rules"]).json()}

    assert (rules["SUP-401"]["reason_codes"], rules["SUP-401"]["additional"]) == (["31"], False)


def test_unknown_routes_and_methods_are_problems_too(client_for):
    client = client_for("ALFA:X")

    for response, status in (
        (client.get("/api/v1/nothing"), 404),
        (client.put(ROUTES["point"]), 405),
    ):
        assert (response["Content-Type"], response.json()["status"]) == (
            "application/problem+json",
            status,
        )


def test_the_schema_is_valid_and_the_docs_page_is_self_contained(service, client):
    service.run("spectacular", "--validate", "--fail-on-warn")

    assert "/api/v1/metering-points/{mpan}/" in client.get("/api/v1/schema/").content.decode()
    page = client.get("/api/v1/docs/").content.decode()
    assert "/static/drf_spectacular_sidecar/" in page
    assert "https://" not in page
