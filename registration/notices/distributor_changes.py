"""The D0171, which tells current and future suppliers what the distributor has done."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import zip_longest
from typing import Any

from registration.notices import fields
from smrs.gateway.flows.supplier_layouts import D0171
from smrs.gateway.messages import Message
from smrs.parties.identity import SUPPLIER, PartyId
from smrs.register import items
from smrs.register.timeline import OPEN, Dated, Registration, Timeline

_DATED = ("llfc", "gsp_group")


def notifications(
    before: Timeline, before_day: date, after: Timeline, day: date, receipt_day: date
) -> list[Message]:
    """Each timeline comes with the day on which it is seen, since a disconnection may lie ahead."""
    news = {name: _new_values(before, after, name) for name in _DATED}
    if before.details is after.details and before_day == day and not any(news.values()):
        return []
    was, now = before.disconnection_by(before_day), after.disconnection_by(day)
    address_differs = any(
        before.details.get(name) != after.details.get(name) for name in items.ADDRESS
    )
    messages = []
    for supply in after.secured:
        if supply.end <= day:
            continue
        # What has a date goes by that date, and anything else by the supplier's day in hand (A45).
        is_legacy = not after.is_mhhs(max(supply.start, day))
        if now and now != was and not after.is_mhhs(max(supply.start, now)):
            kind = "SP26" if supply.start > now else "SP27"
            messages.append(_message(after, supply, kind, D0171["353"].write(now), receipt_day))
        own = {
            name: [one for one in news[name] if _bears_on(after, name, one, supply)]
            for name in _DATED
        }
        with_address = address_differs and is_legacy
        if was and not now and not before.is_mhhs(max(supply.start, was)):
            # Provisional: no instruction type reverses a disconnection, so the details go again.
            era = after.era_on(max(supply.start, day))
            own = {name: [era.values[name]] if era and era.value(name) else [] for name in _DATED}
            with_address = True
        messages += _changes(after, supply, own, day, receipt_day, with_address=with_address)
    return messages


def still_to_come(
    point: Timeline, supply: Registration, day: date, receipt_day: date
) -> list[Message]:
    """For a new supplier: what the distributor has dated after its Supply Start Date (A33)."""
    later = {
        name: [
            one
            for one in point.values.get(name, ())
            if supply.start < one.start and _bears_on(point, name, one, supply)
        ]
        for name in _DATED
    }
    messages = list(_changes(point, supply, later, day, receipt_day, with_address=False))
    last_day = point.disconnection_by(day)
    if last_day and supply.end > last_day and not point.is_mhhs(last_day):
        messages.append(_message(point, supply, "SP27", D0171["353"].write(last_day), receipt_day))
    return messages


def _new_values(before: Timeline, after: Timeline, name: str) -> list[Dated]:
    old, new = before.values.get(name, ()), after.values.get(name, ())
    if old is new:
        return []
    known = {one[:2] for one in old}
    return [one for one in new if one.value and one[:2] not in known]


def _bears_on(point: Timeline, name: str, value: Dated, supply: Registration) -> bool:
    replaced = min(
        (one.start for one in point.values[name] if one.start > value.start), default=OPEN
    )
    return point.has_legacy_day(max(value.start, supply.start), min(replaced, supply.end))


def _changes(
    point: Timeline,
    supply: Registration,
    values: dict[str, list[Dated]],
    day: date,
    receipt_day: date,
    *,
    with_address: bool,
) -> Iterator[Message]:
    """An instruction has one place for each item, so two values of one item need two."""
    columns: list[Sequence[dict[str, Any]]] = [
        [fields.of_value(name, one) for one in dated if one.value] for name, dated in values.items()
    ]
    columns.append([fields.of_address(point)] if with_address else [])
    for row in zip_longest(*columns):
        record = D0171["354"].write_named({k: v for part in row if part for k, v in part.items()})
        yield _message(point, supply, "SP28" if supply.start > day else "SP29", record, receipt_day)


def _message(
    point: Timeline, supply: Registration, kind: str, record: str, receipt_day: date
) -> Message:
    heading = D0171["352"].write(None, kind, point.mpan, receipt_day)
    return Message(PartyId(supply.supplier, SUPPLIER), D0171.name, [heading, record])
