"""Requests served by real Celery workers and beat, through a real Redis, while things go wrong.

The tests share one installation. Each leaves it whole, with every request served.
"""

import signal
from collections import Counter, defaultdict

import pytest
import redis

from smrs.core import waking
from tests import factories, harness, servers
from tests.factories import mpan
from tests.harness import eventually
from tests.refreshes.cluster import AFTER_CUT_OFF, WORKERS, Cluster

STEPS = ("requests", "full-refresh", "dispatch", "delivered")
BLOCKED = """SELECT application_name FROM pg_stat_activity
    WHERE wait_event_type = 'Lock' AND datname = current_database()"""
UNDELIVERED = "SELECT id FROM gateway_outboundfile WHERE delivered_at IS NULL"
SUPPLIERS_NUMBERS = """SELECT sequence_number FROM gateway_outboundfile
    WHERE recipient_mpid = 'ALFA' AND sequence_number IS NOT NULL"""


@pytest.fixture(scope="module")
def cluster(postgres, redis_server, tmp_path_factory):
    with servers.empty_database(postgres) as url:
        variables = {
            "DATABASE_URL": url,
            "REDIS_URL": redis_server.url,
            "SMRS_NOW": factories.NOW.isoformat(),
        }
        smrs = harness.Program(tmp_path_factory.mktemp("cluster"), variables)
        cluster = Cluster(smrs, redis_server)
        try:
            cluster.start()
            cluster.send_change()  # So that the aggregator has a file to ask for again.
            eventually(lambda: any(file.flow == "D0209" for file in cluster.sent()))
            yield cluster
        finally:
            cluster.stop()


def ask_for_the_queued_kinds(cluster):
    for party in "ALFA:X", "NDAA:B":
        cluster.call(party, "requests/selective-refresh", {"mpans": [mpan(19), mpan(20)]})
    cluster.call("NDAA:B", "requests/resend", {"sequence_numbers": [1], "reason": "Lost"})


def assert_all_served_once(cluster):
    """It goes by what reached the gateway."""
    unfinished = "SELECT id FROM refreshes_request WHERE status <> 'delivered'"
    eventually(lambda: not cluster.column(unfinished))
    eventually(lambda: not cluster.column("SELECT 1 FROM gateway_waitingnotice"))
    eventually(lambda: not cluster.column(UNDELIVERED))
    asked = Counter(cluster.column("SELECT kind || ' ' || role FROM refreshes_request"))
    copies = defaultdict(list)
    for file in cluster.sent():
        copies[file.header[1]].append(file)
    files = [first for first, *_ in copies.values()]
    to_aggregator = [file for file in files if file.recipient == "NDAA:B"]
    instructions = [
        one.split("|") for file in to_aggregator for one in file.records if one.startswith("ZIN")
    ]
    to_supplier = "\n".join(one for file in files if file.flow == "D0204" for one in file.records)

    assert sum(map(len, copies.values())) - len(files) == asked["resend B"]
    assert all(len({one.path.read_bytes() for one in same}) == 1 for same in copies.values())
    assert sum(one[2] == "NH08" for one in instructions) == asked["full-refresh B"]
    selective = [one for one in instructions if one[3] in (mpan(19), mpan(20))]
    assert len(selective) == asked["selective-refresh B"]
    # A supplier's Full Refresh lists every point, and no Selective Refresh names point 18.
    assert to_supplier.count(mpan(18)) == asked["full-refresh X"]
    assert (
        to_supplier.count(mpan(19)) + to_supplier.count(mpan(20))
        == asked["selective-refresh X"] + 2 * asked["full-refresh X"]
    )
    assert_counts_from_one(int(file.records[0].split("|")[1]) for file in to_aggregator)
    assert_counts_from_one(int(one[1]) for one in instructions)
    assert_counts_from_one(cluster.column(SUPPLIERS_NUMBERS))
    cluster.smrs("verify", SMRS_NOW=AFTER_CUT_OFF)
    assert "raised unexpected" not in "".join(map(cluster.log, WORKERS))


def assert_counts_from_one(numbers):
    in_order = sorted(numbers)
    assert in_order == list(range(1, len(in_order) + 1))


def test_one_worker_answers_files_while_the_other_builds_for_the_same_recipient(cluster):
    with cluster.held_build("NDAA:B", at_its_end=False) as builder:
        [other] = set(WORKERS) - {builder}
        before = len(cluster.log(other))
        changed, is_answered = cluster.send_change()

        eventually(is_answered)
        eventually(lambda: any(changed in one for one in aggregators_last(cluster).records))
        eventually(lambda: "Sent D0209" in cluster.log(other)[before:])
        notice = aggregators_last(cluster)

    assert_all_served_once(cluster)
    assert "Built Full Refresh" in cluster.log(builder)
    refresh = aggregators_last(cluster)
    assert refresh.path.name > notice.path.name
    point = "\n".join(refresh.records).partition(f"MSH|{changed}")[2].partition("MSH")[0]
    assert "EST|20260101|20260615|D" in point


def aggregators_last(cluster):
    return [file for file in cluster.sent() if file.recipient == "NDAA:B"][-1]


def test_files_are_answered_even_while_a_build_holds_its_recipients_numbers(cluster):
    with cluster.held_build("NDAA:B", at_its_end=True):
        for _ in range(2):  # The first leaves a notice that must wait for those numbers.
            _, is_answered = cluster.send_change()
            eventually(is_answered)

    assert_all_served_once(cluster)


def test_a_worker_killed_in_mid_refresh_loses_and_repeats_nothing(cluster):
    with cluster.held_build("NDAA:B", at_its_end=True) as builder:
        ask_for_the_queued_kinds(cluster)

        cluster.kill(builder)

        # Its session was waiting on us, and must not keep its locks until we let go.
        sessions = """SELECT pid FROM pg_stat_activity
            WHERE application_name = %s AND datname = current_database()"""
        eventually(lambda: not cluster.column(sessions, builder))
        cluster.start_worker(builder)

    assert_all_served_once(cluster)
    assert cluster.column("SELECT attempts FROM refreshes_build ORDER BY request_id")[-1] == 2


def test_a_task_delivered_many_times_at_once_does_its_work_once(cluster):
    with cluster.held_build("ALFA:X", at_its_end=False):
        cluster.deliver("full-refresh", times=5)
        with redis.from_url(cluster.redis.url) as client:  # The other worker has had them all.
            eventually(lambda: not client.llen("full-refresh"))
    with cluster.session() as gate:
        gate.execute("BEGIN; LOCK refreshes_allocation")
        ask_for_the_queued_kinds(cluster)
        cluster.deliver(*STEPS, times=10)
        # Both are inside the same task, and are let go together.
        eventually(lambda: sorted(cluster.column(BLOCKED)) == sorted(WORKERS))

    assert_all_served_once(cluster)
    assert cluster.column("SELECT attempts FROM refreshes_build ORDER BY request_id")[-1] == 1


def test_redis_stopped_and_emptied_loses_nothing_and_the_api_carries_on(cluster):
    with cluster.held_build("NDAA:B", at_its_end=True):
        cluster.redis.process.send_signal(signal.SIGSTOP)  # It takes calls, and answers none.
        _, first_is_answered = cluster.send_change()
        cluster.redis.stop()
        _, second_is_answered = cluster.send_change()
        ask_for_the_queued_kinds(cluster)
        cluster.call("ALFA:X", "requests/full-refresh", {})
    eventually(lambda: "cannot be reached" in cluster.log("beat"))

    cluster.redis.start()  # Nothing but beat asks for the work from here on.

    eventually(lambda: first_is_answered() and second_is_answered())
    assert_all_served_once(cluster)
    with redis.from_url(cluster.redis.url) as client:
        eventually(lambda: sum(one["cmd"] == "brpop" for one in client.client_list()) == 2)
    assert "Traceback" not in cluster.log("web") + cluster.log("beat")


def test_a_queue_that_nobody_serves_stays_short(cluster, monkeypatch):
    monkeypatch.setattr(waking, "current_app", cluster.celery)

    for _ in range(20):
        waking.send({"unserved": ["collect", "process"]}, room=5)

    with redis.from_url(cluster.redis.url) as client:
        assert client.llen("unserved") == 6
