"""What a party may see of a point: its own days, and the items that its role needs."""

from datetime import date
from typing import Any

from smrs.parties import identity
from smrs.parties.identity import PartyId
from smrs.register import items, records
from smrs.register.timeline import Era, Timeline


def _columns(*names: str) -> frozenset[str]:
    basics = ["mpan", "from_date", "status", "supplier", "supply_start_date", "disconnection_date"]
    return frozenset(basics).union(
        *(records.columns_of(items.DATED[n]) if n in items.DATED else [n] for n in names)
    )


_SETTLEMENT = ("gsp_group", "llfc", "energisation_status", "measurement_class", *items.PROFILE)
# An aggregator sees what a D0209 would tell it. Agents that visit the site also see the address.
_AGGREGATOR = _columns(*_SETTLEMENT, "data_aggregator", "data_collector")
_ON_SITE = _columns(*_SETTLEMENT, *items.AGENTS, "mtc", *items.ADDRESS)
_EVERYTHING = frozenset(records.COLUMNS)

# For each role: the item that names the party, and the columns that it may then see.
_VIEWS = {
    identity.SUPPLIER: ("supplier", _EVERYTHING),
    **dict.fromkeys(items.roles_of("data_aggregator"), ("data_aggregator", _AGGREGATOR)),
    **dict.fromkeys(items.roles_of("data_collector"), ("data_collector", _ON_SITE)),
    **dict.fromkeys(items.roles_of("meter_operator"), ("meter_operator", _ON_SITE)),
}


def view(
    point: Timeline, party: PartyId, *, distributor_mpid: str, on: date | None, today: date
) -> dict[str, Any] | None:
    """The party's record of the point, or None if the day is not its own.

    With no day asked for, that is today or else the first day of a period still to come, so that
    a supplier sees the points that it is about to gain (BSCP501 2(b)).
    """
    day = on or today
    if party == (distributor_mpid, identity.DISTRIBUTOR):
        return records.on(point, on or max(today, point.eras[0].start), today)
    if party.role not in _VIEWS:
        return None
    name, columns = _VIEWS[party.role]
    for era in point.eras:
        if day < era.end and (era.start <= day or not on) and _is_party_to(era, name, party):
            row = records.record(point, era, max(day, era.start), today)
            return {column: value for column, value in row.items() if column in columns}
    return None


def _is_party_to(era: Era, name: str, party: PartyId) -> bool:
    # An aggregator hears nothing until the point has an Energisation Status (BSCP501 4.3.4).
    if name == "data_aggregator" and not era.value("energisation_status"):
        return False
    return era.party(name) == party
