"""Real transactions, committed in awkward orders."""

from datetime import date, timedelta

import pytest
from django.db import transaction

from smrs.core import db
from smrs.register import settling
from smrs.register.models import Change, SettledChange, Watermark
from tests.factories import TODAY, change, mpan, row
from tests.smrs.register.writing import elsewhere, set_mtc, uncommitted, until_blocked


@pytest.fixture
def demo(transactional_db, service):
    """The distributor, whose two imported points have taken numbers 1 and 2."""
    service.import_rows(row(1), row(2))
    return service.distributor


def feed(service, after=0):
    rows = service.run("register", "changes", "--after", after).rows
    return [(int(one["number"]), one["new"]) for one in rows]


def test_the_feed_gives_each_value_with_the_one_that_it_replaced(demo, service):
    service.receive(change(date(2026, 7, 1), data_aggregator="NDAB"))

    assert service.run("register", "changes").rows == [
        {
            "number": "3",
            "mpan": mpan(1),
            "recorded_at": "2026-06-15T09:00:00+00:00",
            "actor": "ALFA:X",
            "supply_start_date": "2026-01-01",
            "item": "data_aggregator",
            "from_date": "2026-07-01",
            "old": "NDAA",
            "new": "NDAB",
            "old_last_day": "2026-06-30",
            "unmetered": "",
            "supplier": "",
            "data_aggregator": "",
        }
    ]


def test_a_change_that_commits_late_comes_after_all_that_a_reader_has_seen(demo, service):
    with uncommitted(lambda: set_mtc(demo, "044", mpan=mpan(1))):
        set_mtc(demo, "845", mpan=mpan(2))
        assert feed(service) == [(3, "845")]
        assert feed(service, after=3) == []

    assert feed(service, after=3) == [(4, "044")]
    assert feed(service) == [(3, "845"), (4, "044")]


def test_a_change_is_not_missed_if_it_commits_in_the_middle_of_settling(demo, service, monkeypatch):
    execute = db.execute

    def commit_once_numbered(sql, params=None):
        count = execute(sql, params)
        if f"INSERT INTO {SettledChange._meta.db_table}" in sql:
            commit()
            execute("SELECT FROM register_meteringpoint FOR UPDATE")  # Waits for that commit.
        return count

    with uncommitted(lambda: set_mtc(demo, "044")) as commit, monkeypatch.context() as patch:
        set_mtc(demo, "845", mpan=mpan(2))
        patch.setattr(db, "execute", commit_once_numbered)
        settling.settle()

    assert feed(service) == [(3, "845"), (4, "044")]


def test_a_change_that_is_rolled_back_leaves_no_gap(demo, service):
    with transaction.atomic():
        set_mtc(demo, "044")
        transaction.set_rollback(True)
    set_mtc(demo, "845")

    assert feed(service) == [(3, "845")]


def test_two_settling_at_once_number_each_change_once(demo, service):
    set_mtc(demo, "044")

    with uncommitted(settling.settle) as commit, elsewhere(settling.settle):
        until_blocked()
        set_mtc(demo, "845", mpan=mpan(2))
        commit()

    assert feed(service) == [(3, "044"), (4, "845")]


@pytest.mark.parametrize("restored", [{"cluster": "1"}, {"transaction_id": 2**40}])
def test_a_watermark_from_before_a_restore_is_not_trusted(demo, service, restored):
    set_mtc(demo, "044")
    [(passed,)] = db.fetch("SELECT pg_current_xact_id()::text")
    Watermark.objects.update(**{"transaction_id": passed} | restored)

    assert feed(service) == [(3, "044")]


def test_a_reader_that_follows_two_busy_writers_sees_every_change_once_and_in_order(demo, service):
    def write(point):
        for number in range(100, 125):
            set_mtc(demo, str(number), TODAY + timedelta(days=number), mpan=point)

    seen = [(2, None)]
    with elsewhere(lambda: write(mpan(1))) as one, elsewhere(lambda: write(mpan(2))) as other:
        while not (one.done() and other.done()):
            seen += feed(service, after=seen[-1][0])
    seen += feed(service, after=seen[-1][0])

    assert [number for number, _ in seen] == list(range(2, 53))
    for point in (mpan(1), mpan(2)):
        changes = Change.objects.filter(point=point).order_by("settled__number")
        assert [one.version for one in changes] == list(range(1, 27))
