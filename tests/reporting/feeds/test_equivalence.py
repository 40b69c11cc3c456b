"""A full file, and the changes after it, always equal a later full file."""

import random
import threading
from collections import Counter
from dataclasses import replace
from datetime import timedelta

import pytest
from django.db import connection, transaction

from reporting.feeds import sending
from smrs.core import clock, db
from smrs.register import records, settling, store
from tests import factories
from tests.css_link.messages import event, from_css
from tests.factories import NOW, TODAY, change, mpan, row
from tests.reporting.feeds import reading

DAY = timedelta(days=1)
EXTRACTS = {
    "everything": ("--columns", ",".join(records.COLUMNS)),
    "narrow": ("--columns", "status,llfc,data_collector", "--where", "supplier=ALFA"),
}


class Market:
    """Anything may be tried. What the rules reject changes nothing, which is a case too."""

    def __init__(self, service, seed):
        self.service, self.random, self.count = service, random.Random(seed), 0
        for _ in range(4):
            self.imports()

    def point(self):
        return self.random.randint(1, self.count)

    def day(self, back, ahead):
        return clock.today() + self.random.randint(-back, ahead) * DAY

    def imports(self):
        ends, soon = self.day(0, 9), self.day(0, 9)
        gone = {"disconnection_date": ends, "deregistration_date": ends + 2 * DAY}
        first, self.count = self.count + 1, self.count + 3
        self.service.import_rows(
            row(first),
            row(first + 1, supply_end_date=ends, **gone),
            row(first + 2, {}, from_date=soon, supplier=None, supply_start_date=None),
        )

    def supplier_changes(self):
        collector = self.random.choice(["NDCA", "NDCB"])
        number = mpan(self.point())
        self.service.receive(change(self.day(20, 6), mpan=number, data_collector=collector))

    def switches(self):
        number = self.point()
        from_css(self.service, event("SecuredActive", number, self.day(0, 5)))

    def distributor_changes(self):
        cells = self.random.choice(
            [
                {"action": "change", "llfc": self.random.choice(["100", "101"])},
                {"action": "change", "address_2": f"FLAT {self.random.randint(1, 2)}"},
                {"action": "disconnect"},
            ]
        )
        one = {"mpan": mpan(self.point()), "from_date": self.day(9, 5), **cells}
        self.service.run("receive", self.service.file(factories.table(one)), "--from", "DEMO:R")

    def act(self):
        acts = self.imports, self.supplier_changes, self.switches, self.distributor_changes
        self.random.choices(acts, [1, 4, 1, 4])[0]()


@pytest.mark.parametrize("seed", [1, 2])
def test_whatever_happens_and_however_many_days_are_missed(service, seed):
    market = Market(service, seed)
    for name, terms in EXTRACTS.items():
        service.run("extracts", "add", name, "--full", "daily", *terms)

    for _ in range(16):
        assert sending.send_due().failures == []
        today = str(clock.today())
        exported = [one for one in service.export() if not "" < one["deregistration_date"] <= today]
        assert reading.files("everything")[-1]["table"] == exported
        for _ in range(market.random.choice([0, 2, 5])):
            market.act()
        service.set_clock(clock.now() + market.random.choice([1, 1, 1, 4]) * DAY)

    for name in EXTRACTS:
        files = reading.files(name)
        assert reading.follow(files)
        actions = Counter(one.get("action") for file in files for one in file["table"])
        assert min(actions["add"], actions["change"], actions["remove"]) >= 2, actions


def readdress(service, number, line):
    locked = store.lock(service.distributor, [mpan(number)])
    point = locked.timelines[mpan(number)]
    after = replace(point, details={**point.details, "address_1": line})
    revision = store.Revision(store.reserve_change_ids(1)[0], after, TODAY)
    store.save(locked, [revision], store.Cause("a test", "a test"))


@pytest.mark.django_db(transaction=True)
def test_a_change_that_commits_late_is_sent_once(service, monkeypatch):
    service.import_rows(row(1), row(2), row(3))
    service.run("extracts", "add", "billing", "--columns", "address_1", "--full", "daily")
    sending.send_due()
    written, may_commit = threading.Event(), threading.Event()

    def slowly():
        with transaction.atomic():
            readdress(service, 1, "BEGUN FIRST")
            written.set()
            may_commit.wait(60)
        connection.close()

    def settle_and_be_overtaken():
        settle()
        with transaction.atomic():
            readdress(service, 3, "NOT YET NUMBERED")

    (thread := threading.Thread(target=slowly)).start()
    try:
        assert written.wait(60)
        with transaction.atomic():
            readdress(service, 2, "COMMITTED FIRST")
        settle = settling.settle
        service.set_clock(NOW + DAY)
        with monkeypatch.context() as patch:
            patch.setattr(settling, "settle", settle_and_be_overtaken)
            sending.send_due()
    finally:
        may_commit.set()
        thread.join()
    service.set_clock(NOW + 2 * DAY)
    sending.send_due()

    files = reading.files()
    told = [[one["address_1"] for one in file["table"]] for file in files[1::2]]
    assert told == [["COMMITTED FIRST", "NOT YET NUMBERED"], ["BEGUN FIRST"]]
    assert len(reading.follow(files)) == 3


def test_a_days_changes_read_only_the_points_that_changed(service):
    service.import_rows(*map(row, range(1, 1501)))
    service.run("extracts", "add", "billing", "--columns", "status,supplier,supply_end_date")
    sending.send_due()
    # One transaction holds this whole test, so nothing could otherwise pass the watermark.
    db.execute("SET CONSTRAINTS ALL IMMEDIATE")
    db.execute("ALTER TABLE register_change ALTER transaction_id TYPE xid8 USING '0'")
    db.execute("ANALYZE")
    from_css(service, event("SecuredActive", 7))
    service.set_clock(NOW + DAY)

    def rows_read():
        return db.fetch(
            "SELECT sum(seq_tup_read + idx_tup_fetch) FROM pg_stat_xact_user_tables"
            " WHERE relname ~ '^(register|feeds)_'"
        )[0][0]

    settling.settle()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(settling, "settle", lambda: None)
        before = rows_read()
        sending.send_due()

    assert 0 < rows_read() - before < 100
    assert [one["mpan"] for one in reading.files()[-1]["table"]] == [mpan(7)]
