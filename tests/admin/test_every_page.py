"""Who may reach each address in the back office, and what must hold at all of them.

A new address needs a line in the table, and a new kind of record needs one made in `records`.
"""

import uuid
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.contrib import admin
from django.contrib.auth.models import Permission
from django.db import connection, transaction
from django.test import Client, RequestFactory, override_settings
from django.urls import NoReverseMatch

from smrs.core.models import Installation
from smrs.parties.models import Grant
from tests import factories, harness
from tests.admin import areas, records
from tests.admin.pages import parse, url
from tests.admin.records import MARKUP

pytestmark = pytest.mark.django_db

ROLES = {"O": "operator", "D": "distributor", "M": "manager", "A": "auditor"}

# Each kind of record: who reads it, then who may reach each further address. Adding, changing,
# deleting and reverting are shut to all unless named. "+" marks an action on a list's ticked rows.
RECORDS = {
    "auth.user": ("MA", {"new edit unlock password reset-factor": "M"}),
    "cases.case": ("ODMA", {"+close take assign note": "OM"}),
    "core.holiday": ("ODMA", {"add edits delete": "M"}),
    "core.setting": ("OMA", {"add edits": "M"}),
    "desk.contact": ("ODMA", {"publish revise": "M"}),
    "desk.outage": ("ODMA", {"plan report end recover cancel": "OM"}),
    "desk.query": ("OMA", {"log note resolve": "OM"}),
    "desk.readiness": ("ODMA", {"download": "ODMA", "record": "M"}),
    "desk.restoretest": ("OMA", {"download": "OMA", "record": "OM"}),
    "dip.diparrival": ("ODMA", {}),
    "dip.dipmessage": ("ODMA", {"retry resend dismiss": "O"}),
    "dip.dipparticipant": ("ODMA", {"set load": "OM"}),
    "gas.gaspoint": ("OMA", {"export": "OMA", "upload refresh": "O"}),
    "gateway.cssmessage": ("ODMA", {"+resend dismiss ask refresh": "O"}),
    "gateway.inboundfile": ("ODMA", {"download": "ODMA", "retry": "O"}),
    "gateway.outboundfile": ("ODMA", {"download": "ODMA"}),
    "mdd.entry": ("ODMA", {}),
    "mdd.receipt": ("OMA", {"request": "O", "acknowledge": "M"}),
    "mdd.release": ("ODMA", {"download": "ODMA"}),
    "parties.apicall": ("OMA", {}),
    "parties.apikey": ("OMA", {"rotate": "M", "revoke": "OM"}),
    "parties.charge": ("OMA", {"log": "OM", "waive": "M"}),
    "parties.party": ("ODMA", {"admit issue checks rejoin leave": "M", "numbers": "OM"}),
    "parties.price": ("OMA", {"set": "M"}),
    "point_requests.bulkrequest": ("ODMA", {"agree": "DM", "accept": "D"}),
    "point_requests.pointrequest": (
        "ODMA",
        {
            "csv": "ODMA",
            "enter upload answer withdraw": "OD",
            "accept accept-only create exists query reject evidence disconnect": "D",
        },
    ),
    "point_requests.requestfile": ("ODMA", {"confirm": "OD"}),
    "refreshes.allocation": ("OMA", {"download": "OMA"}),
    "refreshes.failure": (
        "OMA",
        {"advice": "OMA", "log contact copy resend refresh revise blame resolve abandon": "O"},
    ),
    "refreshes.request": (
        "OMA",
        {
            "verdicts": "OMA",
            "selective-refresh resend full-refresh last-sequence": "O",
            "release withdraw bring-forward delivered finding": "O",
        },
    ),
    "register.meteringpoint": (
        "ODMA",
        {"create estate alter disconnect reconnect migrate reverse-migrate": "D"},
    ),
    "registration.amendment": (
        "ODMA",
        {
            "download": "OMA",
            "amend undo edit attach check propose withdraw followed-up": "O",
            "approve refuse": "M",
        },
    ),
    "registration.bulkapplication": ("OMA", {"record approve": "OM", "answer": "M"}),
    "registration.cssevent": ("ODMA", {"+replay dismiss": "O"}),
    "registration.registerimport": ("ODMA", {}),
    "registration.survey": ("ODMA", {"download": "ODMA", "ask": "ODM"}),
    "registration.upload": (
        "ODMA",
        {
            "download": "ODMA",
            "flow css mdd register": "O",
            "distributor": "D",
            "confirm check discard": "OD",
        },
    ),
    "reporting.authorityrequest": ("OMA", {"log extract sent agree": "OM"}),
    "reporting.direction": ("OMA", {"log deliver extract take-over withdraw": "OM"}),
    "reporting.relief": ("OMA", {"download": "OMA", "excuse extend revoke": "M"}),
    "reporting.report": ("OMA", {"download": "OMA", "make sent": "OM"}),
    "reporting.reportorder": ("OMA", {"retry": "OM"}),
    "reporting.statement": ("OMA", {"issue revise settle": "M"}),
}
PAGES = {
    "audit": "ODMA",
    "audit-edits": "MA",
    "audit-sent": "ODMA",
    "damages": "OMA",
    "feed": "ODMA",
    **dict.fromkeys(("mhhs", "mhhs-points", "mhhs-proposals", "mhhs-smdr"), "ODMA"),
    "missing-switches": "ODMA",
    "outbox": "ODMA",
    "queues": "OMA",
    "reports": "OMA",
    "roles": "MA",
    "rules": "ODMA",
    "service-levels": "OMA",
}
# These belong to no one distributor. Only someone who has every distributor may change them.
SHARED = {"core.holiday", "core.setting", "mdd.entry", "mdd.release", "parties.price"}
SHARED |= {"desk.outage", "desk.restoretest"}
INSTALLATION_WIDE = ("mdd_receipt_acknowledge", "registration_upload_mdd")  # So do these actions.
for table in ("RECORDS", "PAGES", "SHARED"):
    for lines in areas.each(table):
        globals()[table].update(lines)
INSTALLATION_WIDE = sum(areas.each("INSTALLATION_WIDE"), INSTALLATION_WIDE)
# These need no permission, and tell nothing without one.
FOR_ALL_STAFF = ("index", "jsi18n", "search", "password_change", "password_change_done")
DJANGOS = ("login", "logout", "app_list", "autocomplete", "view_on_site")

READING = ("changelist", "change", "history", "simple_history")
ODD_TEXT = ["\0", "'\"%_\\", "9" * 30, "-1", "²١٢٣\U0001f50c", "x" * 3000, MARKUP]
FORM = {
    "post": "yes",
    "postcode": "ZZ9 9ZZ",
    "date": "2026-12-01",
    "from_date": "2026-12-01",
    "name": "unknown_mtc",
    "value": "warn",
    "reason": "Changed",
    "title": "Changed",
    "mpans": factories.MPAN,
    "again": "on",
}


def allowed(label):
    """Who may reach each of a record's views. "edits" is a POST to its own page."""
    readers, others = RECORDS[label]
    usual = dict.fromkeys(READING, readers) | dict.fromkeys(("add", "edits", "delete"), "")
    return usual | {view: who for views, who in others.items() for view in views.split()}


def name_of(label, view):
    view = "changelist" if view[0] == "+" else "change" if view == "edits" else view
    return f"{label.replace('.', '_')}_{view}"


class Door(SimpleNamespace):
    """One address, or one action at it."""

    label = view = record = None
    is_a_records = False

    @property
    def is_ticked(self):
        return bool(self.view and self.view[0] == "+")

    @property
    def only_posts(self):
        return self.is_ticked or self.view == "edits"

    def post(self, client, **more):
        ticks = (
            {"action": self.view[1:], "_selected_action": self.record.pk} if self.is_ticked else {}
        )
        return client.post(self.address, FORM | {"token": uuid.uuid4()} | ticks | more)


def doors_to(record):
    label = record._meta.label_lower
    for view, who in allowed(label).items():
        door = Door(label=label, view=view, record=record, who=who)
        key = [record.pk]
        try:
            door.address = url(name_of(label, view))
        except NoReverseMatch:
            door.address = url(name_of(label, view), *key, *[1] * (view == "simple_history"))
            door.is_a_records = True
        yield door


@pytest.fixture(scope="module")
def office(django_db_setup, django_db_blocker, tmp_path_factory):
    """Built once. Each test's own transaction nests within this one."""
    folder = tmp_path_factory.mktemp("office")
    with (
        django_db_blocker.unblock(),
        transaction.atomic(),
        override_settings(SMRS_GATEWAY=folder / "gateway"),
        pytest.MonkeyPatch.context() as patch,
    ):
        service = harness.Service(folder, patch)
        for fill in (records.fill, *areas.each("fill")):
            fill(service)
        demo = service.distributor
        other = factories.DistributorFactory(mpid="OTHR", short_code="98")
        colleague = factories.StaffFactory(first_name=MARKUP)
        Grant.objects.create(user=colleague, distributor=demo)
        shown = {label: records.latest(label) for label in RECORDS}
        shown["cases.case"] = records.latest("cases.case", detail__contains=MARKUP)
        assert [label for label in shown if not shown[label]] == [], "Add these to `records.fill`."
        doors = [door for record in shown.values() for door in doors_to(record)]
        doors += [Door(address=url(name), who=who) for name, who in PAGES.items()]
        yield SimpleNamespace(demo=demo, other=other, shown=shown, doors=doors)
        transaction.set_rollback(True)


@pytest.fixture(autouse=True)
def _no_sidebar(request, monkeypatch):
    """It is the same on every page and much of the cost of each, so few tests draw it."""
    if "sidebar" not in request.node.name:
        monkeypatch.setattr(admin.site, "get_sidebar_list", lambda request: [])
        monkeypatch.setattr(admin.site, "get_app_list", lambda request, app_label=None: [])


def everything():
    """A digest of every table, in one query."""
    tables = {one._meta.db_table for one in apps.get_models(include_auto_created=True)}
    digests = (
        f"SELECT '{one}', sum(hashtext(t::text)) FROM {one} t"
        for one in tables - {"django_session"}
    )
    with connection.cursor() as cursor:
        cursor.execute(" UNION ALL ".join(digests))
        return dict(cursor.fetchall())


def is_refused(response):
    return response.status_code == 403


def is_let_in(door, client):
    """Some addresses answer only a POST, whose effects are undone."""
    if not door.only_posts and not is_refused(response := client.get(door.address)):
        return not response.get("Location", "").startswith(url("login"))
    with transaction.atomic():
        before = everything()
        response = door.post(client)
        has_acted = everything() != before if door.is_ticked else not is_refused(response)
        transaction.set_rollback(True)
    return has_acted


def is_kept_out(door, client):
    if door.is_ticked:  # Django shows the list again. The caller sees that nothing changed.
        return door.post(client).status_code in (200, 302, 403)
    return is_refused(door.post(client)) and (
        door.only_posts or is_refused(client.get(door.address))
    )


def test_the_table_has_every_address_and_action(boss):
    def names(patterns):
        for one in patterns:
            yield from names(one.url_patterns) if hasattr(one, "url_patterns") else [one.name]

    request = RequestFactory().get("/")
    request.user = boss.user
    views = {(label, view) for label in RECORDS for view in allowed(label)}
    listed = {name_of(*one) for one in views} | {*PAGES, *FOR_ALL_STAFF, *DJANGOS}

    assert set(names(admin.site.get_urls())) - {None} == listed
    assert {
        (model._meta.label_lower, f"+{action}")
        for model, pages in admin.site._registry.items()
        for action in pages.get_actions(request)
    } == {(label, view) for label, view in views if view[0] == "+"}


@pytest.mark.requirement("OPS-05", "OPS-06")
@pytest.mark.parametrize("letter", ROLES, ids=ROLES.get)
def test_a_role_reaches_what_the_table_says_and_no_more(office, member, letter):
    client = member(ROLES[letter], of=[office.demo, office.other]).client
    theirs = [door for door in office.doors if letter in door.who]
    others = [door for door in office.doors if letter not in door.who]
    before = everything()

    assert [(one.address, one.view) for one in others if not is_kept_out(one, client)] == []
    assert everything() == before
    assert [(one.address, one.view) for one in theirs if not is_let_in(one, client)] == []


@pytest.mark.parametrize("letter", ROLES, ids=ROLES.get)
def test_a_roles_sidebar_offers_only_what_it_may_open(office, member, letter):
    page = member(ROLES[letter], of=[office.demo, office.other]).open("rules")
    offered = set(page.part("nav-sidebar-apps").links.values())

    assert url("cases_case_changelist") in offered
    assert not offered & {
        one.address for one in office.doors if letter not in one.who and not one.only_posts
    }


@pytest.mark.requirement("OPS-05")
def test_an_auditor_changes_nothing_even_where_they_may_read(office, member):
    client = member("auditor", of=[office.demo, office.other]).client
    before = everything()

    for door in office.doors:
        if "A" in door.who:
            door.post(client)

    assert everything() == before


@pytest.mark.requirement("OPS-06")
class TestOthers:
    @pytest.mark.parametrize("who", ["anonymous", "not staff", "no second factor"])
    def test_outsiders_are_sent_to_log_in(self, office, who):
        client, onward = Client(), url("login")
        if who != "anonymous":
            client.force_login(
                factories.StaffFactory(is_staff=who != "not staff", is_superuser=True)
            )
        if who == "no second factor":
            Installation.objects.update(is_sandbox=False)
            onward = "/login/factor/"
        rest = [*map(url, (*FOR_ALL_STAFF, "autocomplete")), url("app_list", "register")]
        rest += [url("view_on_site", 1, 1), "/admin/nowhere/"]
        before = everything()

        for door in [*office.doors, *(Door(address=one) for one in rest)]:
            for response in client.get(door.address), door.post(client):
                assert response.url.startswith(onward), door.address

        assert everything() == before

    def test_staff_with_no_role_are_refused(self, office, member):
        client, before = member(of=[office.demo, office.other]).client, everything()

        assert [one.address for one in office.doors if not is_kept_out(one, client)] == []

        assert everything() == before

    def test_their_front_page_and_sidebar_are_empty(self, office, member):
        reader = member(of=[office.demo, office.other])

        page = reader.open("index")

        assert reader.client.get(url("app_list", "register")).status_code == 404
        assert page.part("content").links == {}
        assert "You have no permissions yet" in page.text
        assert list(page.part("nav-sidebar-apps").links.values()) == [url("index")]

    def test_another_distributors_staff_reach_none_of_its_records(self, office, member):
        client = member(*ROLES.values(), of=[office.other]).client
        own = [one for one in office.doors if one.label not in SHARED]
        wide = [one for one in office.doors if one.label in SHARED and "A" not in one.who]
        wide += [Door(address=url(name)) for name in INSTALLATION_WIDE]
        before = everything()

        for door in own:
            if door.is_a_records:
                assert client.get(door.address).status_code in (403, 404), door.address
            if door.is_a_records or door.is_ticked:
                door.post(client)
        for view in "ask", "refresh":
            Door(address=url(f"gateway_cssmessage_{view}")).post(client)

        assert [one.address for one in wide if not is_kept_out(one, client)] == []
        assert everything() == before

    @pytest.mark.parametrize("has_another", [True, False], ids=["another's", "nobody's"])
    def test_no_page_shows_staff_a_distributor_that_they_lack(self, office, member, has_another):
        client = member(*ROLES.values(), of=[office.other] * has_another).client
        mpan = {factories.MPAN, "99 0000 0000"}
        links = {f'"{d.address}' for d in office.doors if d.is_a_records and d.label not in SHARED}
        own = {"src=x id=injected", *links}

        def leaks(address, secrets, **asked):
            shown = client.get(address, asked or None).getvalue().decode()
            return [(address, one) for one in secrets if one in shown]

        found = leaks(url("index"), own | mpan | {"DEMO"})
        for door in (one for one in office.doors if one.who and not one.only_posts):
            if door.label in SHARED:  # MDD names every distributor.
                found += leaks(door.address, own | mpan)
            elif not door.is_a_records:
                found += leaks(door.address, own | mpan | {"DEMO"}, state="all")
            if has_another and door.view == "changelist" and door.label not in SHARED:
                found += leaks(door.address, own | {"DEMO"}, q=factories.MPAN, state="all")
        found += leaks(url("register_meteringpoint_changelist"), own | mpan, q="ZZ2 2ZZ")

        assert found == []

    def test_they_cannot_choose_it_either(self, office, member):
        reader = member("manager", of=[office.other])

        for name in "damages", "reports", "service-levels":
            assert "served here" in reader.open(name, distributor="DEMO").text

    def test_each_list_needs_its_own_permission(self, office, member):
        reader = member(of=[office.demo])
        viewing = Permission.objects.filter(codename__startswith="view_")
        for door in (one for one in office.doors if one.view == "changelist"):
            app, _, model = door.label.partition(".")
            its_own = viewing.get(content_type__app_label=app, codename=f"view_{model}")

            reader.user.user_permissions.set(viewing.exclude(pk=its_own.pk))
            assert is_refused(reader.client.get(door.address)), door.label
            reader.user.user_permissions.set([its_own])
            assert reader.client.get(door.address).status_code == 200, door.label

    def test_the_chooser_of_related_records_answers_nobody(self, office, member):
        client = member(*ROLES.values(), of=[office.other]).client
        field = {"app_label": "register", "model_name": "era", "field_name": "point"}

        response = client.get(url("autocomplete"), field | {"term": factories.MPAN})

        assert factories.MPAN.encode() not in response.content


def test_a_superuser_cannot_do_what_no_role_may(office, boss):
    """Such as edit the register, revert anything or delete a user."""
    shut = [one for one in office.doors if not one.who or one.view == "simple_history"]
    before = everything()

    assert [one.address for one in shut if not is_refused(one.post(boss.client))] == []
    for label, record in office.shown.items():
        selection = {"action": "delete_selected", "_selected_action": record.pk, "post": "yes"}
        boss.client.post(url(name_of(label, "changelist")), selection)

    assert everything() == before


def test_outsiders_text_stays_text_and_nothing_loads_from_elsewhere(office, boss):
    refused = records.latest("gateway.inboundfile", status="refused")
    targets = [url("index"), url("gateway_inboundfile_change", refused.pk)]
    showing = set()

    for target in {*targets, *(one.address for one in office.doors)}:
        response = boss.client.get(target)
        if response.status_code == 200 and not response.streaming:
            page = parse(response)
            assert not page.part("injected"), target
            for one in page.all():
                source = one.attributes.get("src") or one.attributes.get("href") or ""
                assert "//" not in source, target
            if MARKUP in page.text:
                showing.add(target)

    quoting = "register.meteringpoint", "gateway.inboundfile", "cases.case", "gateway.cssmessage"
    for door in office.doors:
        if door.label in (*quoting, "registration.cssevent") and door.view in READING[:2]:
            assert door.address in showing


@pytest.mark.parametrize("label", RECORDS)
def test_nothing_typed_gives_a_server_error(office, boss, label):
    address = {door.view: door.address for door in office.doors if door.label == label}
    in_lists = ("q", "o", "status", "state", "table", "mpan", "name__regex", "all")
    in_pages = ("on", "known_at", "line", "show", "instruction", "instructions", "history")

    for text in ODD_TEXT:
        for view, names in ("changelist", in_lists), ("change", in_pages):
            response = boss.client.get(address[view], dict.fromkeys(names, text), follow=True)
            assert response.status_code == 200
            assert MARKUP.encode() not in response.content
        for view in {"change", "history", "download"}.intersection(address):
            assert boss.client.get(url(name_of(label, view), text)).status_code in (302, 404)


@pytest.mark.parametrize("page", [*ODD_TEXT, "0", "99"], ids=lambda text: ascii(text[:5]))
def test_the_themes_search_has_no_such_page(office, boss, page):
    assert boss.client.get(url("search"), {"s": "case"}).status_code == 200
    assert boss.client.get(url("search"), {"s": "case", "page": page}).status_code == 404
