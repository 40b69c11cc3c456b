"""What must hold at every address in the back office. A new one must be added to the table."""

import pytest
from django.apps import apps
from django.contrib import admin
from django.contrib.auth.models import Group
from django.urls import NoReverseMatch

from refreshes import queues
from reporting import orders
from smrs.core import usecases, work
from tests import factories
from tests.admin.pages import parse, url
from tests.css_link.messages import event, from_css, in_folder, move, verdict
from tests.factories import TODAY, change
from tests.refreshes.failures import reporting
from tests.reporting import lateness

USUAL = ("changelist", "add", "change", "delete", "history")
AUDITED = (*USUAL, "simple_history")
READ_ONLY = {
    "cases.case": AUDITED,
    "gateway.cssmessage": (*AUDITED, "dismiss", "ask", "refresh"),
    "gateway.inboundfile": (*AUDITED, "download"),
    "gateway.outboundfile": (*AUDITED, "download"),
    "mdd.entry": AUDITED,
    "mdd.release": AUDITED,
    "parties.charge": (*AUDITED, "log", "waive"),
    "parties.price": (*AUDITED, "set"),
    "reporting.authorityrequest": (*AUDITED, "log", "extract", "sent", "agree"),
    "reporting.direction": (*AUDITED, "log", "deliver", "extract", "take-over", "withdraw"),
    "parties.party": AUDITED,
    "refreshes.allocation": (*AUDITED, "download"),
    "refreshes.request": (
        *AUDITED,
        *("selective-refresh", "resend", "full-refresh", "last-sequence", "verdicts"),
        *("release", "withdraw", "bring-forward", "delivered", "finding"),
    ),
    "refreshes.failure": (
        *AUDITED,
        *"log advice contact copy resend refresh revise blame resolve abandon".split(),
    ),
    "register.meteringpoint": AUDITED,
    "registration.cssevent": (*AUDITED, "dismiss"),
    "registration.registerimport": AUDITED,
    "reporting.relief": (*AUDITED, "download", "excuse", "extend", "revoke"),
    "reporting.statement": (*AUDITED, "issue", "revise", "settle"),
    "reporting.report": (*AUDITED, "download", "make", "sent"),
    "reporting.reportorder": (*AUDITED, "retry"),
}
EDITABLE = {
    "auth.group": USUAL,
    "auth.user": (*USUAL, "password_change"),
    "core.holiday": AUDITED,
    "core.setting": AUDITED,
}
MODELS = READ_ONLY | EDITABLE
# These tell a member of staff nothing about any record.
FOR_ALL_STAFF = ("index", "jsi18n", "search", "password_change", "password_change_done")
PAGES = ("rules", "queues", "service-levels", "damages", "reports", "missing-switches")
OTHERS = ("login", "logout", *PAGES, "app_list", "autocomplete", "view_on_site")

MARKUP = "<img src=x id=injected>"
ODD_TEXT = ["\0", "'\"%_\\", "9" * 30, "-1", "²", "١٢٣٤٥٦٧", "\U0001f50c", "x" * 3000, MARKUP]
FORM = {
    "post": "yes",
    "postcode": "ZZ9 9ZZ",
    "date": "2026-12-01",
    "from_date": "2026-12-01",
    "name": "unknown_mtc",
    "value": "warn",
    "reason": "Changed",
    "title": "Changed",
}


@pytest.fixture
def records(service, arrive):
    """A record of each model, with markup wherever someone outside can put text."""
    service.import_rows(factories.row(address_1=MARKUP))
    service.admit("NDAB:B")
    arrive(MARKUP.encode(), MARKUP)
    flow = factories.d0205(change(data_aggregator="NDAB"), change(mtc=MARKUP))
    arrive(flow.encode(), MARKUP)
    move(service, "ZZ2 2ZZ", 1)
    service.work()
    reporting.fail(service, reporting.Failed(1, named=MARKUP, data=MARKUP), party="NDAB:B")
    rejection = verdict(in_folder()[-1]["messageId"], description=MARKUP)
    from_css(service, rejection, event("Pending", 1, TODAY), event("Pending", supplierMpid=MARKUP))
    usecases.set_holiday(TODAY.replace(day=30), MARKUP)
    usecases.set_option("unknown_mtc", "reject", from_date=TODAY, reason=MARKUP)
    service.run("report", "charges", "--quarter", "2026Q2")
    asking = {"format": "zip", "actor": MARKUP, "now": factories.NOW}
    orders.ask(service.distributor, "quarter", {"quarter": "2026Q2"}, **asking)
    service.admit("BRVO:X")
    service.run("charges", "price", "resend", "1", "--reason", MARKUP)
    service.run("charges", "add", "ALFA:X", "resend", "--reference", MARKUP)
    named = "--failed", "ALFA", "--successor", "BRVO"
    service.run("solr", "log", *named, "--reference", MARKUP, "--route", MARKUP)
    service.run("authority", "log", "--reference", MARKUP, "--wanted", MARKUP, "--by", TODAY)
    lateness.excuse(service, "06-15", "--reference", MARKUP, "--evidence", service.file(MARKUP))
    lateness.statement(service, reason=MARKUP)
    earlier = "--party", "ALFA:X", "--route", MARKUP, "--received", "2026-06-12T10:00"
    service.run("request", "selective-refresh", *earlier, factories.MPAN)
    service.run("request", "resend", *earlier, "--file-id", MARKUP, "--reason", MARKUP)
    queues.fix_due(work.Report(), now=factories.NOW)
    Group.objects.create(name=MARKUP)
    factories.StaffFactory(username="other")
    latest = {label: apps.get_model(label).objects.order_by("pk").last() for label in MODELS}
    quoting = apps.get_model("cases.case").objects.filter(detail__contains=MARKUP)
    return latest | {"cases.case": quoting.latest("pk")}


def address(record, view):
    name = f"{record._meta.app_label}_{record._meta.model_name}_{view}"
    if view == "simple_history":
        versions = getattr(type(record), "history", None)
        return url(name, record.pk, versions.filter(pk__gt=0).first().pk if versions else 1)
    try:
        return url(name)
    except NoReverseMatch:
        return url(name, record.pk)


def addresses(records):
    return [address(records[label], view) for label in MODELS for view in MODELS[label]]


def everything():
    models = [one for one in apps.get_models() if one._meta.app_label != "sessions"]
    return {one._meta.label: list(one._base_manager.order_by("pk").values()) for one in models}


def post_to(client, target, record):
    """Sent as the form, then as each action of a list."""
    actions = (
        {"action": one, "_selected_action": record.pk}
        for one in ("close", "replay", "resend", "delete_selected")
    )
    return [client.post(target, FORM | extra).status_code for extra in ({}, *actions)]


def test_the_table_has_every_address():
    def names(patterns):
        for one in patterns:
            yield from names(one.url_patterns) if hasattr(one, "url_patterns") else [one.name]

    listed = {f"{label.replace('.', '_')}_{view}" for label in MODELS for view in MODELS[label]}

    assert set(names(admin.site.get_urls())) - {None} == {*listed, *FOR_ALL_STAFF, *OTHERS}


@pytest.mark.requirement("OPS-06")
class TestAccess:
    @pytest.mark.parametrize("is_logged_in", [False, True], ids=["anonymous", "not staff"])
    def test_outsiders_are_sent_to_log_in(self, records, client, is_logged_in):
        if is_logged_in:
            client.force_login(factories.StaffFactory(is_staff=False, is_superuser=True))
        others = [*map(url, (*FOR_ALL_STAFF, *PAGES, "autocomplete")), url("app_list", "register")]
        before = everything()

        for target in [*addresses(records), *others, url("view_on_site", 1, 1)]:
            for response in client.get(target), client.post(target, FORM):
                assert response.url.startswith(url("login")), target

        assert everything() == before

    def test_staff_with_no_permission_are_refused(self, records, staff):
        client = staff().client
        before = everything()

        for label, record in records.items():
            for target in (address(record, view) for view in MODELS[label]):
                statuses = {client.get(target).status_code, *post_to(client, target, record)}
                assert statuses == {403}, target

        field = {"app_label": "register", "model_name": "era", "field_name": "point"}
        assert client.get(url("autocomplete"), field).status_code == 403
        assert {client.get(url(name)).status_code for name in PAGES} == {403}
        assert client.get(url("app_list", "register")).status_code == 404
        assert everything() == before

    def test_the_front_page_shows_them_nothing(self, records, staff):
        page = staff().open("index")

        assert page.part("content").links == {}
        assert "You have no permissions yet" in page.text
        assert list(page.part("nav-sidebar-apps").links.values()) == [url("index")]

    def test_a_view_permission_opens_its_own_pages_and_no_others(self, records, staff):
        for allowed in MODELS:
            client = staff(f"view_{allowed.partition('.')[2]}").client
            for label, record in records.items():
                for view in "changelist", "change":
                    status = client.get(address(record, view)).status_code
                    assert status == (200 if label == allowed else 403), (allowed, label)


@pytest.mark.requirement("OPS-05")
def test_someone_who_may_view_everything_can_change_nothing(records, staff):
    auditor = staff(*(f"view_{one._meta.model_name}" for one in apps.get_models()))
    before = everything()

    for label, record in records.items():
        for view in MODELS[label]:
            post_to(auditor.client, address(record, view), record)
        assert auditor.client.get(address(record, "history"), follow=True).status_code == 200

    assert everything() == before


def test_a_superuser_cannot_change_the_register_revert_anything_or_delete_a_user(records, boss):
    attempts = [(label, view) for label in READ_ONLY for view in ("add", "change", "delete")]
    attempts += [(label, "simple_history") for label in MODELS if "simple_history" in MODELS[label]]
    attempts += [("auth.user", "delete"), ("core.setting", "delete")]
    before = everything()

    for label, view in attempts:
        assert boss.client.post(address(records[label], view), FORM).status_code == 403, label
    for record in records.values():
        selection = {"action": "delete_selected", "_selected_action": record.pk, "post": "yes"}
        boss.client.post(address(record, "changelist"), selection)

    assert everything() == before


def test_outsiders_text_stays_text_and_nothing_loads_from_elsewhere(records, boss):
    refused = apps.get_model("gateway.inboundfile").objects.get(status="refused")
    targets = [*map(url, ("index", *PAGES)), address(refused, "change"), *addresses(records)]
    showing = set()

    for target in targets:
        response = boss.client.get(target)
        if response.status_code == 200 and not response.streaming:
            page = parse(response)
            assert not page.part("injected"), target
            for one in page.all():
                source = one.attributes.get("src") or one.attributes.get("href") or ""
                assert "//" not in source, target
            if MARKUP in page.text:
                showing.add(target)

    for label in (
        "register.meteringpoint",
        "gateway.inboundfile",
        "cases.case",
        "gateway.cssmessage",
        "registration.cssevent",
    ):
        assert {address(records[label], view) for view in ("changelist", "change")} <= showing


@pytest.mark.parametrize("label", MODELS)
def test_nothing_typed_gives_a_server_error(records, boss, label):
    record = records[label]
    in_lists = ("q", "o", "status", "state", "table", "mpan", "name__regex", "all")
    in_pages = ("on", "known_at", "line", "show", "instruction", "instructions", "history")

    for text in ODD_TEXT:
        for view, names in ("changelist", in_lists), ("change", in_pages):
            response = boss.client.get(address(record, view), dict.fromkeys(names, text))
            assert not parse(response).part("injected")
        for view in {"change", "history", "download"}.intersection(MODELS[label]):
            target = url(f"{label.replace('.', '_')}_{view}", text)
            assert boss.client.get(target).status_code in (302, 404)
