"""Worked example 16, and the bulk rule."""

from datetime import UTC, date, datetime, time

import pytest

from registration.point_requests import clocks
from smrs.core import clock
from smrs.core.working_days import Calendar
from tests.registration.point_requests import asking

# Received, accepted and created; then decide by, create by, register by and may disconnect from.
EXAMPLES = {
    "E16.1": "2026-06-01 2026-06-15 2026-06-17 2026-06-15 2026-06-17 2026-06-24 2026-06-25",
    "E16.2": "2026-06-01 2026-06-03 2026-06-03 2026-06-15 2026-06-05 2026-06-10 2026-06-11",
    "E16.3": "2026-06-01 2026-06-10 2026-06-19 2026-06-15 2026-06-12 2026-06-26 2026-06-27",
    "E16.4": "2026-12-14 2026-12-23 2026-12-29 2026-12-30 2026-12-29 2027-01-06 2027-01-07",
    "E16.5": "2026-03-28 2026-04-02 2026-04-08 2026-04-14 2026-04-08 2026-04-15 2026-04-16",
}
AGREED = clocks.Timetable(date(2026, 7, 1), date(2026, 7, 10), date(2026, 7, 31))


def noon(day):
    return clock.london_instant(date.fromisoformat(day), time(12))


@pytest.mark.requirement("AMP-06", "AMP-09", "AMP-10", "AMP-11")
@pytest.mark.parametrize("example", EXAMPLES)
def test_the_worked_examples_hold_from_receipt_to_the_offer_to_disconnect(market, example):
    received, accepted, created, *expected = EXAMPLES[example].split()
    decide_by, create_by, register_by, may_disconnect_from = expected

    asking.on(market, received)
    request = asking.logged(market, asking.export())
    assert asking.cases() == [("decide point request", decide_by)]
    asking.on(market, accepted)
    asking.do(market, "accept", request, "--later")
    assert asking.cases() == [("create point request", create_by)]
    asking.on(market, created)
    asking.do(market, "create", request, "--llfc", "100")
    assert asking.cases() == [("register point request", register_by)]

    [shown] = market.run("additional", "list").rows
    names = "decide_by", "create_by", "register_by", "may_disconnect_from"
    assert [shown[name] for name in names] == expected
    assert not request.may_be_disconnected(date.fromisoformat(register_by))
    assert request.may_be_disconnected(date.fromisoformat(may_disconnect_from))


@pytest.mark.requirement("AMP-08")
def test_e17_11_an_answer_starts_a_new_ten_working_days():
    steps = clocks.Happened(noon("2026-06-01"), answered_at=noon("2026-06-18"))

    assert clocks.deadlines(steps, Calendar()) == (date(2026, 7, 2), None, None)


@pytest.mark.requirement("AMP-06")
def test_a_clock_starts_on_the_uk_date():
    steps = clocks.Happened(datetime(2026, 6, 1, 23, 30, tzinfo=UTC))

    assert clocks.deadlines(steps, Calendar()).decide_by == date(2026, 6, 16)


@pytest.mark.requirement("AMP-05")
class TestBulk:
    def test_is_fifty_from_one_supplier_on_one_uk_date(self):
        day, midnight = noon("2026-06-01"), datetime(2026, 6, 1, 23, tzinfo=UTC)
        nearly = [("ALFA", day)] * 49 + [("BRVO", day), ("ALFA", midnight)]

        assert clocks.bulk_days(nearly, 50) == set()
        assert clocks.bulk_days([*nearly, ("ALFA", day)], 50) == {("ALFA", date(2026, 6, 1))}

    def test_agreed_dates_replace_the_standard_ones(self):
        steps = clocks.Happened(noon("2026-06-01"), None, noon("2026-06-02"), noon("2026-06-03"))

        assert clocks.deadlines(steps, Calendar(), AGREED) == AGREED

    def test_neither_side_loses_its_time_by_the_others_delay(self):
        days = "2026-06-01", "2026-06-30", "2026-07-01", "2026-07-30"

        dates = clocks.deadlines(clocks.Happened(*map(noon, days)), Calendar(), AGREED)

        assert dates == (date(2026, 7, 14), AGREED.create_by, date(2026, 8, 6))
