from datetime import date, datetime

import pytest

from smrs.core.clock import LONDON, parse_instant
from smrs.core.working_days import Calendar
from smrs.desk import hours


@pytest.mark.requirement("OPS-12")
@pytest.mark.parametrize(
    ("start", "due"),
    [
        pytest.param("2026-06-05T17:00", "2026-06-07T17:00+01:00", id="E18.1"),
        pytest.param("2026-03-27T20:00", "2026-03-29T21:00+01:00", id="E18.2"),
        pytest.param("2026-10-24T20:00", "2026-10-26T19:00+00:00", id="E18.3"),
    ],
)
def test_recovery_is_due_after_48_elapsed_hours(start, due):
    starts_at = datetime.fromisoformat(start).replace(tzinfo=LONDON)

    assert hours.recovery_due_at(starts_at) == datetime.fromisoformat(due)


@pytest.mark.requirement("OPS-11")
@pytest.mark.parametrize(
    ("start", "end", "deadlines", "staffed"),
    [
        pytest.param("06-19T18:00", "06-21T18:00", [], [], id="a weekend"),
        pytest.param("06-21T12:00", "06-21T18:01", ["06-22"], [], id="into Sunday evening"),
        pytest.param("06-16T06:00", "06-16T09:00", [], [], id="before opening"),
        pytest.param("06-16T05:00", "06-16T09:30", ["06-16"], ["06-16"], id="a morning"),
        pytest.param("06-16T17:00", "06-16T19:00", ["06-17"], ["06-16"], id="an evening"),
        pytest.param("08-30T20:00", "08-31T12:00", [], [], id="a bank holiday"),
    ],
)
def test_what_an_outage_puts_at_risk(start, end, deadlines, staffed):
    risks = hours.risks(parse_instant(f"2026-{start}"), parse_instant(f"2026-{end}"), Calendar())

    assert risks.deadlines == [parse_instant(f"2026-{day}T06:00") for day in deadlines]
    assert risks.staffed_days == [date.fromisoformat(f"2026-{day}") for day in staffed]
