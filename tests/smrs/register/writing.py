"""Changing the register through the store alone, and from other connections."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import Event

from django.db import connection, transaction

from smrs.core import db
from smrs.register import store
from tests import factories, harness

CAUSE = store.Cause("ALFA:X", "BSCP501 3.3")
PATIENCE = 60  # Seconds. It only stops a hang.


def save(distributor, edit, mpan=factories.MPAN, cause=CAUSE):
    """Save what `edit` makes of the locked point, and return the Change's id."""
    with transaction.atomic():
        locked = store.lock(distributor, [mpan])
        [change_id] = store.reserve_change_ids(1)
        after = edit(locked.timelines.get(mpan))
        summary = [{"item": "mtc", "new": after.values["mtc"][-1].value}]
        store.save(locked, [store.Revision(change_id, after, factories.TODAY, summary)], cause)
    return change_id


def set_mtc(distributor, value, day=factories.TODAY, **more):
    return save(distributor, lambda point: factories.with_value(point, "mtc", value, day), **more)


@contextmanager
def elsewhere(work):
    """Run `work` on a connection of its own, and yield its future."""

    def run():
        try:
            return work()
        finally:
            connection.close()

    with ThreadPoolExecutor(1) as thread:
        future = thread.submit(run)
        yield future
        future.result(PATIENCE)


@contextmanager
def uncommitted(work):
    """Do `work` on another connection, whose transaction commits when the block ends."""
    done, release = Event(), Event()

    def run():
        with transaction.atomic():
            try:
                work()
            finally:
                done.set()
            assert release.wait(PATIENCE)

    with elsewhere(run):
        try:
            assert done.wait(PATIENCE)
            yield release.set
        finally:
            release.set()


def until_blocked():
    harness.eventually(lambda: db.fetch("SELECT 1 FROM pg_locks WHERE NOT granted"), PATIENCE)
