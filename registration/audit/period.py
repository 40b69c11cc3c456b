from datetime import date, time
from typing import NamedTuple

from django.db.models import Q

from smrs.core import clock
from smrs.core.working_days import DAY


class Period(NamedTuple):
    """UK days, both included. Either end may be open."""

    first_day: date | None = None
    last_day: date | None = None

    def holding(self, column: str) -> Q:
        bounds = {"gte": self.first_day, "lt": self.last_day and self.last_day + DAY}
        return Q(
            **{
                f"{column}__{test}": clock.london_instant(day, time())
                for test, day in bounds.items()
                if day
            }
        )
