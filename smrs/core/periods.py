"""Quarters and the Financial Year (A5). No Django."""

import re
from dataclasses import dataclass
from datetime import date

from smrs.core.errors import BadValue
from smrs.core.formats import FIRST_YEAR, LAST_YEAR
from smrs.core.working_days import DAY


@dataclass(frozen=True, order=True)
class Quarter:
    year: int
    number: int

    def __str__(self) -> str:
        return f"{self.year}Q{self.number}"

    @classmethod
    def of(cls, day: date) -> "Quarter":
        return cls(day.year, (day.month + 2) // 3)

    @classmethod
    def parse(cls, text: str) -> "Quarter":
        """Takes 2026Q2, 2026-q2 or Q2 2026. Raises `BadValue`."""
        for pattern in r"(?P<y>\d{4})[- /]?Q(?P<q>[1-4])", r"Q(?P<q>[1-4])[- /](?P<y>\d{4})":
            found = re.fullmatch(pattern, text.strip(), re.ASCII | re.IGNORECASE)
            if found and FIRST_YEAR <= int(found["y"]) <= LAST_YEAR:
                return cls(int(found["y"]), int(found["q"]))
        raise BadValue("is not a Quarter such as 2026Q2")

    def plus(self, quarters: int) -> "Quarter":
        year, index = divmod(4 * self.year + self.number - 1 + quarters, 4)
        return Quarter(year, index + 1)

    @property
    def first_day(self) -> date:
        return date(self.year, 3 * self.number - 2, 1)

    @property
    def last_day(self) -> date:
        return self.plus(1).first_day - DAY

    def opening_its_year(self, first_number: int) -> "Quarter":
        """The first Quarter of its Financial Year, which opens with that calendar Quarter."""
        return self.plus(-((self.number - first_number) % 4))
