from datetime import UTC, date, datetime, time

import pytest

from smrs.core import clock
from smrs.core.errors import Refused


class TestNow:
    @pytest.mark.parametrize(
        "text", ["2024-06-03T10:00:00+01:00", "2024-06-03T09:00:00Z", " 2024-06-03 10:00 "]
    )
    def test_stands_where_it_is_told_and_takes_a_bare_time_as_uk_time(self, monkeypatch, text):
        monkeypatch.setenv("SMRS_NOW", text)

        assert clock.now().isoformat() == "2024-06-03T09:00:00+00:00"

    def test_otherwise_runs(self, monkeypatch):
        monkeypatch.delenv("SMRS_NOW", raising=False)

        assert datetime.now(UTC) <= clock.now() <= datetime.now(UTC)

    @pytest.mark.parametrize("text", ["soon", "2024-13-01", "0001-01-01T00:00+14:00", "9999-12-31"])
    def test_refuses_to_stand_at_anything_but_an_instant(self, monkeypatch, text):
        monkeypatch.setenv("SMRS_NOW", text)

        with pytest.raises(Refused, match=r"SMRS_NOW .* is not an instant"):
            clock.now()


@pytest.mark.parametrize(
    ("instant", "day"),
    [("2026-06-30T23:30:00Z", date(2026, 7, 1)), ("2026-12-31T23:30:00Z", date(2026, 12, 31))],
)
def test_today_is_the_uk_date(monkeypatch, instant, day):
    monkeypatch.setenv("SMRS_NOW", instant)

    assert clock.today() == day


@pytest.mark.parametrize(("month", "day", "hours"), [(3, 29, 23), (10, 25, 25), (6, 1, 24)])
def test_a_uk_day_is_as_long_as_the_clocks_make_it(month, day, hours):
    start, end = (clock.london_instant(date(2026, month, day + n), time(0)) for n in (0, 1))

    assert (end - start).total_seconds() == hours * 3600
