"""Taking back one Change, as a new one, without overwriting anything done since. Pure."""

from collections.abc import Collection
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

from registration import edits
from registration.amendments import slots
from registration.amendments.slots import SUPPLIER, Slot
from smrs.register import items
from smrs.register.timeline import Timeline


class Step(NamedTuple):
    """A point before and after the Change to be undone. `was` is None if that created it."""

    was: Timeline | None
    became: Timeline
    # The items and days that later Changes set and that still stand, even if to the same value.
    set_since: Collection[tuple[str, date]] = ()


def reverse(point: Timeline, step: Step, change_id: int) -> tuple[Timeline, list[str]]:
    """The point without the Change, and the clashes. With any, the point is left as it is."""
    was, became, set_since = step
    if not was:
        return point, ["That change made the point, and no point is removed. Disconnect it."]
    made, held = slots.differences(was, became), slots.of(point)
    is_switch = _days(was) != _days(became)
    to_restore = {slot: old for slot, (old, _) in made.items() if held.get(slot) != old}
    if not is_switch:
        # A copy that the next supplier has since replaced was never this change's to keep (A32).
        for slot in [slot for slot in to_restore if held.get(slot) != made[slot][1]]:
            if _is_copy(slot, made[slot]):
                del to_restore[slot]
    clashes = [
        f"{slot} has changed since: it was made {_words(made[slot][1])}, and is now"
        f" {_words(held.get(slot))}."
        for slot in to_restore
        if held.get(slot) != made[slot][1]
    ]
    clashes += [
        f"{slot} has since been changed, and then made {_words(held.get(slot))} again."
        for slot in to_restore
        if held.get(slot) == made[slot][1] and slot[:2] in set_since
        if not _is_copy(slot, made[slot])
    ]
    if is_switch and to_restore:
        clashes += _built_upon(point, was, became, made)
    if clashes:
        return point, clashes
    own = [] if is_switch else [slot for slot in to_restore if slot.item in items.OF_REGISTRATION]
    if not own or not slots.differences(became, point):
        return slots.filled(point, to_restore, change_id), []
    # Other changes have come since, so the copies are worked out afresh rather than put back.
    to_restore = {slot: old for slot, old in to_restore.items() if not _is_copy(slot, made[slot])}
    own = [slot for slot in own if slot in to_restore]
    if moved := [slot for slot in own if _holder(point, slot.day) != _holder(was, slot.day)]:
        return point, [f"{slot} is now in another Registration." for slot in moved]
    after = slots.filled(point, to_restore, change_id)
    values = dict(after.values)
    if after.secured:
        edits.flow_onwards(point.values, values, after.secured, after.secured[0], change_id)
    return replace(after, values=values), []


def _built_upon(
    point: Timeline, was: Timeline, became: Timeline, made: dict[Slot, Any]
) -> list[str]:
    """Later changes to the days that would pass to another supplier."""
    old, new = _days(was), _days(became)
    first = min(
        min(old[key], new[key]) if key in old and key in new else key[0]
        for key in {*old, *new}
        if old.get(key) != new.get(key)
    )
    return [
        f"{slot} has since been made {_words(now)}, on days that this would take from its supplier."
        for slot, (_, now) in slots.differences(became, point).items()
        if slot not in made and slot.day >= first
        if slot.item in items.OF_REGISTRATION or (slot.item == SUPPLIER and now in point.secured)
    ]


def _days(point: Timeline) -> dict[tuple[date, str], date]:
    return {(one.start, one.supplier): one.end for one in point.secured}


def _holder(point: Timeline, day: date) -> tuple[date, str] | None:
    return next(((one.start, one.supplier) for one in point.secured if one.covers(day)), None)


def _is_copy(slot: Slot, pair: tuple[Any, Any]) -> bool:
    return slot.item in items.OF_REGISTRATION and all(one.carried for one in pair if one)


def _words(value: Any) -> str:
    return slots.describe(value) or "empty"
