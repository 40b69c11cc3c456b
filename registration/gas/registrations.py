"""Deciding one of CSS's notices for a gas point, against REC Schedule 27 2.4. No Django.

Messages may be repeated, out of order or weeks late, so a Registration never moves backwards.
"""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta

from registration.gas.points import TABLE, Point, Status, Supply
from registration.gas.rulings import Check, Ruling, found, no_news, unreadable
from registration.instructions import Event, RegistrationNotice
from registration.rules.book import Findings
from smrs.register.timeline import Standing

AUTHORITY = "REC Schedule 27 3.2.5, 4.2.5, 4.2.6"
_STANDINGS = {
    Event.PENDING: Standing.PENDING,
    Event.SECURED: Standing.SECURED,
    Event.CANCELLED: Standing.WITHDRAWN,
}
_FURTHEST_AHEAD = timedelta(days=366)


def decide(notice: RegistrationNotice, point: Point | None, today: date) -> Ruling:
    checks: list[Check] = [("GAS-101", unreadable(notice))]
    if notice.event and notice.mpan and not point:
        checks.append(("GAS-202", f"{notice.mpan} is not in the gas register."))
    elif notice.event and point and point.exclusion:
        checks.append(("GAS-601", f"The point is {point.exclusion}, so it is not for CSS."))
    if reasons := found(checks):
        return Ruling(notice, Findings(reasons), point)
    if not (notice.event and point):  # A repeat, or CSS's verdict on a message of ours.
        return no_news(notice, point, notice.note) if notice.note else Ruling(notice, Findings())
    assert notice.registration_id
    assert notice.supplier
    assert notice.supply_start_date
    sent = Supply(notice.registration_id, notice.supplier, notice.supply_start_date, "")
    held = next((one for one in point.supplies if one.id == sent.id), None)
    new = _advanced(notice, sent, held)
    if reasons := found(_check(notice, point, sent, held, new, today)):
        return Ruling(notice, Findings(reasons), point)
    if not new or new == held:
        return no_news(notice, point)
    supplies = sorted([*(one for one in point.supplies if one != held), new], key=_by_start)
    after = replace(point, supplies=tuple(supplies))
    day, reason = new.last_day or new.start, f"Registration {notice.event}"
    return Ruling(notice, Findings(), point, after, day, reason)


def _by_start(supply: Supply) -> date:
    return supply.start


def _advanced(notice: RegistrationNotice, sent: Supply, held: Supply | None) -> Supply | None:
    """The Registration as the notice would leave it."""
    if notice.event in _STANDINGS and (not held or held.standing == Standing.PENDING):
        return sent._replace(standing=_STANDINGS[notice.event].value)
    if held and held.standing == Standing.SECURED:
        if notice.event is Event.CANCELLED:
            return held._replace(standing=Standing.WITHDRAWN.value)
        if notice.event is Event.DEACTIVATED:
            return held._replace(last_day=notice.supply_end_date)
    return held


def _check(
    notice: RegistrationNotice,
    point: Point,
    sent: Supply,
    held: Supply | None,
    new: Supply | None,
    today: date,
) -> Iterator[Check]:
    event, is_secured = notice.event, bool(held and held.standing == Standing.SECURED)
    must_match = event is Event.DESCRIBED or (is_secured and event is not Event.PENDING)
    if held and must_match and held[:3] != sent[:3]:
        yield "GAS-602", f"We hold this Registration as {held.supplier}'s from {held.start}."
    elif (event is Event.DEACTIVATED and not is_secured) or (event is Event.DESCRIBED and not held):
        yield "GAS-602", f"We hold no secured Registration of {sent.supplier} from {sent.start}."
    if event is Event.SECURED and held and held.standing == Standing.WITHDRAWN:
        yield "GAS-603", "This Registration was cancelled. Ask CSS which message is right."
    if not new or new == held:
        return
    if event in (Event.PENDING, Event.SECURED):
        yield from _check_registration(point, new, today)
    elif event is Event.CANCELLED and is_secured and new.start <= today:
        yield "GAS-607", f"The Registration started on {new.start}, so it cannot be withdrawn."
    elif held and new.last_day:
        yield from _check_deactivation(point, held, new.last_day, today)


def _check_registration(point: Point, new: Supply, today: date) -> Iterator[Check]:
    # A late message may tell of a Registration that began before the service was cut off.
    was_in_time = point.status is Status.DEAD and new.start < point.dates["status"]
    if not (TABLE[point.status].may_register or was_in_time):
        yield "GAS-604", f"The point is {point.status} (Terminated), so it cannot be registered."
    for other in point.those(Standing.SECURED) if new.standing == Standing.SECURED else ():
        if other.start == new.start:
            yield "GAS-605", f"Another Registration, of {other.supplier}, starts on {new.start}."
    if new.start > today + _FURTHEST_AHEAD:
        yield "GAS-606", f"{new.start} is more than a year ahead."


def _check_deactivation(point: Point, held: Supply, last_day: date, today: date) -> Iterator[Check]:
    if not TABLE[point.status].may_deactivate:
        yield "GAS-608", "The point is Live (Operational), so it cannot be de-activated."
    if held.last_day:
        yield "GAS-609", f"Supply has already ended, on {held.last_day}."
    if last_day < held.start:
        yield "GAS-609", f"Supply cannot end on {last_day}, before it starts."
    if last_day > today + _FURTHEST_AHEAD:
        yield "GAS-606", f"{last_day} is more than a year ahead."
    for later in point.those(Standing.SECURED):
        if held.start < later.start <= last_day:
            yield "GAS-609", f"{later.supplier} is registered from {later.start}."
