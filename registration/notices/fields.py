"""A point's items as the fields of a supplier's flow, by J reference."""

from typing import Any

from smrs.core import formats
from smrs.gateway.flows.layout import Group
from smrs.register import items
from smrs.register.timeline import Dated, Era, Timeline

# Provisional: the catalogue's copy gives only N for the Related MPAN Indicator.
NOT_RELATED, PRIMARY, SECONDARY = "N", "P", "S"


def of_value(name: str, dated: Dated) -> dict[str, Any]:
    item = items.DATED[name]
    qualifier = {item.qualifier.j: dated.qualifier} if item.qualifier else {}
    return {item.j: dated.value, item.from_j: dated.start, **qualifier}


def of_era(point: Timeline, era: Era) -> dict[str, Any]:
    fields = {items.UNDATED["smets_version"].j: point.details.get("smets_version")}
    for name, dated in era.values.items():
        if dated.value:
            fields |= of_value(name, dated)
    return fields


def of_address(point: Timeline) -> dict[str, Any]:
    """An imported address keeps its accents, so it is made plain here."""
    return {
        items.UNDATED[name].j: formats.plain_text(point.details[name])[:40].rstrip() or None
        for name in items.ADDRESS
        if name in point.details
    }


def relations(point: Timeline, group: Group) -> tuple[str, list[str]]:
    """The Related MPAN Indicator, and the records that follow it."""
    if primary := point.details.get("primary_mpan"):
        return SECONDARY, [group.write(primary, point.mpan)]
    records = [group.write(point.mpan, secondary) for secondary in point.secondaries]
    return PRIMARY if records else NOT_RELATED, records
