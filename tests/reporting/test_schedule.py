"""The schedule, the queue, recording a sending, and the Quarter's zip."""

import csv
import io
import threading
import zipfile
from datetime import date, timedelta

import pytest
from django.core.management import CommandError
from django.db import connection

from reporting import bundle, kinds, orders, production, schedule
from reporting.kinds import Occasion, Parameter
from reporting.models import Report, ReportOrder
from smrs.cases.models import Case
from smrs.core import clock, db, formats
from smrs.core.errors import Refused
from smrs.gateway import blobs
from smrs.parties import usecases as parties
from smrs.parties.identity import PartyId
from smrs.parties.models import Charge
from tests.factories import NOW
from tests.reporting import specimens


def month_ends(distributor, first, last, calendar):
    days = (first + timedelta(n) for n in range((last - first).days + 1))
    for day in (day for day in days if day.day == 1):
        yield Occasion({"on": str(day - timedelta(1))}, day, day + timedelta(9))


def monthly(name="monthly", build=lambda *_, **__: specimens.document(), **parts):
    on = Parameter("on", "Day", formats.parse_date, "2026-06-30")
    parts = {"schedule": month_ends, "is_long": True} | parts
    return specimens.kind(name, build=build, parameters=[on], **parts)


@pytest.fixture(autouse=True)
def only(monkeypatch):
    def offer(*offered):
        monkeypatch.setattr(kinds, "KINDS", {one.name: one for one in (*offered, bundle.KIND)})

    offer(monthly())
    return offer


def work_on(service, day):
    service.set_clock(NOW.replace(year=day.year, month=day.month, day=day.day))
    return service.run("work")


def open_cases():
    return list(Case.objects.filter(closed_at=None, key__startswith="report due"))


def queue(service, name="monthly"):
    asking = {"format": "csv", "actor": "ann", "now": NOW}
    return orders.ask(service.distributor, name, {"on": "2026-06-01"}, **asking)


def failing(error):
    def build(*_, **__):
        raise error

    return build


class TestSchedule:
    def test_it_catches_up_after_downtime_and_makes_each_once(self, bare):
        assert work_on(bare, date(2026, 6, 30)).out == ""

        for day in date(2026, 9, 2), date(2026, 9, 2), date(2026, 7, 5), date(2026, 9, 3):
            work_on(bare, day)

        assert [(one["arguments"], one["due_date"]) for one in bare.run("report", "list").rows] == [
            ("on=2026-06-30", "2026-07-10"),
            ("on=2026-07-31", "2026-08-10"),
            ("on=2026-08-31", "2026-09-10"),
        ]

    def test_it_is_cheap_when_nothing_is_due(self, bare, django_assert_max_num_queries):
        bare.run("work")

        with django_assert_max_num_queries(3):
            schedule.queue_owed()
            orders.make_waiting()

    def test_a_distributor_that_joins_later_owes_nothing_from_before(self, bare):
        work_on(bare, date(2026, 7, 20))
        parties.add_distributor("LATE", "98", now=clock.now())

        work_on(bare, date(2026, 8, 1))

        late = Report.objects.filter(distributor__mpid="LATE")
        assert [one.arguments for one in late] == [{"on": "2026-07-31"}]

    def test_one_that_is_refused_opens_a_case_and_can_be_tried_again(self, bare, only):
        only(monthly(build=failing(Refused("The register is empty."))))

        assert "The register is empty." in work_on(bare, date(2026, 7, 1)).err
        assert "The register is empty." in open_cases()[0].detail

        only(monthly())
        orders.retry(ReportOrder.objects.get())
        bare.run("work")

        (case,) = open_cases()
        assert f"kept as {Report.objects.get()}" in case.detail


class TestQueue:
    def test_a_poisonous_report_stops_no_other_and_is_given_up(self, bare, only):
        only(monthly("bad", failing(KeyError("odd"))), monthly())
        bad, good = queue(bare, "bad"), queue(bare)

        for _ in range(orders.MOST_ATTEMPTS):
            with pytest.raises(CommandError, match="KeyError: 'odd'"):
                bare.run("work")
            assert Report.objects.get().order == good
        bare.run("work")

        bad.refresh_from_db()
        assert (bad.status, bad.failure) == ("failed", "KeyError: 'odd'")

    def test_one_whose_worker_died_is_made_by_the_next(self, bare, only):
        only(monthly(build=failing(SystemExit())))
        order = queue(bare)
        with pytest.raises(SystemExit):
            orders.make_waiting()

        only(monthly())
        orders.make_waiting()

        assert Report.objects.get().order == order

    @pytest.mark.django_db(transaction=True)
    def test_another_worker_sees_its_progress_and_leaves_it_alone(self, bare, only, monkeypatch):
        seen = []

        def look():
            seen.extend([ReportOrder.objects.get().progress, orders.make_waiting().done])
            connection.close()

        def rows():
            assert db.fetch("SHOW transaction_isolation") == [("repeatable read",)]
            yield from [specimens.ROW] * 2000
            (other := threading.Thread(target=look)).start()
            other.join()

        monkeypatch.setattr(orders, "PROGRESS_EVERY", 0)
        monkeypatch.setattr(orders.work, "wake", lambda name: None)
        only(monthly(build=lambda *_, **__: specimens.document(specimens.table(rows()))))
        queue(bare)

        assert orders.make_waiting().failures == []
        assert (seen, Report.objects.count()) == (["0.1 MB written", []], 1)


class TestSending:
    @pytest.fixture
    def report(self, bare):
        work_on(bare, date(2026, 7, 1))
        return Report.objects.get()

    def send(self, report, **values):
        values = {"sent_to": "BSCCo", "actor": "ann", "now": clock.now()} | values
        return orders.record_sending(report, **values)

    def test_a_case_is_open_until_it_is_recorded_as_sent(self, report):
        assert [clock.london_date(one.due_at) for one in open_cases()] == [date(2026, 7, 10)]

        self.send(report)

        assert (open_cases(), Charge.objects.count()) == ([], 0)

    @pytest.mark.parametrize(("on", "left"), [("30/06/2026", 0), ("2026-06-29", 1)])
    def test_the_same_report_in_another_format_will_do(self, report, on, left):
        making = {"format": "json", "actor": "ann", "now": clock.now()}

        self.send(production.make(report.distributor, "monthly", {"on": on}, **making))

        assert len(open_cases()) == left

    @pytest.mark.requirement("OPS-17")
    def test_it_can_be_charged_for(self, report):
        charge = self.send(report, charge_to=PartyId("POOL", "Z")).charge

        assert (charge.service, str(charge.party_id)) == ("report", "POOL:Z")

    @pytest.mark.parametrize(("hours", "cause"), [(1, "in the future"), (-1, "not made until")])
    def test_it_cannot_have_gone_at_an_impossible_time(self, report, hours, cause):
        with pytest.raises(Refused, match=cause):
            self.send(report, sent_at=clock.now() + timedelta(hours=hours))

        assert len(open_cases()) == 1


class TestTheWholeQuarter:
    def test_it_has_each_format_each_partys_copy_and_what_the_schedule_made(self, bare, only):
        only(
            monthly(),
            specimens.kind("all", build=lambda *_, **__: specimens.document(once())),
            specimens.kind("own", formats=["csv"]),
            specimens.kind("none", build=failing(Refused("Nothing came in."))),
        )

        def once():
            return specimens.table(iter([specimens.ROW]))

        work_on(bare, date(2026, 8, 1))
        bare.run("report", "quarter", "--quarter", "2026Q2", "--out", bare.folder / "q.zip")

        archive = zipfile.ZipFile(bare.folder / "q.zip")
        files = [
            "DEMO-all-2026Q2.pdf",
            "DEMO-all-2026Q2.xlsx",
            "DEMO-all-2026Q2.csv",
            "parties/BGAS-X/DEMO-own-2026Q2.csv",
            "scheduled/DEMO-monthly-2026-06-30.csv",
        ]
        contents = csv.DictReader(io.StringIO(archive.read("contents.csv").decode()))
        assert archive.namelist() == ["README.txt", "contents.csv", *files]
        assert [row["file"] for row in contents if row["file"]] == files
        assert b"Left out: None report, 2026Q2. Nothing came in." in archive.read("README.txt")
        assert b"0393" in archive.read(files[2])
        assert archive.read(files[4]) == b"".join(blobs.chunks(Report.objects.first().blob_id))

    @pytest.mark.parametrize(("quarter", "cause"), [("2026Q3", "future"), ("2026Q1", "before")])
    def test_an_impossible_quarter_is_refused(self, bare, quarter, cause):
        with pytest.raises(CommandError, match=cause):
            bare.run("report", "quarter", "--quarter", quarter, "--out", bare.folder / "q.zip")

        assert not (bare.folder / "q.zip").exists()
