"""Deciding one of the CDSP's updates: the point as it would be, or every reason. No Django."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date

from registration.gas import told
from registration.gas.points import DEFAULTS, LABELS, MANAGER, Point, may_move
from registration.gas.rulings import Check, Ruling, found, no_news, unreadable
from registration.instructions import Instruction
from registration.rules.book import Findings
from smrs.register.timeline import Standing

CREATE, CHANGE = "create", "change"
AUTHORITY = "REC Schedule 27 3.2, 4.2, 5.3, 5.5, 6"
_NEEDED = ("address_1", "postcode", *DEFAULTS)
_OF_THE_STATUS = ("meter_point_status", "isolated")


@dataclass(frozen=True, kw_only=True)
class Update(Instruction):
    """Its `mpan` is the MPRN. A value of None clears its item."""

    action: str | None
    from_date: date | None
    values: Mapping[str, str | None] = field(default_factory=dict)
    reason: str = ""


def decide(update: Update, before: Point | None, today: date) -> Ruling:
    is_new, mprn, day = update.action == CREATE, update.mpan, update.from_date
    checks: list[Check] = [("GAS-101", unreadable(update))]
    if is_new and before:
        checks.append(("GAS-201", f"{mprn} is in the gas register already. Send a change."))
    elif update.action == CHANGE and mprn and not before:
        checks.append(("GAS-202", f"{mprn} is not in the gas register. Create it first."))
    elif update.action and mprn and day:
        after = _with_values(before or Point(mprn, DEFAULTS), update.values, day, is_new=is_new)
        checks += _check(update, before, after, day, today)
        if not found(checks):
            return _accept(update, before, _with_manager(after, update.values, day), day)
    return Ruling(update, Findings(found(checks)), before)


def _with_values(point: Point, sent: Mapping[str, str | None], day: date, *, is_new: bool) -> Point:
    # An item that has a default cannot be cleared. GAS-203 says so.
    given = {name: value for name, value in sent.items() if value or name not in DEFAULTS}
    changed = {n: v for n, v in given.items() if n != MANAGER and v != point.values.get(n)}
    values = {name: value for name, value in {**point.values, **changed}.items() if value}
    after = replace(point, values=values)
    dated = [*changed, "status"] if is_new or after.status != point.status else [*changed]
    return replace(
        after,
        dates={**point.dates, **dict.fromkeys([*dated, *values] if is_new else dated, day)},
        is_known_to_css=point.is_known_to_css or not after.exclusion,
    )


def _with_manager(point: Point, sent: Mapping[str, str | None], day: date) -> Point:
    supply = point.supply_on(day)
    if MANAGER not in sent or not supply or supply.manager == sent[MANAGER]:
        return point
    appointed = supply.appointing(sent[MANAGER], day)
    return replace(point, supplies=tuple(appointed if s == supply else s for s in point.supplies))


def _check(
    update: Update, before: Point | None, after: Point, day: date, today: date
) -> Iterator[Check]:
    sent = update.values
    lacking = [
        name
        for name in _NEEDED
        if name not in update.malformed and not sent.get(name, after.values.get(name))
    ]
    if lacking:
        yield "GAS-203", f"A point cannot be without {' or '.join(lacking)}."
    changed = [n for n in LABELS if not before or after.values.get(n) != before.values.get(n)]
    if changed and day > today:
        yield "GAS-204", f"{day} is still to come. Only an appointment may be dated ahead."
    for name in changed if before else ():
        assert before
        since = before.dates.get("status" if name in _OF_THE_STATUS else name, date.min)
        if day < (latest := max(since, before.dates.get(name, date.min))):
            yield "GAS-205", f"{name} cannot change from {day}: it was last set from {latest}."
    if before and not may_move(before.status, after.status):
        move = f"A point that is {before.status} cannot become {after.status}"
        yield "GAS-301", f"{move}: REC Schedule 27 2.4 permits no such reversion."
    if MANAGER in sent:
        yield from _check_appointment(after, sent[MANAGER], day)


def _check_appointment(point: Point, manager: str | None, day: date) -> Iterator[Check]:
    supply = point.supply_on(day)
    since = supply.start if supply else date.min
    pending = [one for one in point.those(Standing.PENDING) if since < one.start <= day]
    if pending and not point.exclusion:  # Or it would be sent as the outgoing supplier's.
        whose = f"The Registration of {pending[-1].supplier} from {pending[-1].start} is pending"
        yield "GAS-401", f"{whose}. Send the appointment again once it is secured or cancelled."
    elif manager and not (supply or point.exclusion):
        yield "GAS-401", f"No Registration covers {day}, so no agent can be appointed for it."
    elif supply and manager != supply.manager and day < (latest := supply.manager_from or day):
        yield "GAS-205", f"{MANAGER} cannot change from {day}: it was last set from {latest}."


def _accept(update: Update, before: Point | None, after: Point, day: date) -> Ruling:
    warnings: list[Check] = []
    if update.values.get(MANAGER) and not after.supply_on(day):
        warnings.append(("GAS-402", "The point has no Registration, so no appointment is kept."))
    if after == before:
        return (
            Ruling(update, Findings([], found(warnings))) if warnings else no_news(update, before)
        )
    alert = ""
    if after.exclusion:
        warnings.append(("GAS-501", f"CSS is not told, since the point is {after.exclusion}."))
        if before and not before.exclusion:
            alert = (
                f"The point is now {after.exclusion}, so CSS will hear no more of it. CSS still"
                f" has it as {before.rmp_status}. Agree with CSS what becomes of that record."
            )
    reason = update.reason or ("Update from the CDSP" if before else "New Supply Meter Point")
    messages = told.between(before, after)
    return Ruling(
        update, Findings([], found(warnings)), before, after, day, reason, messages, alert
    )
