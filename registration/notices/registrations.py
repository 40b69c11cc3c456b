"""The D0217 and D0260, which give a new supplier its point (BSCP501 3.4.1, 3.6.2)."""

from registration.context import Context
from registration.notices import distributor_changes, fields
from smrs.core.working_days import DAY
from smrs.gateway.flows.supplier_layouts import D0217, D0260
from smrs.gateway.messages import Message
from smrs.parties.identity import SUPPLIER, PartyId
from smrs.register.timeline import Registration, Timeline


def confirmations(before: Timeline, after: Timeline, context: Context) -> list[Message]:
    if before.registrations is after.registrations and not before.mhhs:
        return []
    known = {one[:2] for one in before.secured if not before.is_mhhs(one.start)}
    return [
        message
        for one in after.secured
        if one[:2] not in known and not after.is_mhhs(one.start)
        for message in _for(after, one, context)
    ]


def _for(point: Timeline, new: Registration, context: Context) -> list[Message]:
    recipient, first_day = PartyId(new.supplier, SUPPLIER), point.era_on(new.start)
    last_day = point.era_on(new.start - DAY)
    old = last_day.registration if last_day else None
    assert first_day
    indicator, related = fields.relations(point, D0217["58M"])
    heading = {
        "J0003": point.mpan,
        "J0821": context.receipt_day,
        "J0049": new.start,
        "J2245": indicator,
    }
    details = fields.of_era(point, first_day) | fields.of_address(point)
    record = D0217["492"].write_named(details | heading | {"J0723": "SP40" if old else "SP20"})
    messages = [Message(recipient, D0217.name, [record, *related])]
    if old and last_day and not last_day.is_mhhs and context.options.d0260 == "send":
        heading |= {"J0723": "SP43", "J0923": old.supplier}
        record = D0260["758"].write_named(fields.of_era(point, last_day) | heading)
        messages.append(
            Message(recipient, D0260.name, [record, *fields.relations(point, D0260["60M"])[1]])
        )
    return messages + distributor_changes.still_to_come(
        point, new, context.sending_day, context.receipt_day
    )
