import json
from datetime import date, datetime, timedelta

import pytest

from smrs.core import working_days
from smrs.core.working_days import Calendar

# The worked examples, less their notes. Every deadline is at 06:00 in the zone shown.
YEARS = """
    E1.1 | 2022 | 250 | 3 Jan,15 Apr,18 Apr,2 May,2 Jun,3 Jun,29 Aug,19 Sep,26 Dec,27 Dec
    E1.2 | 2025 | 253 | 1 Jan,18 Apr,21 Apr,5 May,26 May,25 Aug,25 Dec,26 Dec
    E1.3 | 2026 | 253 | 1 Jan,3 Apr,6 Apr,4 May,25 May,31 Aug,25 Dec,28 Dec
    E1.4 | 2027 | 253 | 1 Jan,26 Mar,29 Mar,3 May,31 May,30 Aug,27 Dec,28 Dec
    E1.5 | 2028 | 252 | 3 Jan,14 Apr,17 Apr,1 May,29 May,28 Aug,25 Dec,26 Dec
"""
COUNTS = """
    E2.1 | 2026-06-01 | 1 | 2026-06-02
    E2.2 | 2026-06-05 | 1 | 2026-06-08
    E2.3 | 2026-06-06 | 1 | 2026-06-08
    E2.4 | 2026-04-02 | 1 | 2026-04-07
    E2.5 | 2026-12-24 | 1 | 2026-12-29
    E2.6 | 2026-12-24 | 5 | 2027-01-05
    E2.7 | 2027-12-24 | 1 | 2027-12-29
    E2.8 | 2026-07-31 | 1 | 2026-08-03
    E2.9 | 2026-08-28 | 1 | 2026-09-01
    E2.10 | 2027-01-04 | -5 | 2026-12-23
"""
NOTIFICATIONS = """
    E3.1 | 2026-01-13 17:59:59 GMT | 2026-01-13 | 2026-01-14 GMT | 2026-01-15 GMT | 2026-01-16 GMT
    E3.2 | 2026-01-13 18:00:00 GMT | 2026-01-13 | 2026-01-14 GMT | 2026-01-15 GMT | 2026-01-16 GMT
    E3.3 | 2026-01-13 18:00:01 GMT | 2026-01-14 | 2026-01-15 GMT | 2026-01-16 GMT | 2026-01-19 GMT
    E3.4 | 2026-01-14 02:00:00 GMT | 2026-01-14 | 2026-01-15 GMT | 2026-01-16 GMT | 2026-01-19 GMT
    E3.5 | 2026-01-16 18:30:00 GMT | 2026-01-19 | 2026-01-20 GMT | 2026-01-21 GMT | 2026-01-22 GMT
    E3.6 | 2026-01-17 10:00:00 GMT | 2026-01-19 | 2026-01-20 GMT | 2026-01-21 GMT | 2026-01-22 GMT
    E3.7 | 2026-06-02 17:00:00 UTC | 2026-06-02 | 2026-06-03 BST | 2026-06-04 BST | 2026-06-05 BST
    E3.8 | 2026-06-02 17:30:00 UTC | 2026-06-03 | 2026-06-04 BST | 2026-06-05 BST | 2026-06-08 BST
    E3.9 | 2026-03-27 17:30:00 UTC | 2026-03-27 | 2026-03-30 BST | 2026-03-31 BST | 2026-04-01 BST
    E3.10 | 2026-10-23 16:30:00 UTC | 2026-10-23 | 2026-10-26 GMT | 2026-10-27 GMT | 2026-10-28 GMT
    E3.11 | 2026-10-25 01:30:00 BST | 2026-10-26 | 2026-10-27 GMT | 2026-10-28 GMT | 2026-10-29 GMT
    E3.12 | 2026-10-25 01:30:00 GMT | 2026-10-26 | 2026-10-27 GMT | 2026-10-28 GMT | 2026-10-29 GMT
    E3.13 | 2026-12-24 17:00:00 GMT | 2026-12-24 | 2026-12-29 GMT | 2026-12-30 GMT | 2026-12-31 GMT
    E3.14 | 2026-12-24 18:00:01 GMT | 2026-12-29 | 2026-12-30 GMT | 2026-12-31 GMT | 2027-01-04 GMT
    E3.15 | 2027-03-25 12:00:00 GMT | 2027-03-25 | 2027-03-30 BST | 2027-03-31 BST | 2027-04-01 BST
"""
REQUESTS = """
    E4.1 | 2026-06-02 15:00:00 BST | 2026-06-02 | 2026-06-03 BST
    E4.2 | 2026-06-02 15:00:01 BST | 2026-06-03 | 2026-06-04 BST
    E4.3 | 2026-06-02 14:30:00 UTC | 2026-06-03 | 2026-06-04 BST
    E4.4 | 2026-01-13 14:30:00 UTC | 2026-01-13 | 2026-01-14 GMT
    E4.5 | 2026-06-05 16:00:00 BST | 2026-06-08 | 2026-06-09 BST
    E4.6 | 2026-05-25 10:00:00 BST | 2026-05-26 | 2026-05-27 BST
    E4.7 | 2026-12-24 14:59:00 GMT | 2026-12-24 | 2026-12-29 GMT
    E4.8 | 2026-12-24 15:01:00 GMT | 2026-12-29 | 2026-12-30 GMT
"""
OFFSETS = {"GMT": "+00:00", "UTC": "+00:00", "BST": "+01:00"}


def cases(table):
    rows = (line.strip().split(" | ") for line in table.strip().splitlines())
    return [pytest.param(*cells, id=name) for name, *cells in rows]


def instant(text):
    day, *clock_time, zone = text.split()
    return datetime.fromisoformat(
        f"{day}T{clock_time[0] if clock_time else '06:00'}{OFFSETS[zone]}"
    )


def weekdays(year):
    days = (date(year, 1, 1) + timedelta(days) for days in range(366))
    return [day for day in days if day.year == year and day.weekday() < 5]


@pytest.mark.requirement("SLA-01")
class TestIsWorkingDay:
    @pytest.mark.parametrize(("year", "count", "holidays"), cases(YEARS))
    def test_leaves_out_weekends_and_bank_holidays(self, year, count, holidays):
        calendar, first = Calendar(), date(int(year), 1, 1)
        days = [day for n in range(366) if (day := first + timedelta(n)).year == first.year]

        off = [day for day in weekdays(int(year)) if not calendar.is_working_day(day)]

        assert [f"{day.day} {day:%b}" for day in off] == holidays.split(",")
        assert sum(map(calendar.is_working_day, days)) == int(count)

    def test_agrees_with_the_governments_list(self, shared):
        published = json.loads((shared / "mdd" / "bank-holidays.json").read_text("utf-8"))
        days = {date.fromisoformat(one["date"]) for one in published["england-and-wales"]["events"]}
        every_weekday = [day for year in range(2012, 2029) for day in weekdays(year)]

        ours = {day for day in every_weekday if not Calendar().is_working_day(day)}

        assert ours == {day for day in days if day.weekday() < 5}

    def test_follows_overrides_on_weekdays_only(self):
        tuesday, holiday, saturday = date(2026, 6, 2), date(2026, 5, 25), date(2026, 6, 6)
        calendar = Calendar({tuesday: False, holiday: True, saturday: True})

        worked = [day for day in (tuesday, holiday, saturday) if calendar.is_working_day(day)]

        assert worked == [holiday]


@pytest.mark.requirement("SLA-02")
@pytest.mark.parametrize(("start", "count", "result"), cases(COUNTS))
def test_counting_starts_on_the_day_after(start, count, result):
    assert str(Calendar().add(date.fromisoformat(start), int(count))) == result


@pytest.mark.requirement("SLA-03")
@pytest.mark.parametrize(("received", "day", "first", "second", "third"), cases(NOTIFICATIONS))
def test_a_notification_is_cut_off_at_1800(received, day, first, second, third):
    calendar = Calendar()

    receipt_day = calendar.receipt_day(instant(received))

    assert str(receipt_day) == day
    assert [calendar.deadline(receipt_day, level) for level in (1, 2, 3)] == [
        instant(text) for text in (first, second, third)
    ]


@pytest.mark.parametrize(("received", "day", "due"), cases(REQUESTS))
def test_a_request_is_cut_off_at_1500(received, day, due):
    request_day = Calendar().receipt_day(instant(received), working_days.REQUEST_CUT_OFF)

    assert (str(request_day), Calendar().deadline(request_day)) == (day, instant(due))


@pytest.mark.requirement("SLA-03")
def test_a_microsecond_after_the_cut_off_is_late():
    assert Calendar().receipt_day(instant("2026-01-13 18:00:00.000001 GMT")) == date(2026, 1, 14)


def test_adding_months_stops_at_the_end_of_a_shorter_month():
    assert working_days.add_months(date(2024, 12, 31), 14) == date(2026, 2, 28)
