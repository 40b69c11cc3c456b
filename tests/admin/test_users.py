"""Giving, changing and ending access."""

import importlib

import pytest
from django.apps import apps
from django.contrib.auth.models import Group, Permission, User
from django.core.management import CommandError
from django.db import DatabaseError, connection
from django.db.migrations.loader import MigrationLoader

from smrs.core import clock
from smrs.core.errors import Refused
from smrs.parties import staff as limits
from smrs.parties.models import AccessChange, Grant
from smrs.site import accounts, roles
from tests import factories
from tests.admin.pages import parse, url

pytestmark = pytest.mark.requirement("OPS-06")

PASSWORD = "a long enough phrase"


@pytest.fixture
def demo(bare):
    return bare.distributor


@pytest.fixture
def other(demo):
    return factories.DistributorFactory(mpid="OTHR", short_code="98")


@pytest.fixture
def manager(member, demo, other):
    """Has DEMO, and not OTHR."""
    return member("manager", of=[demo], username="mo")


def form(*distributors, **more):
    usual = {
        "name": "New Starter",
        "email": "ann@example.com",
        "roles": "operator",
        "is_active": "on",
    }
    return usual | {"distributors": [one.pk for one in distributors]} | more


def history(user):
    changes = user.access_changes.order_by("id")
    return list(changes.values_list("changed_by", "what", "before", "after"))


class TestTheRoles:
    def test_name_only_permissions_that_exist(self, db):
        known = Permission.objects.values_list("content_type__app_label", "codename")

        assert set(roles.PERMISSIONS) - {".".join(one) for one in known} == set()
        assert set(roles.PERMISSIONS) >= roles.INSTALLATION_WIDE

    def test_operators_propose_and_managers_approve(self, db):
        def holders(codename):
            return {one.name for one in Group.objects.filter(permissions__codename=codename)}

        assert holders("propose_amendment") == {"operator"}
        assert holders("approve_amendment") == {"manager"}

    def test_are_put_back_by_init(self, bare):
        auditors = Group.objects.get(name="auditor")
        auditors.permissions.set(Permission.objects.filter(codename="change_user"))

        bare.run("init")

        held = set(auditors.permissions.values_list("codename", flat=True))
        assert "view_case" in held
        assert "change_user" not in held


class TestDistributors:
    def test_the_only_one_needs_no_grant(self, demo, member):
        user = member("operator").user
        assert list(limits.distributors_of(user)) == [demo]

        factories.DistributorFactory(mpid="OTHR", short_code="98")

        assert list(limits.distributors_of(user)) == []

    def test_an_upgrade_keeps_staffs_access_to_those_there_are(self, demo, other):
        user = factories.StaffFactory()
        migration = importlib.import_module("smrs.parties.migrations.0008_keep_access")
        then = MigrationLoader(connection).project_state(("parties", "0008_keep_access"))

        migration.grant_all(then.apps, None)
        factories.DistributorFactory(mpid="LATE", short_code="97")

        assert list(limits.distributors_of(user)) == [demo, other]

    def test_what_belongs_to_none_is_for_those_who_have_all(self, demo, other, member, arrive):
        refused = arrive(b"nonsense")
        assert refused.distributor is None
        pages = url("gateway_inboundfile_download", refused.pk), url("core_holiday_add")

        def statuses(*distributors):
            client = member("manager", of=distributors).client
            return [client.get(one).status_code for one in pages]

        assert statuses(demo) == [404, 403]
        assert statuses(demo, other) == [200, 200]

    def test_a_form_takes_only_their_own(self, bare, demo, other, manager):
        bare.run("parties", "admit", "ALFA:X", "--distributor", "DEMO")
        charge = {"party": "ALFA:X", "service": "resend", "reference": "r"}
        charge |= {"on": "15/06/2026", "distributor": other.pk}

        manager.act("parties_charge_log", **charge)

        assert apps.get_model("parties.charge").objects.get().distributor == demo


class TestAManager:
    def test_adds_a_user_who_can_then_log_in(self, manager, demo, client):
        manager.act("auth_user_new", **form(demo, username="ann", password=PASSWORD))

        client.post(url("login"), {"username": "ann", "password": PASSWORD})

        assert client.get(url("refreshes_request_resend")).status_code == 200
        assert manager.listed("auth_user", q="starter")[0][:5] == (
            ["ann", "New Starter", "Operator", "DEMO", "Active"]
        )

    def test_is_told_every_fault_at_once(self, manager, member):
        member(username="Ann", email="ANN@example.com")
        given = form(username="ann", password="123", roles=["auditor", "operator"])

        page = parse(manager.act("auth_user_new", **given))

        for words in "is taken", "has the email", "a distributor", "another role", "too short":
            assert words in page.part("refusal").text
        assert not AccessChange.objects.exists()

    def test_leaves_a_history_that_cannot_be_altered(self, manager, member, demo, other):
        wide = member("manager", of=[demo, other], username="wendy")
        manager.act("auth_user_new", **form(demo, username="ann"))
        ann = User.objects.get(username="ann")

        wide.act("auth_user_edit", ann.pk, **form(other, roles="auditor"))
        wide.act("auth_user_password", ann.pk, password=PASSWORD)

        assert history(ann) == [
            ("mo", "Added", "", ""),
            ("mo", "Name", "", "New Starter"),
            ("mo", "Email", "", "ann@example.com"),
            ("mo", "Roles", "", "operator"),
            ("mo", "Distributors", "", "DEMO"),
            ("wendy", "Roles", "operator", "auditor"),
            ("wendy", "Distributors", "DEMO", "OTHR"),
            ("wendy", "Password set", "", ""),
        ]
        assert len(wide.open("auth_user_change", ann.pk).part("history").rows) == 8
        assert Grant.history.get(history_type="-").history_user == wide.user
        assert [limits.access_changes(one.user).count() for one in (wide, manager)] == [8, 0]
        with pytest.raises(DatabaseError):
            AccessChange.objects.update(changed_by="nobody")

    def test_ends_someones_access_at_once(self, manager, member, demo):
        leaver = member("operator", of=[demo])

        manager.act("auth_user_edit", leaver.user.pk, **form(demo, is_active=""))

        assert leaver.client.get(url("index")).url.startswith(url("login"))

    def test_cannot_grant_beyond_their_own(self, manager, demo, other):
        manager.act("auth_user_new", **form(demo, other, username="ann"))
        details = accounts.Details("New Starter", "", ["operator"], [other])
        with pytest.raises(Refused, match="only the distributors that you have"):
            accounts.add("ann", details, by=manager.user, now=clock.now())

        assert not User.objects.filter(username="ann").exists()

    def test_cannot_make_a_superuser(self, manager, demo):
        manager.act("auth_user_new", **form(demo, username="ann", is_superuser="on"))

        assert not User.objects.get(username="ann").is_superuser

    @pytest.mark.parametrize("whose", ["own", "superuser", "wider", "other permissions"])
    def test_cannot_change_or_take_over_wider_access(self, manager, member, demo, other, whose):
        user = {
            "own": manager,
            "superuser": member(is_superuser=True),
            "wider": member("operator", of=[demo, other]),
            "other permissions": member("operator", of=[demo]),
        }[whose].user
        if whose == "other permissions":
            user.user_permissions.add(Permission.objects.get(codename="delete_case"))
        given = form(demo, roles=["operator", "manager"], password=PASSWORD)
        why = manager.open("auth_user_change", user.pk).part("out-of-reach").text

        for action in "edit", "password", "unlock", "reset-factor":
            page = parse(manager.act(f"auth_user_{action}", user.pk, **given))
            assert page.part("refusal").text == why

        assert not AccessChange.objects.exists()

    def test_does_not_see_another_distributors_staff(self, manager, member, other):
        stranger = member("operator", of=[other]).user

        assert [row[0] for row in manager.listed("auth_user")] == ["mo"]
        assert manager.act("auth_user_password", stranger.pk, password=PASSWORD).status_code == 404


def test_a_superuser_cannot_end_their_own_access(demo, boss):
    page = parse(boss.act("auth_user_edit", boss.user.pk, **form(is_active="")))

    assert "cannot end your own access" in page.text


class TestTheCommand:
    def test_adds_and_lists(self, bare):
        said = bare.run("staff", "add", "ann", "--name", "New Starter", "--role", "auditor").out
        bare.run("staff", "add", "sam", "--name", "Caller", "--superuser", "--no-password")

        assert User.objects.get(username="ann").check_password(said.split("Password: ")[1].strip())
        assert not User.objects.get(username="sam").has_usable_password()
        assert [list(row.values()) for row in bare.run("staff", "list").rows] == [
            ["ann", "New Starter", "", "auditor", "DEMO", "yes", "no", "no"],
            ["sam", "Caller", "", "superuser", "all", "yes", "no", "no"],
        ]

    @pytest.mark.parametrize(
        ("words", "fault"),
        [
            ("add ann --name A --role auditor", "Choose a distributor"),
            ("add a/b --name A --superuser", "A username is"),
            ("add \0 --name A --superuser", "A username is"),
            ("add ann --name \0 --superuser", "their own name"),
            ("add ann --name A --superuser --email nowhere", "not an email address"),
            ("unlock nobody", "is not a user"),
            ("unlock bob", "not locked out"),
            ("reset-factor bob", "no second factor"),
        ],
        ids=ascii,
    )
    def test_refuses_clearly(self, bare, other, words, fault):
        factories.StaffFactory(username="bob")

        with pytest.raises(CommandError, match=fault):
            bare.run("staff", *words.split())

        assert User.objects.count() == 1
