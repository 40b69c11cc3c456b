"""Proposed appointments: when each becomes firm, and when it lapses. Pure, and provisional."""

from dataclasses import replace
from datetime import date

from registration import edits
from registration.context import Context
from registration.mhhs import modes
from smrs.core.working_days import DAY
from smrs.register import items
from smrs.register.timeline import OPEN, Dated, Proposal, Registration, Stage, Standing, Timeline

SCENARIOS = {
    "COS": "switch",
    "CSP": "change of provider",
    "USP": "update",
    "SEG": "change of segment or connection",
    "MCA": "migration",
    "MCS": "migration at a switch",
    "ALG": "alignment with the primary point",
}
AT_A_SWITCH, MIGRATING, ALIGNMENT = ("COS", "MCS"), ("MCA", "MCS"), "ALG"
REPLACED = "REG1089 - A later request has replaced this one"
UNANSWERED = "The provider did not answer in time"
STALLED = "The appointment did not become firm in time"
_CANCELLED = "REG0005 - The Registration is cancelled, or has another date"
_ENDED = "REG1032 - The supplier's Registration, or the point, ends before this date"
_LEGACY = "REG9009 - The point is not under MHHS on this date"


def lapse_day(since: date, context: Context) -> date:
    """The first day on which a proposal that has waited since then is out of time."""
    return context.calendar.add(since, context.options.appointment_lapse_days) + DAY


def put(point: Timeline, proposal: Proposal) -> Timeline:
    others = (one for one in point.proposals if one.number != proposal.number)
    return replace(point, proposals=tuple(sorted([*others, proposal])))


def close(point: Timeline, proposal: Proposal, stage: Stage, outcome: str | None) -> Timeline:
    return put(point, proposal._replace(stage=stage.value, lapses_on=None, outcome=outcome))


def add(point: Timeline, new: Proposal, today: date) -> Timeline:
    """Number a request. It replaces its Registration's open one, and spent ones go to history."""
    new = new._replace(number=max((one.number for one in point.proposals), default=0) + 1)
    kept = tuple(
        one
        for one in point.proposals
        if one.service != new.service
        or one.is_open
        or (one.stage == Stage.FIRM and one.start >= today)
    )
    point = replace(point, proposals=kept)
    for one in kept:
        if one.is_open and one.service == new.service and _supply(one) == _supply(new):
            point = close(point, one, Stage.LAPSED, REPLACED)
    return put(point, new)


def registration_of(point: Timeline, proposal: Proposal) -> Registration | None:
    """Pending or secured."""
    own = (one for one in point.registrations if one[:2] == _supply(proposal))
    live = [one for one in own if one.standing != Standing.WITHDRAWN]
    return max(live, key=lambda one: one.standing == Standing.SECURED, default=None)


def settle(point: Timeline, change_id: int) -> Timeline:
    """Lapse what the point's last change has made impossible, and make firm what it allows."""
    for one in point.proposals:
        # An amendment that only corrects a Registration's date or supplier cancels nothing.
        is_held = any(supply[:2] == _supply(one) for supply in point.registrations)
        if one.stage == Stage.FIRM and is_held and registration_of(point, one) not in point.secured:
            point = close(point, one, Stage.LAPSED, _CANCELLED)
            # The old supplier never asked for the migration that came with this switch.
            if one.scenario == "MCS" and point.details.get("mhhs_from") == one.start:
                point = modes.set_mode(point, items.LEGACY, one.start, change_id)
    for one in point.proposals:
        if one.is_open and (obstacle := _obstacle(point, one)):
            point = close(point, one, Stage.LAPSED, obstacle)
    ready = [
        (one, supply)
        for one in point.proposals
        if one.stage == Stage.ACCEPTED
        if (supply := registration_of(point, one)) in point.secured
    ]
    for one, supply in ready:
        services = {other.service for other, _ in ready if other.start == one.start}
        if not point.is_mhhs(one.start) and services == set(items.SERVICES):
            point = modes.set_mode(point, items.MHHS, one.start, change_id)
        if supply and point.is_mhhs(one.start):
            point = close(appoint(point, supply, one, change_id), one, Stage.FIRM, one.outcome)
    return point


def appoint(point: Timeline, supply: Registration, new: Proposal, change_id: int) -> Timeline:
    """It displaces any later appointment in its Registration. A retriever goes with its service."""
    day, values = new.start, dict(point.values)
    dated = {new.service: Dated(day, new.provider, new.provider_type, change_id)}
    if new.service == "data_service":
        dated["smdr"] = Dated(day, None, set_by=change_id)
    for name in dated:
        if kept := tuple(v for v in values.pop(name, ()) if not day < v.start < supply.end):
            values[name] = kept
    changed = edits.set_supplier_items(replace(point, values=values), supply, dated, {}, change_id)
    if new.smdr:
        retriever = Dated(max(day, new.smdr_from or day), new.smdr, set_by=change_id)
        changed = edits.set_supplier_items(changed, supply, {"smdr": retriever}, {}, change_id)
    # What a later Registration opened with is a copy of the values as they stood before all this.
    values = dict(changed.values)
    edits.flow_onwards(point.values, values, point.secured, supply, change_id)
    return replace(changed, values=values)


def _supply(proposal: Proposal) -> tuple[date, str]:
    return proposal.supply_start_date, proposal.supplier


def _obstacle(point: Timeline, proposal: Proposal) -> str | None:
    supply, day = registration_of(point, proposal), proposal.start
    if not supply:
        return _CANCELLED
    if not supply.covers(day) or day > point.details.get("disconnection_date", OPEN):
        return _ENDED
    if "deregistration_date" in point.details:
        return _ENDED
    can_migrate = proposal.scenario in MIGRATING and all(end <= day for _, end in point.mhhs)
    return None if point.is_mhhs(day) or can_migrate else _LEGACY
