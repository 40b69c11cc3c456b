"""A record of each kind that the back office shows, with markup wherever someone can put text."""

import io
import json

from django.apps import apps

from refreshes import queues
from registration.quality import surveys
from registration.uploads import usecases as uploads
from reporting import orders
from smrs.core import usecases, work
from smrs.gateway import intake
from smrs.gateway.dip import sending
from tests import factories
from tests.css_link.messages import event, from_css, in_folder, move, verdict
from tests.dip_link import link as dip
from tests.factories import NOW, TODAY, change
from tests.refreshes.failures import reporting
from tests.registration.amendments import staff as amending
from tests.registration.gas import sending as gas
from tests.registration.point_requests import asking as point_requests
from tests.reporting import lateness

MARKUP = "<img src=x id=injected>"  # In the distributor's own records, and nowhere else.
SHARED_MARKUP = "<img src=y id=injected>"  # In the whole installation's.


def latest(label, **only):
    return apps.get_model(label).objects.filter(**only).order_by("pk").last()


def make(label, **values):
    return apps.get_model(label).objects.create(**values)


def fill(service):
    """Returns the staff who amend."""
    service.load_mdd()
    service.import_rows(factories.row(address_1=MARKUP))
    service.admit("NDAB:B")
    gas.turn(service, "on")
    gas.from_cdsp(service, gas.create(address_1=MARKUP, lpg="Y"))
    for text in MARKUP, factories.d0205(change(data_aggregator="NDAB"), change(mtc=MARKUP)):
        intake.store(io.BytesIO(text.encode()), intake.Arrival(MARKUP, "a test", NOW), now=NOW)
    move(service, "ZZ2 2ZZ", 1)
    service.work()
    reporting.fail(service, reporting.Failed(1, named=MARKUP, data=MARKUP), party="NDAB:B")
    rejection = verdict(in_folder()[-1]["messageId"], description=MARKUP)
    pending = event("Pending", 1, TODAY), event("Pending", supplierMpid=MARKUP)
    from_css(service, rejection, *pending)
    usecases.set_holiday(TODAY.replace(day=30), SHARED_MARKUP)
    usecases.set_option("unknown_mtc", "reject", from_date=TODAY, reason=SHARED_MARKUP)
    service.run("report", "charges", "--quarter", "2026Q2")
    asking = {"format": "zip", "actor": MARKUP, "now": NOW}
    orders.ask(service.distributor, "quarter", {"quarter": "2026Q2"}, **asking)
    service.admit("BRVO:X")
    service.run("charges", "price", "resend", "1", "--reason", SHARED_MARKUP)
    service.run("charges", "add", "ALFA:X", "resend", "--reference", MARKUP)
    named = "--failed", "ALFA", "--successor", "BRVO"
    service.run("solr", "log", *named, "--reference", MARKUP, "--route", MARKUP)
    service.run("authority", "log", "--reference", MARKUP, "--wanted", MARKUP, "--by", TODAY)
    lateness.excuse(service, "06-15", "--reference", MARKUP, "--evidence", service.file(MARKUP))
    lateness.statement(service, reason=MARKUP)
    earlier = "--party", "ALFA:X", "--route", MARKUP, "--received", "2026-06-12T10:00"
    service.run("request", "selective-refresh", *earlier, factories.MPAN)
    service.run("request", "resend", *earlier, "--file-id", MARKUP, "--reason", MARKUP)
    queues.fix_due(work.Report(), now=NOW)
    surveys.ask(service.distributor, now=NOW)
    surveys.make_due()
    clerks = amending.Staff(service)
    clerks.attach(clerks.draft(amending.put("address_2", MARKUP)))
    service.run("parties", "key", "ALFA:X")
    key = latest("parties.apikey")
    called = {"called_at": NOW, "method": "GET", "address": MARKUP, "status": 200}
    make("parties.apicall", key=key, party=key.party, subject=factories.MPAN, **called)
    _fill_the_desk(service.distributor)
    _fill_uploads(service)
    _fill_the_dip(service)
    point_requests.fill(service, MARKUP)
    return clerks


def _fill_the_dip(service):
    message = dip.inbound(MARKUP)
    dip.common(message)["S1"]["senderRoleID"] = MARKUP
    service.run("receive", service.file(json.dumps([message])), "--from", "DIP")
    dip.queue(service, (1, dip.other(MARKUP, B002={"anMPID": MARKUP})))
    sending.send()


def _fill_the_desk(distributor):
    make("desk.contact", distributor=distributor, name=MARKUP)
    make("desk.outage", is_planned=False, starts_at=NOW, description=SHARED_MARKUP)
    raised = {"subject": MARKUP, "received_at": NOW, "due_at": NOW, "mpan": factories.MPAN}
    make("desk.query", distributor=distributor, kind="query", **raised)
    met = {"condition": "smrs", "is_met": True, "from_date": TODAY, "evidence": MARKUP}
    make("desk.readiness", distributor=distributor, recorded_at=NOW, **met)
    trial = {"tested_on": TODAY, "backup_taken_at": NOW, "minutes": 5, "has_passed": True}
    make("desk.restoretest", findings=SHARED_MARKUP, recorded_at=NOW, **trial)


def _fill_uploads(service):
    flow = factories.d0205(change(data_collector="NDCB"), change(mtc=MARKUP), file_id="U1")
    file, user = uploads.File(MARKUP, io.BytesIO(flow.encode())), factories.StaffFactory()
    uploads.begin("flow", [file], distributor=service.distributor, user=user, now=NOW)
    service.run("bulk", "apply", "ALFA", "--points", 1, "--from", TODAY, "--to", TODAY)
    service.run(
        "bulk", "answer", latest("registration.bulkapplication").pk, "yes", "--note", MARKUP
    )
    days = {"acknowledge_by_date": TODAY, "load_by_date": TODAY}
    stored = latest("gateway.inboundfile", distributor=service.distributor)
    invalid = {"mpan": factories.MPAN, "item": "mtc", "code": "801", "invalid_from": TODAY}
    release = latest("mdd.release")
    make("mdd.invalidpoint", release=release, distributor=service.distributor, **invalid)
    make("mdd.receipt", file=stored, acknowledgement="p0024", warnings=[MARKUP], **days)
