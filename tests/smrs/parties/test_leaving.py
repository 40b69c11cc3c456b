"""A party leaves the market, and may come back (BSCP501 2.10)."""

from datetime import timedelta

import pytest
from django.core.management import CommandError

from refreshes.models import Request
from smrs.cases.models import Case
from smrs.parties.models import Party
from tests.api.world import client_with, key_for
from tests.factories import NOW, TODAY, change, row

pytestmark = pytest.mark.requirement("OPS-08")
DAY = timedelta(days=1)


@pytest.fixture
def leave(service):
    service.import_rows()
    return lambda party, *more: service.run("parties", "leave", party, "--reason", "Shut", *more)


def status(key):
    return client_with(key).get("/api/v1/me/").status_code


def test_it_is_served_until_its_day_and_then_keeps_only_its_history(service, leave):
    key = key_for("ALFA:X")
    leave("ALFA:X", "--from", TODAY + DAY)
    assert (status(key), service.receive(change(mtc="801"))["accepted"]) == (200, 1)
    history = service.export("--history")

    service.set_clock(NOW + DAY)

    [rejected] = service.receive(change(energisation_status="D"))["instructions"]
    assert "ALFA:X is not admitted to the service." in str(rejected["reasons"])
    assert status(key) == 401
    assert service.export("--history") == history
    with pytest.raises(CommandError, match="left on 2026-06-16"):
        service.run("parties", "key", "ALFA:X")


def test_its_waiting_requests_are_withdrawn_when_the_day_comes(service, leave):
    service.run("request", "full-refresh", "--party", "ALFA:X")
    service.run("request", "full-refresh", "--party", "NDAA:B")
    leave("ALFA:X", "--from", TODAY + DAY)
    assert not Request.objects.filter(status="withdrawn")

    service.set_clock(NOW + DAY)
    service.work()

    assert [one.mpid for one in Request.objects.filter(status="withdrawn")] == ["ALFA"]


def test_its_notices_wait_quietly_and_go_if_it_rejoins_but_its_old_keys_stay_dead(service, leave):
    old = key_for("NDAA:B")
    leave("NDAA:B", "--from", TODAY + DAY)
    service.set_clock(NOW + DAY)
    service.receive(change(data_collector="NDCB"))

    assert "NDAA:B" not in {file.recipient for file in service.work()}
    assert not Case.objects.filter(title__contains="NDAA:B")
    assert "NDAA:B" not in service.last.err

    service.admit("NDAA:B")

    assert "NDAA:B" in {file.recipient for file in service.work()}
    assert (status(old), status(key_for("NDAA:B"))) == (401, 200)
    reasons = Party.history.filter(mpid="NDAA").values_list("leaving_reason", flat=True)
    assert "Shut" in reasons


def test_a_leaving_that_is_called_off_spares_its_keys(service, leave):
    key = key_for("ALFA:X")
    leave("ALFA:X", "--from", TODAY + DAY)

    service.admit("ALFA:X")
    service.set_clock(NOW + DAY)

    assert status(key) == 200


def test_an_import_that_names_it_does_not_bring_it_back(service, leave):
    leave("ALFA:X")

    service.import_rows(row(2))

    assert "ALFA:X" not in {one["party"] for one in service.run("parties", "list").rows}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["DEMO:R"], "cannot leave"),
        (["ZULU:X"], "is not admitted"),
        (["ALFA:X", "--from", "2026-06-14"], "before ALFA:X was admitted"),
        (["ALFA:X", "--reason", " "], "Give the reason"),
    ],
)
def test_a_leaving_that_makes_no_sense_is_refused(leave, arguments, cause):
    with pytest.raises(CommandError, match=cause):
        leave(*arguments)
