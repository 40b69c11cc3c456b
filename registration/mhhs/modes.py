"""Moving a point between legacy settlement and MHHS. Pure.

Each mode has agents and data of its own. `conform` ends them where their mode ends, so that every
view of the timeline, and so every notice, follows with no rule of its own about migration.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from registration import edits
from registration.mhhs import site
from smrs.core.working_days import DAY
from smrs.register import items
from smrs.register.items import LEGACY, MHHS, MODE
from smrs.register.timeline import Dated, Registration, Stage, Timeline

_OPERATOR, _SERVICE, _COLLECTOR = "meter_operator", "data_service", "data_collector"
_OF_LEGACY = (*items.LEGACY_ONLY, _OPERATOR)
OF_A_MODE = (*_OF_LEGACY, *items.MHHS_ONLY)
_PREDECESSORS = {_OPERATOR: _OPERATOR, _SERVICE: _COLLECTOR}


class _Span(NamedTuple):
    """Days of one Registration in one mode. It `turns` if the day before had the other."""

    start: date
    end: date
    supply: Registration
    is_mhhs: bool
    turns: bool


def set_mode(point: Timeline, mode: str, day: date, change_id: int) -> Timeline:
    """From a day on. Agents and settlement data dated from that day are void, as at a switch."""
    values = dict(point.values)
    modes = [one for one in values.pop(MODE, ()) if one.start < day]
    if mode != (modes[-1].value if modes else LEGACY):
        modes.append(Dated(day, mode, set_by=change_id))
    if modes:
        values[MODE] = tuple(modes)
    for name in OF_A_MODE:
        if kept := tuple(one for one in values.pop(name, ()) if one.start < day):
            values[name] = kept
    for earlier, later in pairwise(point.secured):
        if day <= later.start == earlier.end:
            edits.carry_over(values, earlier, later, change_id, OF_A_MODE)
    migration = modes[-1].start if mode == MHHS else None
    changed = edits.set_details(replace(point, values=values), {"mhhs_from": migration})
    return conform(changed, change_id)


def spelt_out(point: Timeline, change_id: int) -> Timeline:
    """An imported point may have only `mhhs_from`, with its legacy agents running on. This is the
    same point with its mode dated, and each collector from then on as its Data Service."""
    migration, modes = point.details.get("mhhs_from"), point.values.get(MODE, ())
    if not migration or (modes and modes[-1].value == MHHS):
        return point
    mode = Dated(max(migration, point.eras[0].start), MHHS, set_by=change_id)
    values = {**point.values, MODE: (*modes, mode)}
    if _SERVICE not in values:
        collectors = (one for one in values.get(_COLLECTOR, ()) if one.start > mode.start)
        if services := tuple(_as_mhhs(point, _SERVICE, one) for one in collectors):
            values[_SERVICE] = services
    return conform(replace(point, values=values), change_id)


def serves_on(point: Timeline, service: str, today: date) -> bool:
    """Whether a migration is still to come, at which this service is to be the legacy agent of
    the day before only because nobody has appointed it."""
    day = point.details.get("mhhs_from", today)
    held = _in_force(point, service, day) if day > today else None
    agent = held and _in_force(point, _PREDECESSORS[service], day - DAY)
    if not (held and agent and held.value == agent.value):
        return False
    if service == _SERVICE and _in_force(point, "smdr", day):
        return False
    return (service, day, Stage.FIRM) not in (
        (p.service, p.start, p.stage) for p in point.proposals
    )


def follow_agents(before: Timeline, after: Timeline, today: date, change_id: int) -> Timeline:
    """An agent that is replaced before the migration is no longer the one to serve on."""
    day = after.details.get("mhhs_from", today)
    if day <= today or day != before.details.get("mhhs_from"):
        return after
    values = dict(after.values)
    for service, legacy in _PREDECESSORS.items():
        held, agent = _in_force(after, service, day), _in_force(after, legacy, day - DAY)
        follows = held == _in_force(before, service, day) and serves_on(before, service, today)
        if follows and held and agent and agent.value != held.value:
            _put(values, service, Dated(day, agent.value, held.qualifier, change_id))
    if values == after.values:
        return after
    edits.flow_onwards(after.values, values, after.secured, after.secured[0], change_id)
    return replace(after, values=values)


def conform(point: Timeline, change_id: int) -> Timeline:
    """The point with each day holding only the items of its mode. Doing it twice adds nothing."""
    spans = list(_spans(point)) if point.mhhs else []
    # What one period gives back, the next takes over.
    for _ in point.mhhs if spans else ():
        point = _conformed(point, spans, change_id)
    return point


def _conformed(point: Timeline, spans: Sequence[_Span], change_id: int) -> Timeline:
    values = dict(point.values)
    for span in spans:
        if span.is_mhhs:
            _hand_over(point, values, span, change_id)
    _confine(values, spans, change_id)
    for span in spans:
        if span.turns and not span.is_mhhs:
            _restore(point, values, span.start, change_id)
    if values == point.values:
        return point
    if len(point.secured) > 1:
        edits.flow_onwards(point.values, values, point.secured, point.secured[0], change_id)
        _confine(values, spans, change_id)
    return replace(point, values=values)


def _spans(point: Timeline) -> Iterator[_Span]:
    turns = [day for period in point.mhhs for day in period]
    for supply in point.secured:
        inside = (day for day in turns if supply.start < day < supply.end)
        for start, end in pairwise((supply.start, *inside, supply.end)):
            yield _Span(start, end, supply, point.is_mhhs(start), start in turns)


def _belongs(name: str, value: Dated, span: _Span) -> bool:
    if name == _OPERATOR:
        return span.is_mhhs == (value.qualifier in items.METERING_SERVICE_TYPES)
    return span.is_mhhs == (name in items.MHHS_ONLY)


def _as_mhhs(point: Timeline, service: str, agent: Dated) -> Dated:
    kind = site.TYPES[service][site.segment(point, agent.start)]
    return agent._replace(qualifier=kind if agent.value else None)


def _in_force(point: Timeline, name: str, day: date) -> Dated | None:
    supply = next((one for one in point.secured if one.covers(day)), None)
    begun = [one for one in point.values_in(name, supply) if one.start <= day] if supply else []
    return begun[-1] if begun and begun[-1].value else None


def _put(values: edits.Values, name: str, new: Dated) -> None:
    others = (one for one in values.get(name, ()) if one.start != new.start)
    values[name] = tuple(sorted([*others, new]))


def _starts_on(values: edits.Values, name: str, day: date) -> Dated | None:
    return next((one for one in values.get(name, ()) if one.start == day and one.value), None)


def _hand_over(point: Timeline, values: edits.Values, span: _Span, change_id: int) -> None:
    """Until others are appointed, the Meter Operator and the collector serve on in new roles."""
    day = span.start
    for service, legacy in _PREDECESSORS.items() if span.turns else ():
        own = _starts_on(values, service, day)
        if own and _belongs(service, own, span):
            continue
        if agent := _in_force(point, legacy, day) or _in_force(point, legacy, day - DAY):
            _put(
                values, service, _as_mhhs(point, service, Dated(day, agent.value, None, change_id))
            )
    for one in values.get(_OPERATOR, ()):
        if span.start <= one.start < span.end and one.value and not _belongs(_OPERATOR, one, span):
            _put(values, _OPERATOR, _as_mhhs(point, _OPERATOR, one))


def _restore(point: Timeline, values: edits.Values, day: date, change_id: int) -> None:
    """A Traded point must not lack an aggregator, so its last legacy record comes back (A32)."""
    if not any(_starts_on(values, name, day) for name in _OF_LEGACY):
        last_day = next(start for start, end in point.mhhs if end == day) - DAY
        for name in _OF_LEGACY:
            held = _in_force(point, name, last_day)
            if held and held.qualifier not in items.METERING_SERVICE_TYPES:
                _put(values, name, Dated(day, held.value, held.qualifier, change_id))


def _confine(values: edits.Values, spans: Sequence[_Span], change_id: int) -> None:
    for name in OF_A_MODE:
        if held := values.get(name):
            kept = tuple(_confined(name, held, spans, change_id))
            if not kept:
                del values[name]
            elif kept != held:
                values[name] = kept


def _confined(
    name: str, held: Sequence[Dated], spans: Sequence[_Span], change_id: int
) -> Iterator[Dated]:
    """The values that belong on their days, each ended where its mode ends."""
    running = None
    for span in spans:
        running = running if span.start > span.supply.start else None
        own = [
            one
            for one in held
            if span.start <= one.start < span.end and (not one.value or _belongs(name, one, span))
        ]
        is_replaced = bool(own) and own[0].start == span.start
        if running and not is_replaced and not _belongs(name, running, span):
            own.insert(0, Dated(span.start, None, set_by=change_id))
        for one in own:
            if one.value or running:
                yield one
                running = one if one.value else None
