"""Invented suppliers' D0205 files: mostly good changes, with the mistakes that real ones make."""

import random
from collections.abc import Iterable, Iterator
from datetime import date, datetime
from itertools import chain
from typing import Any, NamedTuple

from registration.sandbox import market, population
from registration.sandbox.population import Population, Row
from smrs.gateway.flows import envelopes, writer
from smrs.gateway.flows.supplier_layouts import D0205
from smrs.parties.identity import SMRA, SUPPLIER, PartyId
from smrs.register import items

_MISTAKES: list[Row] = [
    {"data_collector": market.DEPARTED},
    {"data_aggregator": market.DEPARTED, "meter_operator": market.DEPARTED},
    {"energisation_status": "X"},
    {"ssc": "9999"},
]


class Request(NamedTuple):
    mpan: str
    supply_start_date: date
    day: date
    values: Row
    agent_type: str
    is_good: bool


def requests(
    points: Population, supplier: str, day: date, *, mistakes: float = 0.05
) -> Iterator[Request]:
    """One change for each point that the supplier has on the day."""
    chance = random.Random(f"{points.seed} {supplier} {day}")
    for index in range(points.size):
        row = [one for one in points.rows(index) if one["from_date"] <= day][-1]
        if row.get("supplier") != supplier or "disconnection_date" in row:
            continue
        if "supply_start_date" not in row:  # A switch that was still to come has no data yet.
            continue
        tariff = next(one for one in market.TARIFFS if one.llfc == row["llfc"])
        is_good = chance.random() >= mistakes
        if is_good:
            tariff, values = _change(chance, row, tariff)
        else:
            values = chance.choice(_MISTAKES)
        agent_type = items.MEASUREMENT_CLASSES[tariff.measurement_class].agent_type
        yield Request(row["mpan"], row["supply_start_date"], day, values, agent_type, is_good)


def d0205(
    supplier: str, distributor: str, sequence: int, created_at: datetime, changes: Iterable[Request]
) -> Iterator[str]:
    header = envelopes.Header(
        envelopes.USER,
        f"{supplier}{sequence:06}",
        D0205,
        PartyId(supplier, SUPPLIER),
        PartyId(distributor, SMRA),
        created_at,
        "TR01",
    )
    records = (record(number, one) for number, one in enumerate(changes, start=1))
    return writer.write(header, chain(writer.sequence_record(D0205, sequence), records))


def _change(chance: random.Random, row: Row, tariff: market.Tariff) -> tuple[market.Tariff, Row]:
    kind = chance.random()
    if kind < 0.25 or tariff is market.UNMETERED:
        return tariff, {"energisation_status": "D"}
    if kind < 0.30 and tariff is market.ONE_RATE:
        return tariff, population.settlement(market.TWO_RATE)
    if kind < 0.35 and tariff is market.BUSINESS:
        tariff = market.HALF_HOURLY
        return tariff, population.settlement(tariff) | population.agents(chance, tariff)
    name = chance.choice(items.AGENTS)
    while (agent := population.agents(chance, tariff)[name]) == row[name]:
        pass
    return tariff, {name: agent}


def record(number: int, request: Request) -> str:
    fields: dict[str, Any] = {
        "J0109": number,
        "J0723": "SP02",
        "J0003": request.mpan,
        "J0049": request.supply_start_date,
    }
    for name, value in request.values.items():
        item = items.DATED[name]
        fields |= {item.j: value, item.from_j: request.day}
        fields |= {item.qualifier.j: request.agent_type} if item.qualifier else {}
    return D0205["452"].write_named(fields)
