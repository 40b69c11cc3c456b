"""Pure functions from a timeline to a new one."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise
from typing import Any

from smrs.core.working_days import DAY
from smrs.register import items
from smrs.register.timeline import Dated, Era, Registration, Timeline

Values = dict[str, tuple[Dated, ...]]

_CLASS, _STATUS = "measurement_class", "energisation_status"
_UNMETERED_OR_NOT = (_CLASS, "meter_operator")
_HALF_HOURLY_OR_NOT = (_CLASS, "mtc", *items.PROFILE, *items.AGENTS)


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
    measurement_class = dated.get(_CLASS)
    kind = _kind(measurement_class)
    if measurement_class and kind and kind.half_hourly:
        for name in items.PROFILE:  # A half hourly point has neither (A25).
            if name not in dated or dated[name].start != measurement_class.start:
                _put(values, name, Dated(measurement_class.start, None, set_by=change_id))
            _drop_idle_endings(values, name, registration)
    flow_onwards(point.values, values, point.secured, registration, change_id)
    details = {**point.details, **undated} if undated else point.details
    return replace(point, details=details, values=values)


def unset_supplier_items(
    point: Timeline, registration: Registration, names: Sequence[str], day: date, change_id: int
) -> Timeline:
    """Remove the values that start on a day. One that opened a switch goes back to being a copy."""
    values = dict(point.values)
    earlier = next((one for one in point.secured if one.end == registration.start == day), None)
    for name in names:
        values[name] = tuple(one for one in values[name] if one.start != day)
        if earlier:
            _carry(values, name, earlier, registration, change_id)
        else:
            _drop_idle_endings(values, name, registration)
    flow_onwards(point.values, values, point.secured, registration, change_id)
    return replace(point, values=values)


def set_values(point: Timeline, dated: Mapping[str, Dated]) -> Timeline:
    """Set dated items that belong to no Registration."""
    values = dict(point.values)
    for name, new in dated.items():
        _put(values, name, new)
    return replace(point, values=values)


def set_details(point: Timeline, undated: Mapping[str, Any]) -> Timeline:
    """Set undated items. None clears one."""
    details = {name: value for name, value in {**point.details, **undated}.items() if value}
    return point if details == point.details else replace(point, details=details)


def flow_onwards(
    old: Mapping[str, tuple[Dated, ...]],
    values: Values,
    secured: Sequence[Registration],
    changed: Registration,
    change_id: int,
) -> None:
    """Carry a Registration's changes into the copies that each later one opened with."""
    for earlier, later in pairwise(secured):
        if earlier.start >= changed.start and earlier.end == later.start:
            _flow_through(old, values, earlier, later, change_id)


def carry_over(
    values: Values,
    earlier: Registration,
    later: Registration,
    change_id: int,
    names: Sequence[str] = items.OF_REGISTRATION,
) -> None:
    """Open a Registration with the values of the day before it (A32)."""
    for name in names:
        _carry(values, name, earlier, later, change_id)


def _flow_through(
    old: Mapping[str, tuple[Dated, ...]],
    values: Values,
    earlier: Registration,
    later: Registration,
    change_id: int,
) -> None:
    """Keep the next supplier's copies in step with the last day of the one before (A32)."""
    changed = [
        name
        for name in items.OF_REGISTRATION
        if _at(old, name, earlier, later.start - DAY)
        != _at(values, name, earlier, later.start - DAY)
    ]
    if not changed:
        return
    ours = _kind(_at(values, _CLASS, earlier, later.start - DAY))
    theirs = _kind(_at(values, _CLASS, later, later.start))
    # Items that must agree go together. A copy may be out of date, if what stopped it is now void.
    for group in (_unsuited(ours, theirs), items.PROFILE):
        if any(name in changed for name in group):
            changed += [name for name in group if name not in changed]
    stopped = _would_clash(values, later, ours, theirs)
    # The status goes last, since it may open only a record that is complete (A24).
    for name in sorted(changed, key=lambda one: one == _STATUS):
        opening = _at(values, name, later, later.start)
        is_free = opening.carried if opening else name != _STATUS or _is_complete(values, later)
        if is_free and name not in stopped:
            _carry(values, name, earlier, later, change_id)


def _would_clash(
    values: Values,
    later: Registration,
    ours: items.MeasurementClass | None,
    theirs: items.MeasurementClass | None,
) -> set[str]:
    """Items that must agree with one that the next supplier has set, and so stay as they are."""
    own = {
        name
        for name in _HALF_HOURLY_OR_NOT
        if any(later.covers(one.start) and not one.carried for one in values.get(name, ()))
    }
    stopped = {
        name
        for group in (items.PROFILE, _unsuited(ours, theirs))
        if not own.isdisjoint(group)
        for name in group
    }
    # A value that fills a blank would also run on into each class that the next supplier has set.
    for one in values.get(_CLASS, ()):
        if later.covers(one.start) and not one.carried:
            blank = (n for n in _unsuited(ours, _kind(one)) if not _at(values, n, later, one.start))
            stopped.update(blank)
    return stopped


def _kind(measurement_class: Dated | None) -> items.MeasurementClass | None:
    return (
        items.MEASUREMENT_CLASSES.get(measurement_class.value or "") if measurement_class else None
    )


def _unsuited(
    ours: items.MeasurementClass | None, theirs: items.MeasurementClass | None
) -> Sequence[str]:
    """The items whose values under one class may not suit the other."""
    if not (ours and theirs):
        return _HALF_HOURLY_OR_NOT if ours or theirs else ()
    if ours.half_hourly != theirs.half_hourly:
        return _HALF_HOURLY_OR_NOT
    return _UNMETERED_OR_NOT if ours.unmetered != theirs.unmetered else ()


def _is_complete(values: Values, registration: Registration) -> bool:
    """Whether each of its days has all that an Energisation Status needs from the supplier."""
    names = _HALF_HOURLY_OR_NOT
    starts = (one.start for name in names for one in values.get(name, ()))
    for day in {registration.start, *filter(registration.covers, starts)}:
        held = {name: one for name in names if (one := _at(values, name, registration, day))}
        if any(name in names for name in Era(day, registration.end, registration, held).lacks()):
            return False
    return True


def _carry(
    values: Values, name: str, earlier: Registration, later: Registration, change_id: int
) -> None:
    if name not in values:
        return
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
