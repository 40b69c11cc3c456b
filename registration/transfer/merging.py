"""A point that we hold, made to agree with what an extract says of it. No Django.

An extract is the truth from the point's first day in it, for the columns that it has. The rest
stays as we have it, and so does each value that agrees, with the Change that set it.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise
from typing import Any

from registration import edits
from registration.mhhs import modes
from registration.transfer import under_way
from registration.transfer.statements import Statement
from smrs.register import items
from smrs.register.timeline import (
    OPEN,
    Dated,
    Meter,
    Proposal,
    Registration,
    Standing,
    Timeline,
    meter_key,
    registration_key,
)

_OF_REGISTRATION = frozenset(items.OF_REGISTRATION)


def merged(ours: Timeline, said: Statement, change_id: int) -> Timeline:
    """Give it `ours` with its mode spelt out. Each part that agrees is the same object as ours."""
    point = _Merge(ours, said, change_id).point() if said.point else ours
    unsecured = _switches(under_way.unsecured(ours), point.secured, said)
    parts: dict[str, Any] = {
        "details": point.details,
        "values": point.values,
        "registrations": tuple(sorted((*point.secured, *unsecured), key=registration_key)),
        "meters": _meters(ours.meters, said),
        "proposals": _proposals(ours.proposals, said),
    }
    return replace(ours, **{name: new for name, new in parts.items() if new != getattr(ours, name)})


class _Merge:
    """The register file's part: undated items, secured Registrations and dated items."""

    def __init__(self, ours: Timeline, said: Statement, change_id: int) -> None:
        assert said.point
        self._ours, self._theirs = ours, modes.spelt_out(said.point, change_id)
        self._change_id, self._first_day = change_id, said.first_day
        self._given = {name for row in said.group.rows for name in row.values}
        self._spoken = spoken = {*said.headers["register"], *items.ADDRESS_LINES}
        if "supplier" not in spoken:
            spoken -= _OF_REGISTRATION
        if items.MODE in spoken:
            spoken.add("mhhs_from")
        if "mhhs_from" in spoken:
            if ours.details.get("mhhs_from") != self._theirs.details.get("mhhs_from"):
                spoken.add(items.MODE)
            if self._theirs is not said.point and "supplier" in spoken:
                spoken.add("data_service")  # Its collector stands for it.
        self._secured = self._registrations() if "supplier" in spoken else list(ours.secured)

    def point(self) -> Timeline:
        names = (name for name in items.DATED if name in self._ours.values or name in self._spoken)
        values = {name: own for name in names if (own := self._values(name))}
        self._carry_over(values)
        point = Timeline(self._ours.mpan, self._details(), values, tuple(self._secured))
        point = modes.conform(modes.spelt_out(point, self._change_id), self._change_id)
        gone = items.MHHS_ONLY if self._ours.mhhs and not point.mhhs else ()
        values = {
            name: self._ours_where_alike(name, own)
            for name, own in point.values.items()
            if name in self._spoken or name not in gone
        }
        point = replace(point, values=values)
        return replace(point, details=self._still_true(point))

    def _details(self) -> dict[str, Any]:
        ours, theirs = self._ours.details, self._theirs.details
        sides = ((name, theirs if name in self._spoken else ours) for name in items.UNDATED)
        return {name: side[name] for name, side in sides if name in side}

    def _still_true(self, point: Timeline) -> dict[str, Any]:
        """The undated items, less any of ours that rested on what the extract has undone."""

        def holds(one: Timeline, name: str) -> bool:
            if name == "disconnection_cause":
                return "disconnection_date" in one.details
            if name == "deregistration_date":
                return all(supply.end != OPEN for supply in one.secured)
            return all(era.lacks() or not era.value("energisation_status") for era in one.eras)

        undone = [
            name
            for name in ("disconnection_cause", "deregistration_date", "awaits_agents")
            if name in point.details and name not in self._spoken
            if holds(self._ours, name) and not holds(point, name)
        ]
        return {name: value for name, value in point.details.items() if name not in undone}

    def _registrations(self) -> list[Registration]:
        ours, theirs, day = self._ours, list(self._theirs.secured), self._first_day
        if theirs and theirs[0].start == day and "supply_start_date" not in self._given:
            running = next((one for one in ours.secured if one.covers(day)), None)
            if running and running.supplier == theirs[0].supplier:
                theirs[0] = theirs[0]._replace(start=running.start)
        if "css_registration_id" not in self._spoken:
            live = (*under_way.unsecured(ours), *ours.secured)
            ids = {one[:2]: one.css_id for one in live if one.standing != Standing.WITHDRAWN}
            theirs = [one._replace(css_id=ids.get(one[:2])) for one in theirs]
        cut = min(day, theirs[0].start) if theirs else day
        # One that the extract has by its id, under another date, is not also an earlier one.
        moved = {one.css_id for one in theirs} - {None}
        earlier = (one for one in ours.secured if one.start < cut and one.css_id not in moved)
        return [*(one._replace(end=min(one.end, cut)) for one in earlier), *theirs]

    def _values(self, name: str) -> tuple[Dated, ...]:
        item, theirs = items.DATED[name], self._theirs.values.get(name, ())
        ours = [one for one in self._ours.values.get(name, ()) if self._survives(name, one)]
        if name not in self._spoken:
            if item.default and ours and theirs and theirs[0].start < ours[0].start:
                ours[0] = ours[0]._replace(start=theirs[0].start, set_by=self._change_id)
            return tuple(ours)
        cut = min(self._first_day, theirs[0].start) if theirs else self._first_day
        earlier = [one for one in ours if one.start < cut]
        running = self._in_force(name, earlier, cut)
        opens = bool(theirs) and theirs[0].start == cut
        is_dated = f"{name}_from" in self._given
        if running and not opens and item.need is not items.Need.CREATE:
            theirs = (Dated(cut, None, set_by=self._change_id), *theirs)
        elif running and opens and not is_dated and self._is_alike(name, running, theirs[0]):
            theirs = theirs[1:]
        found = [*earlier, *theirs]
        if is_dated:
            return tuple(found)
        # Without its dates, an extract cannot show that a value was given a second time.
        starts = {one.start for one in found}
        again = [
            one
            for one in ours
            if one.start not in starts
            if (held := self._in_force(name, found, one.start)) and self._is_alike(name, one, held)
        ]
        return tuple(sorted([*found, *again]))

    def _carry_over(self, values: edits.Values) -> None:
        """A switch that is new to us takes on what the extract is silent about (A32)."""
        known = {one[:2] for one in self._ours.secured}
        for earlier, later in pairwise(self._secured):
            if earlier.end != later.start:
                continue
            own = {
                name
                for name in _OF_REGISTRATION.intersection(values)
                if any(later.covers(one.start) for one in values[name])
            }
            is_bare = "carried_over" not in self._spoken and own.isdisjoint(self._spoken)
            names = [] if later[:2] in known else list(_OF_REGISTRATION - self._spoken - own)
            if is_bare and later.end > self._first_day:
                names += _OF_REGISTRATION & self._spoken
            edits.carry_over(values, earlier, later, self._change_id, names)

    def _survives(self, name: str, value: Dated) -> bool:
        """A supplier's value goes if its day is no longer that supplier's."""
        if name not in _OF_REGISTRATION:
            return True
        was, now = (_covering(side, value.start) for side in (self._ours.secured, self._secured))
        if not (was and now and was.supplier == now.supplier):
            return False
        return was.start == now.start or not value.carried

    def _in_force(self, name: str, values: Sequence[Dated], day: date) -> Dated | None:
        since = date.min
        if name in _OF_REGISTRATION:
            since = supply.start if (supply := _covering(self._secured, day)) else OPEN
        last = next((one for one in reversed(values) if since <= one.start <= day), None)
        return last if last and last.value else None

    def _ours_where_alike(self, name: str, values: Sequence[Dated]) -> tuple[Dated, ...]:
        ours, found = {one.start: one for one in self._ours.values.get(name, ())}, []
        for new in values:
            old = ours.get(new.start)
            is_kept = old and self._is_alike(name, old, new)
            if "carried_over" in self._spoken and old and old.carried != new.carried:
                is_kept = False
            found.append(old if old and is_kept else new)
        return tuple(found)

    def _is_alike(self, name: str, ours: Dated, theirs: Dated) -> bool:
        kind = items.DATED[name].qualifier
        if ours.value != theirs.value or not kind or ours.qualifier == theirs.qualifier:
            return ours.value == theirs.value
        if name not in items.AGENTS:
            return kind.name not in self._spoken
        if not ours.qualifier:  # It has that of the Measurement Class.
            era = self._ours.era_on(ours.start)
            return bool(era and era.kind and era.kind.agent_type == theirs.qualifier)
        is_service = ours.qualifier in items.METERING_SERVICE_TYPES and bool(self._ours.mhhs)
        return kind.name not in self._given and (is_service or not theirs.qualifier)


def _covering(secured: Sequence[Registration], day: date) -> Registration | None:
    return next((one for one in secured if one.covers(day)), None)


def _switches(
    ours: Sequence[Registration], secured: Sequence[Registration], said: Statement
) -> list[Registration]:
    """A withdrawn one stays unless the extract says otherwise, so that it cannot be revived."""
    theirs = list(said.switches or ())
    if theirs and "css_registration_id" not in said.headers["switches"]:
        ids = {(one[:2], one.standing): one.css_id for one in ours}
        theirs = [one._replace(css_id=ids.get((one[:2], one.standing))) for one in theirs]
    taken = {registration_key(one) for one in secured}
    return [one for one in theirs if registration_key(one) not in taken] + [
        one
        for one in ours
        if said.switches is None or one.standing == Standing.WITHDRAWN
        if not under_way.twin(one, (*secured, *theirs))
    ]


def _meters(ours: Sequence[Meter], said: Statement) -> tuple[Meter, ...]:
    """Those removed before the extract's first was installed are history that it lacks."""
    if said.meters is None:
        return tuple(ours)
    silent = [name for name in Meter._fields if name not in said.headers["meters"]]
    theirs: list[Meter] = []
    for meter in said.meters:
        own = [one for one in ours if one[:2] == meter[:2]]
        if not own:
            theirs.append(meter)
        elif "asset_provider_from" in silent and (
            "asset_provider" in silent or own[-1].asset_provider == meter.asset_provider
        ):  # Its providers are ours, each with its row.
            theirs += [_filled(meter, one, {*silent, "asset_provider"}) for one in own]
        else:
            theirs.append(_filled(meter, own[-1], {*silent} - {"asset_provider_from"}))
    cut = min((one.installation_date for one in theirs), default=said.first_day)
    named = {one[:2] for one in theirs}
    earlier = [one for one in ours if (one.removal_date or OPEN) <= cut and one[:2] not in named]
    return tuple(sorted([*earlier, *theirs], key=meter_key))


def _proposals(ours: Sequence[Proposal], said: Statement) -> tuple[Proposal, ...]:
    if said.proposals is None:
        return tuple(ours)
    spoken = {*said.headers["proposals"], "start", "stage", "lapses_on"}
    silent = [name for name in Proposal._fields if name not in spoken and name != "number"]
    held = {one[1:8]: one for one in ours}  # All that a row must give.
    theirs = [_filled(one, held.get(one[1:8], one), silent) for one in said.proposals]
    # Another system numbers them in its own way.
    is_same = len(ours) == len(theirs) and {one[1:] for one in ours} == {one[1:] for one in theirs}
    return tuple(ours if is_same else theirs)


def _filled(theirs: Any, ours: Any, names: Collection[str]) -> Any:
    return theirs._replace(**{name: getattr(ours, name) for name in names})
