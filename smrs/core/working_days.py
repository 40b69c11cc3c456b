"""The Working Day calendar, and the cut-offs and deadlines that hang on it (BSCP501 2.3.1)."""

from collections.abc import Mapping
from datetime import date, datetime, time, timedelta
from functools import cache

from dateutil.relativedelta import relativedelta

from smrs.core import clock

DAY = timedelta(days=1)
NOTIFICATION_CUT_OFF = time(18)
REQUEST_CUT_OFF = time(15)
DEADLINE = time(6)


@cache
def bank_holidays(year: int) -> Mapping[date, str]:
    """England and Wales, whose calendar the whole market follows."""
    import holidays  # Slow to import, and most commands never need it.

    return dict(holidays.country_holidays("GB", subdiv="ENG", years=year))


@cache
def add_months(day: date, months: int) -> date:
    return day + relativedelta(months=months)


class Calendar:
    """Monday to Friday, less bank holidays. `overrides` says whether a named day is worked."""

    def __init__(self, overrides: Mapping[date, bool] | None = None) -> None:
        self._overrides = overrides or {}
        self._sums: dict[tuple[date, int], date] = {}

    def is_working_day(self, day: date) -> bool:
        if day.weekday() >= 5:
            return False
        return self._overrides.get(day, day not in bank_holidays(day.year))

    def add(self, start: date, working_days: int) -> date:
        """Count Working Days on, or back, from `start`, which is day 0 whatever kind it is."""
        if (start, working_days) not in self._sums:
            day, step = start, DAY if working_days > 0 else -DAY
            for _ in range(abs(working_days)):
                day += step
                while not self.is_working_day(day):
                    day += step
            self._sums[start, working_days] = day
        return self._sums[start, working_days]

    def receipt_day(self, arrived_at: datetime, cut_off: time = NOTIFICATION_CUT_OFF) -> date:
        """The Working Day that an arrival counts for. The cut-off itself is in time."""
        day = clock.london_date(arrived_at)
        if self.is_working_day(day) and arrived_at <= clock.london_instant(day, cut_off):
            return day
        return self.add(day, 1)

    def deadline(self, receipt_day: date, level: int = 1) -> datetime:
        """06:00 on the first, second or third Working Day after a receipt day."""
        return clock.london_instant(self.add(receipt_day, level), DEADLINE)
