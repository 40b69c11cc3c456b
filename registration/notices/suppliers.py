"""The D0213, which tells a later supplier what an earlier one has changed (BSCP501 3.3.5)."""

from datetime import date
from itertools import zip_longest
from typing import Any

from registration.context import Context
from registration.notices import fields
from smrs.gateway.flows.supplier_layouts import D0213
from smrs.gateway.messages import Message
from smrs.parties.identity import SUPPLIER, PartyId
from smrs.register import items
from smrs.register.timeline import OPEN, Timeline


def advice(
    before: Timeline, after: Timeline, context: Context, sender: PartyId | None
) -> list[Message]:
    messages: list[Message] = []
    if before.registrations != after.registrations:  # A switch has flows of its own.
        return messages
    for later in after.secured:
        is_future = later.start > context.sending_day
        if after.is_mhhs(later.start) or not (is_future or later is not after.secured[0]):
            continue
        recipient = PartyId(later.supplier, SUPPLIER)
        columns = [
            _news(before, after, name, before_day=later.start) for name in items.OF_REGISTRATION
        ]
        # These belong to no Registration, so they are news only to a supplier that is yet to start.
        if is_future and recipient != sender:
            columns.append(_news(before, after, "dcc_service_flag", before_day=OPEN))
            if (smets := after.details.get("smets_version")) != before.details.get("smets_version"):
                columns.append([{items.UNDATED["smets_version"].j: smets}])
        # An instruction has one place for each item, so two values of one item need two.
        for row in zip_longest(*columns):
            indicator, related = fields.relations(after, D0213["57M"])
            values = {ref: value for part in row if part for ref, value in part.items()}
            values |= {"J0723": "SP24", "J0003": after.mpan, "J0821": context.receipt_day}
            record = D0213["480"].write_named(values | {"J0049": later.start, "J2245": indicator})
            messages.append(Message(recipient, D0213.name, [record, *related]))
    return messages


def _news(
    before: Timeline, after: Timeline, name: str, *, before_day: date
) -> list[dict[str, Any]]:
    known, values = before.values.get(name, ()), after.values.get(name, ())
    return [
        fields.of_value(name, one)
        for one in (() if known is values else values)
        if one.start < before_day and one.value and not one.carried and one not in known
        if not after.is_mhhs(one.start)
    ]
