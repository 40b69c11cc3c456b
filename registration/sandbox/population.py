"""Invented metering points, as the rows of a register file. A seed gives the same ones again."""

import random
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from typing import Any

from registration.sandbox import market
from smrs.core import mpans, tables
from smrs.register import items, records

Row = dict[str, Any]

_COLUMNS = [
    *("mpan from_date address_1 address_5 address_8 postcode gsp_group llfc metered").split(),
    *["supplier", "supply_start_date", "measurement_class", "profile_class", "ssc", "mtc"],
    *("energisation_status", *items.AGENTS, "disconnection_date"),
]
_STREETS = ("MILL CHURCH STATION ORCHARD PARK MEADOW BRIDGE SCHOOL WILLOW HARBOUR").split()
_TOWNS = ("EXAMPLETOWN", "SAMPLEFORD", "TESTBURY", "MOCKINGHAM")


@dataclass(frozen=True)
class Population:
    short_code: str
    size: int
    today: date
    seed: int = 1
    recent_switches: float = 0  # The share of points that switched in the last half year.

    def mpan(self, index: int) -> str:
        # The multiplier shares no factor with ten, so the numbers scatter and never repeat.
        first_twelve = f"{self.short_code}{(index + 1) * 3_141_592_653 % 10**10:010}"
        return first_twelve + mpans.check_digit(first_twelve)

    def rows(self, index: int) -> list[Row]:
        """One point's history. Most are traded, some have switched, and a few are about to."""
        chance = random.Random(f"{self.seed} {index}")
        tariff = _weighted(chance, market.TARIFFS)
        first = self.today - timedelta(days=chance.randint(900, 3000))
        row: Row = {
            "mpan": self.mpan(index),
            "from_date": first,
            "address_1": str(index % 80 + 1),
            "address_5": f"{_STREETS[index // 80 % 10]} ROAD",
            "address_8": _TOWNS[index // 800 % 4],
            "postcode": f"ZZ{index // 200 % 99 + 1} {index // 20 % 10}ZZ",
            "gsp_group": "_H" if chance.random() < 0.9 else "_C",
            "llfc": tariff.llfc,
            "metered": "N" if tariff is market.UNMETERED else "Y",
        }
        fate = chance.random()
        if fate < 0.01:
            return [row]
        rows = [row | _supply(chance, tariff, first)]
        while chance.random() < 0.5 and len(rows) < 4:
            day = rows[-1]["from_date"] + timedelta(days=chance.randint(60, 280))
            if chance.random() < 0.6:
                rows.append(row | _supply(chance, tariff, day))
            else:
                rows.append(rows[-1] | {"from_date": day} | agents(chance, tariff))
        if fate < 0.02:
            rows[-1]["disconnection_date"] = self.today - timedelta(days=chance.randint(1, 30))
        elif fate < 0.04:
            day = self.today + timedelta(days=chance.randint(3, 20))
            others = [mpid for mpid in market.SUPPLIERS if mpid != rows[-1]["supplier"]]
            rows.append(row | {"from_date": day, "supplier": chance.choice(others)})
        elif fate > 1 - self.recent_switches:
            day = self.today - timedelta(days=chance.randint(1, 183))
            rows += [row | _supply(chance, tariff, day)] if day > rows[-1]["from_date"] else []
        return rows

    def write_register(self, path: Path) -> None:
        _write(path, _COLUMNS, (row for index in range(self.size) for row in self.rows(index)))

    def write_meters(self, path: Path) -> None:
        _write(path, records.METER_COLUMNS, self._meters())

    def _meters(self) -> Iterator[Row]:
        for index in range(self.size):
            first = self.rows(index)[0]
            if first["metered"] == "Y" and "supplier" in first:
                yield {
                    "mpan": first["mpan"],
                    "serial_number": f"EX{index:08}",
                    "meter_type": "H" if first["measurement_class"] == "C" else "S2A",
                    "installation_date": first["from_date"],
                    "asset_provider": market.ASSET_PROVIDER,
                }


def agents(chance: random.Random, tariff: market.Tariff) -> Row:
    is_hh = tariff is market.HALF_HOURLY
    operators = (market.UMSO,) if tariff is market.UNMETERED else market.METER_OPERATORS
    return {
        "data_aggregator": chance.choice(
            market.HH_AGGREGATORS if is_hh else market.NHH_AGGREGATORS
        ),
        "data_collector": chance.choice(market.HH_COLLECTORS if is_hh else market.NHH_COLLECTORS),
        "meter_operator": chance.choice(operators),
    }


def settlement(tariff: market.Tariff) -> Row:
    names = ("measurement_class", "mtc", *items.PROFILE)
    return {name: getattr(tariff, name) for name in names if getattr(tariff, name)}


def _supply(chance: random.Random, tariff: market.Tariff, day: date) -> Row:
    supplier = _weighted(chance, market.SUPPLIERS)
    start = {"from_date": day, "supplier": supplier, "supply_start_date": day}
    return start | {"energisation_status": "E"} | settlement(tariff) | agents(chance, tariff)


def _weighted(chance: random.Random, weights: dict[Any, int]) -> Any:
    return chance.choices(list(weights), list(weights.values()))[0]


def _write(path: Path, columns: Iterable[str], rows: Iterable[Row]) -> None:
    columns = list(columns)
    with path.open("w", newline="") as out:
        tables.write(out, columns, (map(row.get, columns) for row in rows))
