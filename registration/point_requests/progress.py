"""What every change to a request shares: its lock, its step, its deadlines and its cases."""

from collections.abc import Collection, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from registration.point_requests import clocks, details, prompts
from registration.point_requests.models import PointRequest, Stage, Step
from smrs.core import db, markup, queries
from smrs.core.errors import BadValue, Refused
from smrs.core.working_days import Calendar


class Acting(NamedTuple):
    """Who records a step, and when. `user` is a member of staff who is logged in."""

    actor: str
    now: datetime
    user: Any = None


def lock(distributor_id: int) -> None:
    """One lock for all of a distributor's requests, since the bulk rule counts across them."""
    db.lock(f"point requests {distributor_id}")


def locked(number: int, stages: Collection[str], deed: str) -> PointRequest:
    """Raises `Refused` unless the request is at one of these stages."""
    found = PointRequest.objects.filter(pk=number).first()
    if not found:
        raise Refused(f"There is no request {number}.")
    lock(found.distributor_id)
    found.refresh_from_db()
    if found.stage not in stages:
        raise Refused(f"{found} cannot {deed}. Its stage is: {found.get_stage_display()}.")
    return found


def when(given: datetime | None, earliest: datetime, acting: Acting) -> datetime:
    """The real time of a step, which staff may record afterwards."""
    if given and given > acting.now:
        raise Refused(f"{markup.instant(given)} is still to come.")
    if given and given < earliest.replace(microsecond=0):
        raise Refused(
            f"{markup.instant(given)} is before the last step, at {markup.instant(earliest)}."
        )
    return given or acting.now


def words(text: str, what: str) -> str:
    try:
        if said := details.prose(text):
            return said
    except BadValue as error:
        raise Refused(f"The text {error}.") from None
    raise Refused(f"Say {what}.")


def step(
    request: PointRequest, event: str, acting: Acting, at: datetime | None = None, **said: str
) -> Step:
    return Step(
        request=request,
        event=event,
        happened_at=at or acting.now,
        recorded_at=acting.now,
        actor=acting.actor,
        **said,
    )


def set_deadlines(request: PointRequest, calendar: Calendar) -> bool:
    """Returns whether any moved."""
    happened = clocks.Happened(*(getattr(request, name) for name in clocks.Happened._fields))
    dates = clocks.deadlines(happened, calendar, request.bulk.timetable if request.bulk else None)
    running = dict(zip((Stage.RECEIVED, Stage.ACCEPTED, Stage.CREATED), dates, strict=True))
    new = dates._asdict() | {"due_by": running.get(Stage(request.stage))}
    has_moved = any(getattr(request, name) != day for name, day in new.items())
    for name, day in new.items():
        setattr(request, name, day)
    return has_moved


def save(steps: Sequence[Step], now: datetime) -> None:
    """Save the steps and their requests, and bring the deadlines and cases into line."""
    calendar, requests = queries.calendar(), list(dict.fromkeys(one.request for one in steps))
    for request in requests:
        set_deadlines(request, calendar)
        request.save()
    Step.objects.bulk_create(steps)
    prompts.keep_in_step(requests, now)
