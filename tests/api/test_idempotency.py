from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from threading import Barrier

import pytest
from django.db import connection

from refreshes.models import Request
from smrs.gateway.models import InboundFile
from smrs.parties.models import Charge, KeptAnswer
from tests.api.sending import COLLECTOR, post, send
from tests.factories import MPAN, NOW, change, d0205, mpan, row

WRITES = [
    (f"metering-points/{MPAN}/changes/", COLLECTOR),
    (f"metering-points/{MPAN}/changes/", COLLECTOR | {"ssc": "9999"}),
    ("batches/changes/", [COLLECTOR | {"mpan": MPAN}]),
    ("files/", d0205(change(data_collector="NDCB"))),
    ("requests/selective-refresh/", {"mpans": [MPAN]}),
    ("requests/full-refresh/", {}),
    ("requests/last-sequence/", ""),
]


@pytest.fixture
def alfa(service, client_for):
    service.import_rows(row(1), row(2, supplier="BRVO"))
    return client_for("ALFA:X")


def deeds():
    return InboundFile.objects.count() + Request.objects.count()


def seen(response):
    return response.status_code, response.json(), response["Content-Type"], response.get("Location")


@pytest.mark.parametrize(("url", "body"), WRITES)
def test_a_repeat_gets_the_first_answer_and_does_nothing(alfa, url, body):
    first, again = (post(alfa, url, body, key="one") for _ in range(2))

    assert (seen(again), deeds()) == (seen(first), 1)
    assert [one.get("Idempotency-Replayed") for one in (first, again)] == [None, "true"]


@pytest.mark.parametrize(("url", "body"), WRITES[2:])
def test_a_dry_run_saves_nothing_and_does_not_use_up_its_key(alfa, url, body):
    response = post(alfa, url, body, dry=True, key="one")

    assert (response.status_code, response.get("Location")) == (200, None)
    assert (deeds(), Charge.objects.count(), KeptAnswer.objects.count()) == (0, 0, 0)


def test_a_key_with_another_body_or_route_is_refused(alfa):
    send(alfa, key="one")

    for other in send(alfa, {"smets_version": "2"}, key="one"), send(alfa, mpan=mpan(2), key="one"):
        assert (other.status_code, other.json()["code"], deeds()) == (422, "key-reused", 1)


def test_each_party_has_keys_of_its_own(alfa, client_for):
    send(alfa, key="one")

    assert send(client_for("BRVO:X"), mpan=mpan(2), key="one").status_code == 201
    assert "Idempotency-Replayed" in send(client_for("ALFA:X"), key="one")


def test_an_answer_is_kept_for_seven_days(service, alfa):
    send(alfa, key="one")
    send(alfa, key="two")

    for age, count in (timedelta(days=7, seconds=-1), 2), (timedelta(days=7), 3):
        service.set_clock(NOW + age)
        send(alfa, key="one")
        assert deeds() == count
    assert [one.key for one in KeptAnswer.objects.all()] == ["one"]


@pytest.mark.parametrize("key", ["", "a b", "x" * 256, "é"])
def test_a_key_that_is_not_plain_is_refused(alfa, key):
    assert (send(alfa, key=key).status_code, deeds()) == (400, 0)


def test_a_crash_before_the_answer_is_kept_undoes_the_deed(alfa, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(KeptAnswer, "save", lambda *args, **kwargs: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            send(alfa, key="one")
    assert deeds() == 0

    assert (send(alfa, key="one").status_code, deeds()) == (201, 1)


@pytest.mark.django_db(transaction=True)
def test_twins_that_arrive_together_act_once(alfa, client_for):
    clients, together = [client_for("ALFA:X") for _ in range(3)], Barrier(3)

    def call(client):
        together.wait()
        try:
            return seen(send(client, key="one"))
        finally:
            connection.close()

    with ThreadPoolExecutor(3) as pool:
        first, *others = pool.map(call, clients)

    assert (first[0], others, deeds()) == (201, [first, first], 1)
