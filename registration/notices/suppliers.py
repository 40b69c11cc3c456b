"""The D0213, which tells a later supplier what an earlier one has changed (BSCP501 3.3.5)."""

from datetime import date
from itertools import zip_longest
from typing import Any

from smrs.gateway.flows.supplier_layouts import D0213
from smrs.gateway.messages import Message
from smrs.parties.identity import SUPPLIER, PartyId
from smrs.register import items
from smrs.register.timeline import OPEN, Dated, Registration, Timeline

# Provisional: the catalogue's copy gives only N for the Related MPAN Indicator.
NOT_RELATED, PRIMARY, SECONDARY = "N", "P", "S"


def advice(before: Timeline, after: Timeline, receipt_day: date) -> list[Message]:
    messages = []
    for later in after.secured[1:]:
        if later.start >= after.details.get("mhhs_from", OPEN):
            break
        indicator, related = _relations(after)
        heading = {
            "J0723": "SP24",
            "J0003": after.mpan,
            "J0821": receipt_day,
            "J0049": later.start,
            "J2245": indicator,
        }
        for fields in _changed_fields(before, after, later, receipt_day):
            records = [D0213["480"].write_named(heading | fields), *related]
            messages.append(Message(PartyId(later.supplier, SUPPLIER), D0213.name, records))
    return messages


def _changed_fields(
    before: Timeline, after: Timeline, later: Registration, receipt_day: date
) -> list[dict[str, Any]]:
    """An instruction has one place for each item, so two values of one item need two."""
    columns = []
    for name in items.OF_REGISTRATION:
        known = before.values.get(name, ())
        news = [
            _fields(items.DATED[name], one)
            for one in after.values.get(name, ())
            if one.start < later.start and one.value and not one.carried and one not in known
        ]
        columns.append(news)
    # An undated item takes effect on arrival, so it is news only to a supplier yet to start.
    smets = after.details.get("smets_version")
    if smets != before.details.get("smets_version") and receipt_day < later.start:
        columns.append([{items.UNDATED["smets_version"].j: smets}])
    return [
        {ref: value for fields in row if fields for ref, value in fields.items()}
        for row in zip_longest(*columns)
    ]


def _fields(item: items.Item, dated: Dated) -> dict[str, Any]:
    qualifier = {item.qualifier.j: dated.qualifier} if item.qualifier else {}
    return {item.j: dated.value, item.from_j: dated.start, **qualifier}


def _relations(point: Timeline) -> tuple[str, list[str]]:
    if primary := point.details.get("primary_mpan"):
        return SECONDARY, [D0213["57M"].write(primary, point.mpan)]
    records = [D0213["57M"].write(point.mpan, secondary) for secondary in point.secondaries]
    return PRIMARY if records else NOT_RELATED, records
