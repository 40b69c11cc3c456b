from datetime import date, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reporting.service_levels.days import HOURS_ALLOWED, Audience, Day, Relief, Work
from smrs.core.working_days import Calendar

CALENDAR, SUPPLIERS = Calendar(), Audience.SUPPLIERS
LONG_AFTER = datetime.fromisoformat("2030-01-01T00:00Z")
# Receipt day, last file at the gateway, extension, level.
LEVELS = {
    "E8.1": ("2026-06-01", "2026-06-02T06:00:00+01:00", 0, 0),
    "E8.2": ("2026-06-01", "2026-06-02T06:00:01+01:00", 0, 1),
    "E8.3": ("2026-06-01", "2026-06-02T05:30:00Z", 0, 1),
    "E8.4": ("2026-06-01", "2026-06-03T06:00:00+01:00", 0, 1),
    "E8.5": ("2026-06-01", "2026-06-03T06:00:01+01:00", 0, 2),
    "E8.6": ("2026-06-01", "2026-06-04T06:00:01+01:00", 0, 3),
    "E8.7": ("2026-06-05", "2026-06-07T23:00:00+01:00", 0, 0),
    "E8.8": ("2026-03-27", "2026-03-30T05:30:00Z", 0, 1),
    "E8.9": ("2026-10-23", "2026-10-26T05:30:00Z", 0, 0),
    "E8.10": ("2026-12-24", "2026-12-29T05:59:00Z", 0, 0),
    "E8.11": ("2026-06-01", "2026-06-03T07:00:00+01:00", 1, 1),
}


def delivered(receipt_day, at, extension=0, **relief):
    work = {SUPPLIERS: Work(sent=1, sent_at=at)}
    return Day(receipt_day, CALENDAR, work, Relief(extension_days=extension, **relief))


@pytest.mark.requirement("SLA-04", "SLA-06", "SLA-11")
@pytest.mark.parametrize(("day", "at", "extension", "level"), LEVELS.values(), ids=LEVELS)
def test_the_level_is_the_number_of_deadlines_missed(day, at, extension, level):
    found = delivered(date.fromisoformat(day), datetime.fromisoformat(at), extension)

    assert found.level(SUPPLIERS, LONG_AFTER) == level


@pytest.mark.requirement("SLA-12")
def test_an_excused_day_has_no_level_but_keeps_its_true_one():
    day = delivered(date(2026, 6, 1), LONG_AFTER, is_excused=True)

    assert (day.level(SUPPLIERS, LONG_AFTER), day.missed(SUPPLIERS, LONG_AFTER)) == (0, 3)


@given(st.integers(0, 700), st.integers(-6 * 60, 9 * 24 * 60), st.integers(0, 2))
def test_a_bar_is_past_the_line_exactly_when_the_day_is_late(offset, minutes, extension):
    day = CALENDAR.add(date(2026, 1, 1) + timedelta(days=offset), 1)
    at = datetime.fromisoformat(f"{day}T00:00Z") + timedelta(minutes=minutes)

    for instant in at, CALENDAR.deadline(day, 1 + extension) + timedelta(seconds=minutes % 2):
        found = delivered(day, instant, extension)
        is_past = found.hours_taken(SUPPLIERS, LONG_AFTER) > HOURS_ALLOWED
        assert is_past == (found.level(SUPPLIERS, LONG_AFTER) > 0)
