"""Pure functions that add, withdraw and end Registrations."""

from dataclasses import replace
from datetime import date

from registration import edits
from smrs.core.working_days import DAY
from smrs.register import items
from smrs.register.timeline import OPEN, Registration, Standing, Timeline, registration_key


def record(point: Timeline, new: Registration, instead_of: Registration | None = None) -> Timeline:
    """Put a Registration's own row in place. No value moves."""
    others = (one for one in point.registrations if one != instead_of)
    return replace(point, registrations=tuple(sorted((*others, new), key=registration_key)))


def secure(
    point: Timeline, new: Registration, pending: Registration | None, change_id: int
) -> Timeline:
    """Start a Registration, and end the one before it. It runs until any that is already later.

    The old supplier's values from that day on are void, and the day before's are copied (A32).
    """
    earlier = next((one for one in point.secured if one.covers(new.start)), None)
    later = min((one.start for one in point.secured if one.start > new.start), default=OPEN)
    new = new._replace(end=later)
    values = _without_days(point, new.start, new.end)
    changed = record(point, new, pending)
    if earlier:
        changed = record(changed, earlier._replace(end=new.start), earlier)
        edits.carry_over(values, earlier._replace(end=new.start), new, change_id)
    edits.flow_onwards(point.values, values, changed.secured, new, change_id)
    return replace(changed, values=values)


def withdraw(point: Timeline, void: Registration, change_id: int) -> Timeline:
    """Void a Registration and its values. The one before it runs on in its place."""
    values = _without_days(point, void.start, void.end)
    changed = record(point, _withdrawn(void), void)
    if earlier := next((one for one in point.secured if one.end == void.start), None):
        restored = earlier._replace(end=void.end)
        changed = record(changed, restored, earlier)
        edits.flow_onwards(point.values, values, changed.secured, restored, change_id)
    return replace(changed, values=values)


def move_start(point: Timeline, held: Registration, start: date, change_id: int) -> Timeline:
    """Correct a Supply Start Date. The supplier's own opening values move with it."""
    moved, last_opening = held._replace(start=start), max(start, held.start)
    changed = record(point, moved, held)
    values = _without_days(point, min(start, held.start), last_opening + DAY)
    earlier = next((one for one in reversed(point.secured) if one.start < held.start), None)
    if earlier and earlier.end >= min(start, held.start):
        changed = record(changed, earlier._replace(end=start), earlier)
        edits.carry_over(values, earlier._replace(end=start), moved, change_id)
    own = {
        name: one._replace(start=start, set_by=change_id)
        for name in items.OF_REGISTRATION
        for one in point.values_in(name, held)
        if one.start <= last_opening and not one.carried
    }
    return edits.set_supplier_items(replace(changed, values=values), moved, own, {}, change_id)


def deregister(point: Timeline, ending: Registration, end: date, notified_on: date) -> Timeline:
    """End a Registration, void any to follow it, and close the point (BSCP501 4.3.5)."""
    changed = point
    for one in point.registrations:
        if one == ending:
            changed = record(changed, one._replace(end=end), one)
        elif one.start > ending.start and one.standing != Standing.WITHDRAWN:
            changed = record(changed, _withdrawn(one), one)
    details = {"deregistration_date": notified_on, **point.details}
    return replace(
        changed, details=details, values=_without_days(point, min(end, ending.end), OPEN)
    )


def _withdrawn(registration: Registration) -> Registration:
    return registration._replace(end=OPEN, standing=Standing.WITHDRAWN.value)


def _without_days(point: Timeline, start: date, end: date) -> edits.Values:
    """The values, less the supplier's that begin on these days."""
    values = dict(point.values)
    for name in items.OF_REGISTRATION:
        if kept := tuple(one for one in values.pop(name, ()) if not start <= one.start < end):
            values[name] = kept
    return values
