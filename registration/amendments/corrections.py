"""What staff may ask of a point by hand, and the timeline that results. Pure."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from enum import StrEnum
from typing import Any, NamedTuple

from mdd.market import Market, NotLoaded
from registration import edits, switching
from registration.amendments import slots
from registration.amendments.slots import Slot
from smrs.core.errors import BadValue, quoted
from smrs.core.working_days import DAY
from smrs.register import items
from smrs.register.timeline import OPEN, Dated, Meter, Registration, Timeline, meter_key

_CLASS, _SERIAL = "measurement_class", "serial_number"
# The service sets these itself.
_NOT_BY_HAND = ("metered_changed", "mhhs_from", "deregistration_date", "awaits_agents")
UNDATED = {name: item for name, item in items.UNDATED.items() if name not in _NOT_BY_HAND}
OF_SUPPLY = {name: items.REGISTRATION[name] for name in ("supplier", "supply_end_date")}
OF_METER = {
    name: items.METER[name] for name in (_SERIAL, "meter_type", "asset_provider", "removal_date")
}
DATED = {n: item for n, item in items.DATED.items() if n not in (items.MODE, *items.MHHS_ONLY)}
ITEMS = OF_SUPPLY | DATED | UNDATED | OF_METER


class Verb(StrEnum):
    SET = "set"
    REMOVE = "remove"
    MOVE = "move"  # To another start date.


class Correction(NamedTuple):
    """`day` is the start of the value, the Registration or the meter's stay. An undated item has
    none. A meter is named by `serial` and that day; setting the serial number of none adds one."""

    verb: Verb
    item: str
    day: date | None = None
    value: str = ""  # As typed.
    new_day: date | None = None
    serial: str = ""

    def __str__(self) -> str:
        return self.worded(str)

    def worded(self, written: Callable[[date], str]) -> str:
        what = ITEMS[self.item].label + (f" of meter {self.serial}" if self.serial else "")
        since = f" from {written(self.day)}" if self.day else ""
        if self.verb == Verb.SET:
            return f"Set {what}{since} to {self.value}"
        if self.new_day:
            return f"Move {what}{since} to {written(self.new_day)}"
        return f"Remove {what}{since}"

    def faults(self) -> dict[str, str]:
        """What is wrong with it alone, by field."""
        if self.item not in ITEMS:
            return {"item": f"{quoted(self.item)} is not an item that can be amended."}
        label, faults = ITEMS[self.item].label, {}
        is_dated = self.item not in UNDATED and self.item != "supply_end_date"
        if is_dated != bool(self.day):
            faults["day"] = f"{label} {'needs a' if is_dated else 'has no'} start date."
        if (self.verb == Verb.SET) != bool(self.value):
            faults["value"] = "Leave the value empty." if self.value else "Give the value."
        elif self.value:
            try:
                self.parsed()
            except BadValue as error:
                faults["value"] = f"{quoted(self.value)} {error}."
        if self.verb == Verb.MOVE and self.item not in (*items.DATED, "supplier", _SERIAL):
            faults["verb"] = f"{label} has no start date of its own to move."
        elif (self.verb == Verb.MOVE) != bool(self.new_day):
            faults["new_day"] = "Give a new date for a move, and only for one."
        is_new_meter = self.item == _SERIAL and self.verb == Verb.SET
        if (self.item in OF_METER) != bool(self.serial) and not is_new_meter:
            faults["serial"] = "Give a serial number for a meter's item, and only for one."
        return faults

    def parsed(self) -> Any:
        return ITEMS[self.item].format.parse(self.value) if self.value else None

    def as_json(self) -> dict[str, str]:
        return {name: str(value) for name, value in self._asdict().items() if value}

    @classmethod
    def from_json(cls, stored: Mapping[str, str]) -> "Correction":
        day, new_day = (
            date.fromisoformat(stored[name]) if name in stored else None
            for name in ("day", "new_day")
        )
        value, serial = stored.get("value", ""), stored.get("serial", "")
        return cls(Verb(stored["verb"]), stored["item"], day, value, new_day, serial)


class _Impossible(Exception):
    """The point has nothing that the correction fits."""


def apply(
    point: Timeline, corrections: Sequence[Correction], market: Market, change_id: int
) -> tuple[Timeline, list[str]]:
    """Each in turn. Returns the point, and why any could not be made."""
    faults = []
    for one in corrections:
        try:
            if one.item in OF_SUPPLY:
                point = _supply(point, one, change_id)
            elif one.item in OF_METER:
                point = _meter(point, one)
            elif one.item in items.DATED:
                point = _dated(point, one, change_id)
            else:
                point = _undated(point, one)
        except _Impossible as cause:
            faults.append(f"{one}: {cause}.")
    return _with_agent_types(point, market, change_id), faults


def _undated(point: Timeline, correction: Correction) -> Timeline:
    details = {correction.item: correction.parsed()}
    if correction.item == "metered" and details["metered"] != point.details.get("metered"):
        details["metered_changed"] = "Y"
    if correction.item == "disconnection_date" and not correction.value:
        details["disconnection_cause"] = None
    return edits.set_details(point, details)


def _dated(point: Timeline, correction: Correction, change_id: int) -> Timeline:
    verb, name, day, _, new_day, _ = correction
    assert day
    if verb == Verb.SET:
        usual = items.DATED[name].qualifier
        new = Dated(day, correction.parsed(), usual.default if usual else None, change_id)
        return _set(point, name, new)
    held = next((one for one in point.values.get(name, ()) if one.start == day), None)
    if not held or (new_day and not held.value):
        raise _Impossible("no value starts on that day")
    if held.carried:
        raise _Impossible("it was carried over at a switch, so amend the value before it")
    after = _unset(point, name, day, change_id)
    return _set(after, name, held._replace(start=new_day, set_by=change_id)) if new_day else after


def _set(point: Timeline, name: str, new: Dated) -> Timeline:
    if name not in items.OF_REGISTRATION:
        return edits.set_values(point, {name: new})
    supply = next((one for one in point.secured if one.covers(new.start)), None)
    if not supply:
        raise _Impossible(f"no Registration covers {new.start}")
    return edits.set_supplier_items(point, supply, {name: new}, {}, new.set_by)


def _unset(point: Timeline, name: str, day: date, change_id: int) -> Timeline:
    if name not in items.OF_REGISTRATION:
        return slots.filled(point, {Slot(name, day): None}, change_id)
    supply = next(one for one in point.secured if one.covers(day))
    # A class that made the point half hourly also ended its profile (A25).
    ended = [
        other
        for other in (items.PROFILE if name == _CLASS else ())
        if any(one.start == day and not one.value for one in point.values.get(other, ()))
    ]
    return edits.unset_supplier_items(point, supply, [name, *ended], day, change_id)


def _supply(point: Timeline, correction: Correction, change_id: int) -> Timeline:
    if correction.item == "supply_end_date":
        return _supply_end(point, correction.parsed())
    assert correction.day
    held = next((one for one in point.secured if one.start == correction.day), None)
    if correction.verb == Verb.SET:
        supplier = correction.parsed()
        if not held:
            return switching.secure(point, Registration(correction.day, supplier), None, change_id)
        if held.supplier == supplier:
            return point
        return switching.record(point, held._replace(supplier=supplier), instead_of=held)
    if not held:
        raise _Impossible("no Registration starts on that day")
    if not correction.new_day:
        return switching.withdraw(point, held, change_id)
    earlier = max((one.start for one in point.secured if one.start < held.start), default=date.min)
    if not earlier < correction.new_day < held.end:
        raise _Impossible("that would leave it, or the Registration before it, with no days")
    return switching.move_start(point, held, correction.new_day, change_id)


def _supply_end(point: Timeline, last_day: date | None) -> Timeline:
    """Removing it takes back the de-registration."""
    if not ("deregistration_date" in point.details and point.secured):
        raise _Impossible("only a de-registered point has one")
    last = point.secured[-1]
    if not last_day:
        reopened = switching.record(point, last._replace(end=OPEN), instead_of=last)
        return edits.set_details(reopened, {"deregistration_date": None})
    if last_day < last.start:
        raise _Impossible("supply cannot end before it starts")
    moved = switching.record(point, ending := last._replace(end=last_day + DAY), instead_of=last)
    return switching.deregister(moved, ending, ending.end, point.details["deregistration_date"])


def _meter(point: Timeline, correction: Correction) -> Timeline:
    verb, name, day, _, new_day, serial = correction
    assert day
    value, named = correction.parsed(), (serial.upper(), day)
    stay = [one for one in point.meters if (one.serial_number.upper(), one[1]) == named]
    others = [one for one in point.meters if one not in stay]
    if not serial:
        stay = [Meter(value, day, day)]
    elif not stay:
        raise _Impossible("no such meter was installed on that day")
    elif new_day:
        kept = [one for one in stay[1:] if one.asset_provider_from > new_day]
        first = [one for one in stay if one not in kept][-1]._replace(asset_provider_from=new_day)
        stay = [one._replace(installation_date=new_day) for one in (first, *kept)]
    elif name == _SERIAL and verb == Verb.REMOVE:
        stay = []
    elif name == "asset_provider":  # The latest: those before it are history.
        stay[-1] = stay[-1]._replace(asset_provider=value)
    else:
        stay = [one._replace(**{name: value}) for one in stay]
    if {one[:2] for one in stay} & {one[:2] for one in others}:
        raise _Impossible("that meter is already installed on that day")
    return replace(point, meters=tuple(sorted([*others, *stay], key=meter_key)))


def _with_agent_types(point: Timeline, market: Market, change_id: int) -> Timeline:
    """Staff give no type. It is that of the day's class once all is set, or else MDD's."""
    for name in items.AGENTS:
        for agent in point.values.get(name, ()):
            if agent.set_by == change_id and agent.value and not (agent.qualifier or agent.carried):
                typed = agent._replace(qualifier=_type(point, name, agent, market))
                point = _set(point, name, typed)
    return point


def _type(point: Timeline, name: str, agent: Dated, market: Market) -> str:
    supply = next(one for one in point.secured if one.covers(agent.start))
    classes = point.values_in(_CLASS, supply)
    code = next((one.value for one in reversed(classes) if one.start <= agent.start), None)
    if kind := items.MEASUREMENT_CLASSES.get(code or ""):
        return kind.agent_type
    role = items.role_of(name, items.MeasurementClass("", half_hourly=False))
    try:
        return "N" if market.has_role(agent.value or "", role, agent.start) else "H"
    except NotLoaded:
        return "N"
