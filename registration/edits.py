"""Pure functions from a timeline to a new one."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date
from itertools import pairwise
from typing import Any

from smrs.core.working_days import DAY
from smrs.register import items
from smrs.register.timeline import Dated, Registration, Timeline

Values = dict[str, tuple[Dated, ...]]

_UNMETERED_OR_NOT = ("measurement_class", "meter_operator")
_HALF_HOURLY_OR_NOT = ("measurement_class", "mtc", *items.PROFILE, *items.AGENTS)


def set_supplier_items(
    point: Timeline,
    registration: Registration,
    dated: Mapping[str, Dated],
    undated: Mapping[str, Any],
    change_id: int,
) -> Timeline:
    """Set values within one Registration. Later-dated values stay (A27)."""
    values = dict(point.values)
    for name, new in dated.items():
        _put(values, name, new)
    measurement_class = dated.get("measurement_class")
    kind = measurement_class and items.MEASUREMENT_CLASSES.get(measurement_class.value or "")
    if measurement_class and kind and kind.half_hourly:
        for name in items.PROFILE:  # A half hourly point has neither (A25).
            if name not in dated or dated[name].start != measurement_class.start:
                _put(values, name, Dated(measurement_class.start, None, set_by=change_id))
            _drop_idle_endings(values, name, registration)
    for earlier, later in pairwise(point.secured):
        if earlier.start >= registration.start and earlier.end == later.start:
            _flow_through(point.values, values, earlier, later, change_id)
    details = {**point.details, **undated} if undated else point.details
    return replace(point, details=details, values=values)


def carry_over(values: Values, earlier: Registration, later: Registration, change_id: int) -> None:
    """Open a Registration with the values of the day before it (A32)."""
    for name in items.OF_REGISTRATION:
        _carry(values, name, earlier, later, change_id)


def _flow_through(
    old: Mapping[str, tuple[Dated, ...]],
    values: Values,
    earlier: Registration,
    later: Registration,
    change_id: int,
) -> None:
    """Keep the next supplier's copies in step with the last day of the one before (A32)."""
    stopped = _would_clash(values, earlier, later)
    for name in items.OF_REGISTRATION:
        opening = _at(values, name, later, later.start)
        was, now = (_at(side, name, earlier, later.start - DAY) for side in (old, values))
        if was != now and name not in stopped and (not opening or opening.carried):
            _carry(values, name, earlier, later, change_id)


def _would_clash(values: Values, earlier: Registration, later: Registration) -> set[str]:
    """Items that must agree with one that the next supplier has set, and so stay as they are."""
    linked: list[Iterable[str]] = [items.PROFILE]
    classes = (
        _at(values, "measurement_class", earlier, later.start - DAY),
        _at(values, "measurement_class", later, later.start),
    )
    ours, theirs = (
        items.MEASUREMENT_CLASSES.get(one.value or "") if one else None for one in classes
    )
    if ours and theirs and ours.half_hourly != theirs.half_hourly:
        linked.append(_HALF_HOURLY_OR_NOT)
    elif ours and theirs and ours.unmetered != theirs.unmetered:
        linked.append(_UNMETERED_OR_NOT)
    own = {
        name
        for name in _HALF_HOURLY_OR_NOT
        if any(later.covers(one.start) and not one.carried for one in values.get(name, ()))
    }
    return {name for group in linked if not own.isdisjoint(group) for name in group}


def _carry(
    values: Values, name: str, earlier: Registration, later: Registration, change_id: int
) -> None:
    last = _at(values, name, earlier, later.start - DAY)
    value, qualifier = (last.value, last.qualifier) if last else (None, None)
    _put(values, name, Dated(later.start, value, qualifier, change_id, carried=True))
    _drop_idle_endings(values, name, later)


def _at(
    values: Mapping[str, tuple[Dated, ...]], name: str, registration: Registration, day: date
) -> Dated | None:
    for one in reversed(values.get(name, ())):
        if registration.start <= one.start <= day:
            return one
    return None


def _put(values: Values, name: str, new: Dated) -> None:
    """A value for a day that has one corrects it. The same value again keeps its Change."""
    others = []
    for one in values.get(name, ()):
        if one.start != new.start:
            others.append(one)
        elif one._replace(set_by=new.set_by) == new:
            return
    values[name] = tuple(sorted([*others, new]))


def _drop_idle_endings(values: Values, name: str, registration: Registration) -> None:
    """Remove each None that has no value to end, so that one register has one form."""
    kept, in_force = [], False
    for one in values[name]:
        if one.value or in_force or not registration.covers(one.start):
            kept.append(one)
        in_force = bool(one.value) and registration.covers(one.start)
    if kept:
        values[name] = tuple(kept)
    else:
        del values[name]
