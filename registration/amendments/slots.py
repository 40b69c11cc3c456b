"""A timeline as a flat mapping, so that two can be compared and a difference reversed. Pure."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

from registration import summaries
from smrs.register import items, records
from smrs.register.timeline import (
    Dated,
    Meter,
    Registration,
    Standing,
    Timeline,
    meter_key,
    registration_key,
)

SUPPLIER, METER = "supplier", "meter"
_LABELS = {SUPPLIER: "Registration", METER: "Meter"}


class Slot(NamedTuple):
    """A place for one value: an undated item, a dated one's day, a Registration or a meter."""

    item: str
    day: date = date.min
    key: tuple[Any, ...] = ()

    @property
    def label(self) -> str:
        return _LABELS.get(self.item) or items.ITEMS[self.item].label

    def __str__(self) -> str:
        return self.label if self.day == date.min else f"{self.label} from {self.day}"


def of(point: Timeline) -> dict[Slot, Any]:
    """A dated value is given without its Change, which makes no difference to what it says."""
    slots: dict[Slot, Any] = {Slot(name): value for name, value in point.details.items()}
    for name, values in point.values.items():
        slots |= {Slot(name, one.start): one._replace(set_by=0) for one in values}
    slots |= {Slot(SUPPLIER, one.start, registration_key(one)): one for one in point.registrations}
    slots |= {Slot(METER, one.asset_provider_from, meter_key(one)): one for one in point.meters}
    return slots


def differences(before: Timeline, after: Timeline) -> dict[Slot, tuple[Any, Any]]:
    """Each slot that differs, with what it held and holds. None is an empty one."""
    old, new = of(before), of(after)
    pairs = ((slot, (old.get(slot), new.get(slot))) for slot in sorted({*old, *new}))
    return {slot: pair for slot, pair in pairs if pair[0] != pair[1]}


def filled(point: Timeline, slots: Mapping[Slot, Any], change_id: int) -> Timeline:
    """The point with these slots filled, or emptied by None. Other parts stay the same objects."""
    for slot, value in slots.items():
        if slot.item == SUPPLIER:
            rows = _with(point.registrations, registration_key, slot.key, value)
            point = replace(point, registrations=rows)
        elif slot.item == METER:
            point = replace(point, meters=_with(point.meters, meter_key, slot.key, value))
        elif slot.item in items.DATED:
            dated = value and value._replace(set_by=change_id)
            own = _with(point.values.get(slot.item, ()), lambda one: one.start, slot.day, dated)
            point = replace(point, values=_put(point.values, slot.item, own))
        else:
            point = replace(point, details=_put(point.details, slot.item, value))
    return point


def describe(value: Any) -> str:
    """What a slot holds, in words."""
    if isinstance(value, Dated):
        carried = ", carried over" if value.carried else ""
        return f"{value.value}{carried}" if value.value else "ended"
    if isinstance(value, Registration):
        last_day = records.last_day(value.end)
        standing = "" if value.standing == Standing.SECURED else f", {value.standing}"
        return f"{value.supplier}{f', to {last_day}' if last_day else ''}{standing}"
    if isinstance(value, Meter):
        removed = f" on {value.removal_date}" if value.removal_date else ""
        return f"{summaries.meter(value)}{removed}"
    return "" if value is None else str(value)


def _with(rows: tuple[Any, ...], key: Any, at: Any, row: Any) -> tuple[Any, ...]:
    others = [one for one in rows if key(one) != at]
    return tuple(sorted([*others, row] if row else others, key=key))


def _put(mapping: Mapping[str, Any], name: str, value: Any) -> dict[str, Any]:
    return {key: one for key, one in {**mapping, name: value}.items() if one}
