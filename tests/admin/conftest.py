import io

import pytest
from django.contrib.auth.models import Group, Permission
from django.test import Client

from smrs.core import clock
from smrs.gateway import intake
from smrs.parties.models import Grant
from tests import factories
from tests.admin.pages import Reader


@pytest.fixture
def boss(db):
    return Reader(Client(), factories.StaffFactory(username="boss", is_superuser=True))


@pytest.fixture
def staff(db):
    """Logs in someone who has only the named permissions, such as "view_case"."""

    def log_in(*codenames):
        user = factories.StaffFactory()
        permissions = Permission.objects.filter(codename__in=codenames)
        assert {one.codename for one in permissions} == set(codenames)
        user.user_permissions.set(permissions)
        return Reader(Client(), user)

    return log_in


@pytest.fixture
def member(db):
    """Logs in someone with ready-made roles, such as "operator", for the given distributors."""

    def log_in(*roles, of=(), **details):
        user = factories.StaffFactory(**details)
        user.groups.set(Group.objects.get(name=role) for role in roles)
        for distributor in of:
            Grant.objects.create(user=user, distributor=distributor)
        return Reader(Client(), user)

    return log_in


@pytest.fixture
def arrive(bare):
    """Stores any bytes as an inbound file, unprocessed."""

    def store(content, name="file.txt"):
        arrival = intake.Arrival(name, "a test", clock.now())
        return intake.store(io.BytesIO(content), arrival, now=clock.now())

    return store
