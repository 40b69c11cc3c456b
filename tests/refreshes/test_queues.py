"""The two queues, through the commands."""

import json
import re
from collections import Counter
from datetime import datetime, time

import pytest
from django.core.management import CommandError

from refreshes import contents, intake, resends
from refreshes.models import Allocation, Request
from smrs.core import clock
from smrs.parties.identity import PartyId
from tests.factories import mpan, row
from tests.refreshes import asking
from tests.refreshes.asking import ask, june, selective, show, work_at
from tests.registration.life import open_cases

KINDS = ["selective-refresh", "resend"]


class Market:
    """Suppliers AAAA, BBBB and so on. Each has one point, and has been sent one file."""

    def __init__(self, service, letters, on):
        self.service, self.names, self._counts = service, {}, Counter()
        self._points = {letter: mpan(n) for n, letter in enumerate(letters, start=1)}
        service.set_clock(clock.london_instant(on, time(1)))
        service.import_rows(
            *(row(n, supplier=letter * 4) for n, letter in enumerate(letters, start=1))
        )
        for letter, point in self._points.items():
            content = contents.of(service.distributor, PartyId(letter * 4, "X"), on)
            contents.send(content, [point], content.usual_since, now=clock.now())
        service.work()

    def ask(self, kind, letter, count=1):
        origin = intake.Origin(self.service.distributor, PartyId(letter * 4, "X"), "test", "test")
        for _ in range(count):
            if kind == "resend":
                named = resends.Naming([1])
                request = intake.request_resend(origin, named, reason="Lost", now=clock.now())
            else:
                point = self._points[letter]
                [request] = intake.request_selective_refreshes(origin, point, now=clock.now())
            self._counts[letter] += 1
            self.names[request.pk] = f"{letter}{self._counts[letter]}"

    def having(self, **filters):
        return {self.names[one.pk] for one in Request.objects.filter(**filters)}


def names(text):
    return {
        f"{letter}{n}"
        for letter, first, last in re.findall(r"([A-Z])(\d+)(?:-(\d+))?", text)
        for n in range(int(first), int(last or first) + 1)
    }


@pytest.fixture
def market(service):
    market = Market(service, "ABC", june(1).date())
    service.set_clock(june(1))
    return market


@pytest.mark.requirement("RFR-10", "RFR-11", "RFR-14")
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("case", asking.examples(4))
def test_the_cut_off(service, kind, case):
    [(received, request_day, due)] = asking.examples(4)[case]
    market = Market(service, "A", asking.day(received))
    service.set_clock(asking.instant(received))
    market.ask(kind, "A")
    cut_off = clock.london_instant(asking.day(request_day), time(15))

    [standing] = service.run("request", "list").rows
    assert standing["request_day"] == str(asking.day(request_day))
    assert datetime.fromisoformat(standing["expected_at"]) == asking.instant(due)
    assert len(work_at(service, cut_off)) == 1
    assert len(work_at(service, cut_off.replace(second=1))) == 2
    assert Request.objects.get().due_at == asking.instant(due)


@pytest.mark.requirement("RFR-17", "RFR-18", "RFR-19", "RFR-20")
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("case", asking.examples(5))
def test_sharing_the_daily_places(service, kind, case):
    days = asking.examples(5)[case]
    letters = sorted({letter for row in days for letter in re.findall("[A-Z]", row[1])})
    market = Market(service, letters, asking.day(days[0][0]))

    for on, arrivals, served, count, due, waiting in days:
        day = asking.day(on)
        for at, batch in re.findall(r"(\d\d:\d\d) ([^;]+)", arrivals):
            service.set_clock(clock.london_instant(day, time.fromisoformat(at)))
            for letter, number in re.findall(r"([A-Z])\W(\d+)", batch):
                market.ask(kind, letter, int(number))
        work_at(service, evening := clock.london_instant(day, time(23, 59)))

        assert market.having(delivered_at=evening) == names(served)
        assert len(names(served)) == int(count)
        assert market.having(status="waiting") == names(waiting)
        if int(count):
            assert market.having(due_at=asking.instant(due)) == names(served)


@pytest.mark.requirement("RFR-17")
def test_the_two_queues_do_not_affect_each_other(service, market):
    service.run("settings", "set", "daily_places", "2", "--reason", "Test")
    market.ask("selective-refresh", "A", 3)
    market.ask("resend", "A", 3)

    work_at(service, june(1, "15:01"))

    assert market.having(status="waiting") == {"A3", "A6"}


class TestWithThreePlacesAndAShareOfOne:
    @pytest.fixture(autouse=True)
    def _limits(self, service, market):
        service.run("settings", "set", "daily_places", "3", "--reason", "Test")
        service.run("settings", "set", "first_share", "1", "--reason", "Test")

    @pytest.mark.requirement("RFR-20")
    def test_a_requester_sees_its_place_and_expected_date(self, service, market):
        market.ask("selective-refresh", "A", 4)
        [late_comer] = selective(service, "BBBB:X", mpan(2))

        assert (late_comer["place"], late_comer["expected_at"]) == (2, "2026-06-02T06:00:00+01:00")
        assert [
            (one["place"], one["expected_at"][:10]) for one in service.run("request", "list").rows
        ] == [
            ("1", "2026-06-02"),
            ("3", "2026-06-02"),
            ("4", "2026-06-03"),
            ("5", "2026-06-03"),
            ("2", "2026-06-02"),
        ]

    def test_each_days_decision_is_kept_with_its_reason(self, service, market):
        market.ask("resend", "A", 4)
        work_at(service, june(1, "15:01"))
        work_at(service, june(2, "15:01"))

        first, second, _, fourth = (service.run("request", "show", pk).out for pk in market.names)

        assert "one of the 1 places that each party gets first" in first
        assert "spare place" in second
        assert re.search(r"06-01: It was number 4 .* carried.\n.*06-02: It was number 1", fourth)

    def test_a_rejected_or_withdrawn_request_takes_no_place(self, service, market):
        selective(service, "AAAA:X", mpan(2), mpan(3), mpan(77))
        market.ask("selective-refresh", "A", 4)
        ask(service, "withdraw", min(market.names), "--reason", "A slip")

        work_at(service, june(1, "15:01"))

        assert market.having(status="delivered") == {"A2", "A3", "A4"}

    @pytest.mark.requirement("RFR-17")
    def test_staff_release_more_in_the_same_ranking_and_they_are_not_owed(self, service, market):
        market.ask("selective-refresh", "A", 4)
        market.ask("selective-refresh", "B", 2)
        work_at(service, june(1, "15:01"))
        market.ask("selective-refresh", "C")

        ask(service, "release", "selective-refresh", "--count", 2)
        service.work()

        assert market.having(status="delivered", due_at=None) == {"A3", "A4"}
        work_at(service, june(2, "15:01"))
        assert market.having(due_at=june(3, "06:00")) == {"B2", "C1"}
        with pytest.raises(CommandError, match="No Selective Refresh of DEMO waits"):
            ask(service, "release", "selective-refresh", "--count", 1)

    def test_one_released_before_its_day_would_serve_it_is_still_owed(self, service, market):
        market.ask("resend", "A", 4)

        ask(service, "release", "resend", "--count", 5)

        assert market.having(due_at=june(2, "06:00")) == {"A1", "A2", "A3"}
        assert market.having(basis="released", due_at=None) == {"A4"}

    def test_extra_places_are_served_but_not_owed(self, service, market):
        service.run("settings", "set", "extra_places", "1", "--reason", "Test")
        market.ask("resend", "A", 5)

        work_at(service, june(1, "15:01"))

        assert market.having(status="delivered", due_at=None) == {"A4"}
        assert market.having(status="waiting") == {"A5"}

    def test_after_days_of_outage_each_day_is_fixed_in_turn_and_lateness_shows(
        self, service, market
    ):
        market.ask("selective-refresh", "A", 11)
        service.set_clock(june(2))
        market.ask("selective-refresh", "B")
        service.set_clock(june(4, "05:00"))
        assert show(service, {"id": min(market.names)})["late"]
        report = service.run("report", "performance", "--quarter", "2026Q2", "--format", "json")
        assert json.loads(report.out)["requests"][0]["late"] == 6

        service.work()

        assert market.having(due_at=june(2, "06:00")) == {"A1", "A2", "A3"}
        assert market.having(due_at=june(3, "06:00")) == {"A4", "A5", "B1"}
        assert market.having(due_at=june(4, "06:00")) == {"A6", "A7", "A8"}
        assert market.having(status="waiting") == {"A9", "A10", "A11"}
        late = [one for one in service.run("request", "list").rows if one["late"] == "True"]
        assert {market.names[int(one["id"])] for one in late} == names("A1-5 B1")
        assert sum("served late" in case for case in open_cases()) == 2

    @pytest.mark.requirement("RFR-01")
    def test_one_logged_after_its_day_was_fixed_takes_only_an_unused_place(self, service, market):
        market.ask("selective-refresh", "A", 2)
        work_at(service, june(1, "16:00"))
        by_email = ("--received", "2026-06-01T14:00", "--route", "email")
        [first], [second] = (selective(service, "BBBB:X", mpan(2), *by_email) for _ in range(2))

        service.work()

        assert (show(service, first)["status"], show(service, first)["expected_at"][:10]) == (
            "delivered",
            "2026-06-02",
        )
        assert show(service, second)["expected_at"][:10] == "2026-06-03"
        assert Request.objects.filter(route="email", received_at=june(1, "14:00")).count() == 2

    def test_a_day_made_a_holiday_has_no_allocation(self, service, market):
        market.ask("resend", "A")
        service.run("holidays", "add", "2026-06-01", "Proclaimed")

        work_at(service, june(1, "16:00"))
        assert not Allocation.objects.exists()
        work_at(service, june(2, "16:00"))
        assert market.having(due_at=june(3, "06:00")) == {"A1"}


def test_one_that_cannot_be_served_opens_a_case_and_stops_no_other(service, market, monkeypatch):
    market.ask("selective-refresh", "A")
    market.ask("selective-refresh", "B")
    send = contents.send
    with monkeypatch.context() as patch:
        patch.setattr(
            contents, "send", lambda c, *a, **k: 1 / 0 if "AAAA" in c.party else send(c, *a, **k)
        )
        with pytest.raises(CommandError, match="could not be served"):
            work_at(service, june(1, "16:00"))
    assert market.having(status="delivered") == {"B1"}
    assert any("AAAA:X could not be served" in case for case in open_cases())

    work_at(service, june(1, "16:05"))

    assert market.having(status="delivered") == {"A1", "B1"}
    assert not any("could not be served" in case for case in open_cases())
