"""The order of a queue that is longer than a round."""

import pytest

from smrs.core import db
from smrs.gateway.css import outbound, rounds
from smrs.gateway.models import CssMessage
from tests.factories import NOW, mpan

CHANGE, REQUEST = "UpdateRMP", outbound.REQUEST


def queue(service, kind, *numbers, **more):
    usual = {"distributor": service.distributor, "type": kind, "data": "{}", "created_at": NOW}
    return [CssMessage.objects.create(**usual, mpan=mpan(n), **more).pk for n in numbers]


def sent(service, size):
    """Each id, once its round has gone."""
    for one in rounds.of(service.distributor, NOW, size):
        ids = [pk for pk, _ in one]
        CssMessage.objects.filter(pk__in=ids).update(state="sent")
        yield from ids


@pytest.mark.parametrize("kind", [CHANGE, REQUEST])
def test_each_message_is_read_from_the_queue_once(bare, monkeypatch, kind):
    ids, read, stream = queue(bare, kind, *range(1, 41)), [], db.stream

    def counted(*query):
        read.extend(rows := list(stream(*query)))
        return iter(rows)

    monkeypatch.setattr(db, "stream", counted)

    assert list(sent(bare, 2)) == ids
    assert len(read) == len(ids)


def test_a_new_change_overtakes_a_backlog_of_requests(bare):
    requests, going = queue(bare, REQUEST, 1, 2, 3, 4, 5), sent(bare, 2)
    assert [next(going), next(going)] == requests[:2]

    late_request, change = queue(bare, REQUEST, 6), queue(bare, CHANGE, 7)

    assert list(going) == change + requests[2:] + late_request


def test_a_points_changes_keep_their_order_behind_a_retry(bare):
    retry = queue(bare, CHANGE, 1, attempts=1)
    behind, others = queue(bare, CHANGE, 1, 1), queue(bare, CHANGE, 2, 2, 3)

    assert list(sent(bare, 2)) == others + retry + behind


def test_a_rejection_that_comes_between_rounds_holds_back_its_point(bare):
    (first, _, other), going = queue(bare, CHANGE, 1, 1, 2), sent(bare, 1)
    assert next(going) == first

    CssMessage.objects.filter(pk=first).update(state="rejected")

    assert list(going) == [other]
