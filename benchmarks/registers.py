"""A register of any size: one seeded population with lifelike history, copied many times over.

Because its copies are alike, the same instructions can be given to different points, with the same
results. So every run of a benchmark has a *lane* of its own, and none needs its own database.
"""

import random
from dataclasses import dataclass
from datetime import timedelta
from functools import cache

from benchmarks.harness import NOW
from registration.sandbox import market, population
from registration.sandbox.population import Population, Row
from smrs.core import mpans

COPIES, LANES = 400, 14
LONGEST_HISTORY = 50
MOST_IN_A_SEED = 100_000


class Lifelike(Population):
    """Three eras for each point on average. One point in 500 has 50."""

    def mpan(self, index: int) -> str:
        return mpan_of(index, 0)

    def rows(self, index: int) -> list[Row]:
        return _history(self, index)


@cache
def _history(points: Lifelike, index: int) -> list[Row]:
    rows, chance = Population.rows(points, index), random.Random(f"more {index}")
    past = [row for row in rows if row["from_date"] <= points.today]
    last = past[-1]
    if "supplier" not in last or "disconnection_date" in last:
        return rows
    more = LONGEST_HISTORY - len(past) if index % 500 == 7 else chance.choice((0, 1, 1, 2))
    free_days = range(1, (points.today - last["from_date"]).days - 30)
    tariff = next(one for one in market.TARIFFS if one.llfc == last["llfc"])
    for days in sorted(chance.sample(free_days, min(more, len(free_days)))):
        agents = population.agents(chance, tariff)
        while agents.items() <= past[-1].items():
            agents = population.agents(chance, tariff)
        past.append(last | agents | {"from_date": last["from_date"] + timedelta(days)})
    return past + [row for row in rows if row["from_date"] > points.today]


def mpan_of(index: int, copy: int) -> str:
    # The multiplier shares no factor with ten, so the references scatter and never repeat.
    twelve = f"99{copy:03}{(index + 1) * 3_141_593 % 10**7:07}"
    return twelve + mpans.check_digit(twelve)


@dataclass(frozen=True)
class Register(Population):
    """`size` is a whole number of copies of the original."""

    original: Lifelike = None  # type: ignore[assignment]

    @classmethod
    def of(cls, points: int) -> "Register":
        original = Lifelike("99", min(max(points // COPIES, 1), MOST_IN_A_SEED), NOW.date())
        return cls("99", original.size * COPIES, original.today, original=original)

    @property
    def copies(self) -> int:
        return self.size // self.original.size

    def part(self, points: int) -> "Register":
        """Its first copies, as a register of about that size."""
        copies = min(max(points // self.original.size, 1), self.copies)
        return Register("99", copies * self.original.size, self.today, original=self.original)

    def lane(self, number: int) -> "Lane":
        size = self.original.size * (self.copies // LANES)
        return Lane("99", size, self.today, original=self.original, number=number)

    def place(self, index: int) -> tuple[int, int]:
        """Which of the original's points it is, and in which copy."""
        return index % self.original.size, index // self.original.size

    def mpan(self, index: int) -> str:
        return mpan_of(*self.place(index))

    def rows(self, index: int) -> list[Row]:
        point, copy = self.place(index)
        rows = self.original.rows(point)
        area = chr(65 + copy // 25 % 25) + chr(65 + copy % 25)
        own = {"mpan": mpan_of(point, copy), "postcode": area + rows[0]["postcode"][2:]}
        return [row | own for row in rows]


@dataclass(frozen=True)
class Lane(Register):
    """One point in 14, scattered over the whole register. No two lanes share a point."""

    number: int = 0

    def place(self, index: int) -> tuple[int, int]:
        point, turn = super().place(index)
        return point, (37 * point + self.number + LANES * turn) % COPIES
