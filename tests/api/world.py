"""A service in which ALFA:X has one of everything that the API can name."""

from contextlib import contextmanager

from django.apps import apps
from django.core import signals
from django.db import close_old_connections
from django.test import Client

from refreshes.models import Request
from registration.models import BulkApplication
from reporting.models.reports import Report
from reporting.models.solr import Direction
from smrs.gateway.models import InboundFile
from smrs.parties import queries, usecases
from smrs.parties.identity import PartyId
from tests import factories
from tests.factories import NOW, TODAY, change, row
from tests.registration.point_requests import asking
from tests.reporting import lateness

LOGS = {"parties.ApiCall", "parties.KeyUse"}


def key_for(party, at="DEMO", **terms):
    distributor = queries.distributor(at)
    party_id = PartyId.parse(party) if ":" in party else PartyId(party, "")
    usecases.admit(distributor, [party_id], now=NOW)
    return usecases.issue_key(distributor, party_id, **terms, now=NOW)


def client_with(key):
    return Client(headers={"Authorization": f"Bearer {key}"} if key else {})


@contextmanager
def connections_kept():
    """For calling the WSGI application itself, which would close the test's connection."""
    both = signals.request_started, signals.request_finished
    for signal in both:
        signal.disconnect(close_old_connections)
    try:
        yield
    finally:
        for signal in both:
            signal.connect(close_old_connections)


def build(service):
    """Returns the value that each route's address takes, by how the address starts."""
    service.import_rows(row(1), row(2, supplier="CHRL"))
    service.admit("BRVO:X")
    service.receive(change(mtc="801"), change(meter_operator="GONE"))
    named = "--failed", "CHRL", "--successor", "ALFA"
    service.run("solr", "log", *named, "--reference", "A direction", "--route", "API")
    service.work()
    service.run("request", "selective-refresh", "--party", "ALFA:X", factories.MPAN)
    service.run("bulk", "apply", "ALFA", "--points", 30000, "--from", TODAY, "--to", TODAY)
    service.run("charges", "add", "ALFA:X", "resend", "--reference", "A resend")
    lateness.statement(service)
    lateness.report(service, "damages", "2026Q2", "--supplier", "ALFA")
    point_request = asking.logged(service, asking.export())
    service.run("additional", "query", point_request.pk, "--missing", "Where is the meter?")
    mail = client_with(key_for("ALFA:X")).get("/api/v1/mailbox/").json()["results"]
    return {
        "metering-points": factories.MPAN,
        "files": InboundFile.objects.get(sender_mpid="ALFA").pk,
        "mailbox": mail[0]["id"],
        "requests": Request.objects.get().pk,
        "last-resort": Direction.objects.get().pk,
        "bulk-applications": BulkApplication.objects.get().pk,
        "point-requests": point_request.pk,
        "reports": Report.objects.get(kind="damages", recipient="ALFA:X").pk,
        "damages": "2026Q2",
        "performance": "2026Q2",
        "mdd": "Profile_Class",
    }


def stored(*labels):
    """Every row of these apps, or of all, but for the log of calls."""
    return {
        one._meta.label: list(one._base_manager.order_by("pk").values())
        for one in apps.get_models()
        if one._meta.label not in LOGS and (not labels or one._meta.app_label in labels)
    }
