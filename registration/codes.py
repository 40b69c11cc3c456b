"""Whether one code is valid on one day. The rules and the import both ask."""

from collections.abc import Collection
from datetime import date

from mdd import tables
from mdd.market import Market
from smrs.parties import identity
from smrs.register import items
from smrs.register.timeline import Era

_TABLES = {
    "gsp_group": tables.GSP_GROUPS,
    "llfc": tables.LLFCS,
    "mtc": tables.AREA_MTCS,
    "profile_class": tables.PROFILE_CLASSES,
    "ssc": tables.SSCS,
}
_FIXED: dict[str, Collection[str]] = {
    "energisation_status": items.ENERGISATION_STATUSES,
    "measurement_class": items.MEASUREMENT_CLASSES,
}
_ROLES = {"supplier": identity.SUPPLIER, "smso": identity.SMART_METERING_OPERATOR}
CHECKED = (*_TABLES, *_FIXED, *_ROLES, *items.AGENTS)


def problem(market: Market, name: str, value: str, day: date, role: str = "") -> str | None:
    """What is wrong with a code, as a clause with no date or full stop. Raises `NotLoaded`.

    An agent needs `role`.
    """
    if role := role or _ROLES.get(name, ""):
        if market.has_role(value, role, day):
            return None
        return f"MDD does not list {value} as {_a(identity.ROLE_NAMES[role])} (role {role})"
    label = items.DATED[name].label
    if name in _FIXED:
        known = _FIXED[name]
        return None if value in known else f"{label} {value} is not one of {', '.join(known)}"
    table = _TABLES[name]
    if market.lists(table, value, on=day):
        return None
    area = f" for {market.distributor}" if table.by_distributor else ""
    return f"MDD does not list {label} {value}{area}"


def problem_in(market: Market, era: Era, name: str, day: date) -> str | None:
    """The same, for the code that an era holds."""
    if name in items.AGENTS or name == "supplier":
        party = era.party(name)
        return problem(market, name, party.mpid, day, party.role) if party else None
    value = era.value(name)
    return problem(market, name, value, day) if value else None


def profile_problem(market: Market, *key: str, day: date) -> str | None:
    """For a GSP Group, Profile Class and SSC together. Raises `NotLoaded`."""
    group, profile_class, ssc = key
    if market.lists(tables.CONSUMPTION_SETS, *key, on=day):
        return None
    pair = f"Profile Class {profile_class} with SSC {ssc}"
    return f"MDD does not list {pair} in GSP Group {group} on {day}."


def _a(noun: str) -> str:
    return f"an {noun}" if noun[0] in "AEIOU" else f"a {noun}"
