"""A supplier's D0205 as instructions, and the D0203 and D0172 that answer it."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import IO, Any

from registration.channels.base import Channel, Origin
from registration.decide import Decision
from registration.instructions import Malformed, Proposed, SupplierChange
from smrs.core import text
from smrs.gateway.flows import reader
from smrs.gateway.flows.dictionary import FIELDS
from smrs.gateway.flows.reader import Record
from smrs.gateway.flows.supplier_layouts import D0172, D0203, D0205
from smrs.gateway.messages import Message
from smrs.parties.identity import SUPPLIER, PartyId
from smrs.register import items

GROUP = "452"
_TYPE = "SP02"
_MOST_IN_A_COUNT = 99_999

_CARRIED = [item for item in items.ITEMS.values() if item.j in D0205[GROUP].position]
_COLUMNS = {"J0109": "number", "J0723": "type", "J0003": "mpan", "J0049": "supply_start_date"}
_ITEM_OF: dict[str, items.Item] = {}
for _item in _CARRIED:
    _parts = {_item.j: _item.name, _item.from_j: f"{_item.name}_from"}
    _parts |= {_item.qualifier.j: _item.qualifier.name} if _item.qualifier else {}
    _COLUMNS |= _parts
    _ITEM_OF |= dict.fromkeys(_parts, _item)


class D0205Channel(Channel[Record]):
    flow = D0205.name
    authority = "BSCP501 3.3"

    def entries(self, stream: IO[bytes]) -> Iterator[Record]:
        return (one for one in reader.read(text.lines(stream))[1] if one.group.id == GROUP)

    def instruction(self, entry: Record, origin: Origin) -> SupplierChange:
        return instruction(entry, origin.sender)

    def replies(self, entry: Record, decision: Decision, origin: Origin) -> Sequence[Message]:
        codes = [reason.code for reason in decision.findings.reasons]
        return [rejection(entry, origin.sender, codes, origin.receipt_day)] if codes else ()

    def closing(
        self, stream: IO[bytes], origin: Origin, accepted: int, rejected: int
    ) -> Sequence[Message]:
        return summary_of(stream, origin, accepted, rejected)


def instruction(record: Record, sender: PartyId) -> SupplierChange:
    fields, faults = record.decode()
    malformed = {_COLUMNS[fault.ref]: Malformed(fault.text, fault.cause) for fault in faults}
    if fields.get("J0723", _TYPE) != _TYPE:
        malformed["type"] = Malformed(fields["J0723"], f"is not {_TYPE}")
    values = {}
    for ref in (*fields, *(fault.ref for fault in faults)):
        if (item := _ITEM_OF.get(ref)) and item.name not in values:
            values[item.name] = Proposed(
                _code(item, fields.get(item.j)),
                fields.get(item.from_j),
                fields.get(item.qualifier.j) if item.qualifier else None,
            )
    return SupplierChange(
        sender=sender,
        mpan=fields.get("J0003"),
        supply_start_date=fields.get("J0049"),
        values=values,
        malformed=malformed,
        number=fields.get("J0109"),
        line=record.line,
    )


def rejection(
    record: Record, sender: PartyId, reason_codes: Iterable[str], receipt_day: date
) -> Message:
    """Quotes the instruction back, less any value that would make the reply itself ill formed."""
    fields, _ = record.decode()
    quotable = {
        ref: value for ref, value in fields.items() if value in (FIELDS[ref].choices or [value])
    }
    heading = {
        "J0109": None,
        "J0723": "SP30",
        "J0821": receipt_day,
        "J1017": fields.get("J0109", 0),
    }
    reasons = (D0203["439"].write(code) for code in sorted(set(reason_codes), key=int))
    return Message(sender, D0203.name, [D0203["430"].write_named(quotable | heading), *reasons])


def confirmations(
    sender: PartyId, file_id: str, accepted: int, rejected: int, receipt_day: date
) -> list[Message]:
    """A file's counts. Provisional: counts too large for one record continue in the next."""
    messages: list[Message] = []
    kind = "SP90" if sender.role == SUPPLIER else "DC90"
    while accepted or rejected or not messages:  # A D0350 may hold no instruction.
        good = min(accepted, _MOST_IN_A_COUNT)
        bad = min(rejected, _MOST_IN_A_COUNT - good)
        record = D0172["357"].write(None, kind, receipt_day, file_id, good + bad, good, bad)
        messages.append(Message(sender, D0172.name, [record]))
        accepted, rejected = accepted - good, rejected - bad
    return messages


def summary_of(stream: IO[bytes], origin: Origin, accepted: int, rejected: int) -> list[Message]:
    """A Pool file may have no id for the D0172 to quote. Provisional: use its sequence number."""
    file_id = origin.file_id
    if not file_id:
        first = next(reader.read(text.lines(stream))[1])
        file_id = str(first.decode()[0].get("J0330", 0))[-10:]
    return confirmations(origin.sender, file_id, accepted, rejected, origin.receipt_day)


def _code(item: items.Item, value: Any) -> str | None:
    return f"{value:0{item.format.width}}" if isinstance(value, int) else value
