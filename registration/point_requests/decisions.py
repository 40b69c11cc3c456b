"""What the distributor does with a request (REC Schedule 27 7.5, 7.6.2 to 7.6.5)."""

import re
from collections.abc import Sequence
from datetime import date, datetime
from typing import NamedTuple

from django.db import transaction

from registration.mhhs import site
from registration.point_requests import clocks, concerns, instructing, progress
from registration.point_requests.models import (
    OPEN,
    UNCREATED,
    UNDECIDED,
    BulkRequest,
    Event,
    Kind,
    PointRequest,
    Stage,
    Step,
)
from registration.point_requests.progress import Acting
from smrs.core import clock, markup
from smrs.core.errors import Refused
from smrs.register import items, timeline
from smrs.register.timeline import Timeline

MOST_AT_ONCE = 500


class Skeleton(NamedTuple):
    """What the distributor adds to a request, to make a Skeleton Record."""

    gsp_group: str | None = None  # If not the import point's.
    llfc: str | None = None
    llfc_is_default: bool = False
    from_date: date | None = None  # If not today.


class Worked(NamedTuple):
    created: list[PointRequest]
    left: int  # Those that still have no point.


@transaction.atomic
def accept(
    number: int, skeleton: Skeleton | None, acting: Acting, *, at: datetime | None = None
) -> PointRequest:
    """Accept a request, and create its point too if there is a `skeleton`: both, or neither."""
    request = progress.locked(number, UNDECIDED, "be accepted")
    points = _import_point(request)
    steps = [_accepted(request, acting, at)]
    steps += _create([request], points, skeleton, acting) if skeleton else []
    progress.save(steps, acting.now)
    return request


@transaction.atomic
def create(number: int, skeleton: Skeleton, acting: Acting) -> PointRequest:
    """Create the point of a request that was accepted earlier."""
    request = progress.locked(number, [Stage.ACCEPTED], "have its point created")
    progress.save(_create([request], _import_point(request), skeleton, acting), acting.now)
    return request


@transaction.atomic
def already_exists(
    number: int, mpan: str, acting: Acting, *, at: datetime | None = None
) -> PointRequest:
    request = progress.locked(number, UNCREATED, "be decided")
    point = concerns.points(request.distributor, [mpan]).get(mpan)
    flow, wanted = ("E", "an export") if request.kind == Kind.EXPORT else ("I", "an import")
    if not point:
        raise Refused(f"{mpan} is not in {request.distributor}'s register.")
    if mpan == request.import_mpan:
        raise Refused(f"{mpan} is the request's own import point. Give the one that it asks for.")
    if last_day := point.details.get("disconnection_date"):
        raise Refused(f"{mpan} has a Disconnection Date, {last_day}.")
    if point.eras[-1].value("energy_flow") != flow:
        raise Refused(f"{mpan} is not {wanted} point.")
    request.existing_mpan = mpan
    return _tell(request, Stage.EXISTS, f"The point already exists, as {mpan}.", acting, at)


@transaction.atomic
def reject(number: int, reason: str, acting: Acting, *, at: datetime | None = None) -> PointRequest:
    request = progress.locked(number, UNCREATED, "be rejected")
    return _tell(request, Stage.REJECTED, progress.words(reason, "why it is rejected"), acting, at)


@transaction.atomic
def call_for_information(
    number: int, missing: str, acting: Acting, *, at: datetime | None = None
) -> PointRequest:
    """This is an outcome, so it meets the deadline (A50)."""
    request = progress.locked(number, [Stage.RECEIVED], "have a call for information")
    request.queried_at = at = _sent_at(request, acting, at)
    text = progress.words(missing, "exactly what is missing")
    return _tell(request, Stage.QUERIED, text, acting, at)


@transaction.atomic
def agree(number: int, dates: clocks.Timetable, agreement: str, acting: Acting) -> BulkRequest:
    """Record a bulk request's agreement, or a later one that replaces it."""
    bulk = _locked_bulk(number)
    if not bulk.day <= dates.decide_by <= dates.create_by <= dates.register_by:
        raise Refused(
            f"The dates must be in order: asked for on {bulk.day}, then decided, created and"
            " registered."
        )
    bulk.agreement = progress.words(agreement, "who agreed it, and how")
    bulk.decide_by, bulk.create_by, bulk.register_by = dates
    bulk.agreed_at, bulk.agreed_by = acting.now, acting.actor
    bulk.save()
    text = "Decide by {}, create by {}, register by {}.".format(*map(markup.day, dates))
    steps = [
        progress.step(request, Event.AGREED, acting, text=text, note=bulk.agreement)
        for request in bulk.requests.filter(stage__in=OPEN)
    ]
    progress.save(steps, acting.now)
    return bulk


@transaction.atomic
def accept_bulk(number: int, skeleton: Skeleton, acting: Acting) -> Worked:
    """Accept and create a bulk request's plain cases together. Any with an obstacle, or whose
    export point may exist or be asked for twice, is left for a person."""
    bulk = _locked_bulk(number)
    waiting = list(bulk.requests.filter(stage__in=UNCREATED).select_related("distributor"))
    points = concerns.points(bulk.distributor, (one.import_mpan for one in waiting))
    doubtful = concerns.may_have_exports(bulk.distributor, points)
    plain = [
        one
        for one in sorted(waiting, key=lambda one: one.pk)
        if one.stage == Stage.ACCEPTED
        or (one.stage == Stage.RECEIVED and one.import_mpan not in doubtful)
        if not concerns.obstacle(one, points.get(one.import_mpan or ""))
    ][:MOST_AT_ONCE]
    if not plain:
        raise Refused(f"{bulk} has no request that can be accepted without a look of its own.")
    steps = [_accepted(one, acting, None) for one in plain if one.stage == Stage.RECEIVED]
    progress.save([*steps, *_create(plain, points, skeleton, acting)], acting.now)
    return Worked(plain, len(waiting) - len(plain))


def _locked_bulk(number: int) -> BulkRequest:
    if not (bulk := BulkRequest.objects.filter(pk=number).first()):
        raise Refused(f"There is no bulk request {number}.")
    progress.lock(bulk.distributor_id)
    bulk.refresh_from_db()
    return bulk


def _import_point(request: PointRequest) -> dict[str, Timeline]:
    points = concerns.points(request.distributor, [request.import_mpan])
    if obstacle := concerns.obstacle(request, points.get(request.import_mpan or "")):
        raise Refused(f"No point can be created for request {request.pk}.", [obstacle])
    return points


def _sent_at(request: PointRequest, acting: Acting, at: datetime | None) -> datetime:
    earlier = request.received_at, request.queried_at, request.answered_at, request.accepted_at
    return progress.when(at, max(filter(None, earlier)), acting)


def _tell(
    request: PointRequest, stage: Stage, text: str, acting: Acting, at: datetime | None
) -> PointRequest:
    at = _sent_at(request, acting, at)
    request.stage, request.message = stage, text
    progress.save([progress.step(request, Event(stage.value), acting, at, text=text)], acting.now)
    return request


def _accepted(request: PointRequest, acting: Acting, at: datetime | None) -> Step:
    request.accepted_at = _sent_at(request, acting, at)
    request.stage, request.message = Stage.ACCEPTED, ""
    return progress.step(request, Event.ACCEPTED, acting, request.accepted_at)


def _create(
    requests: Sequence[PointRequest],
    points: dict[str, Timeline],
    skeleton: Skeleton,
    acting: Acting,
) -> list[Step]:
    today = clock.london_date(acting.now)
    if skeleton.from_date and skeleton.from_date > today:
        raise Refused(f"{skeleton.from_date} is still to come. The supplier's time starts today.")
    rows = [_row(one, points.get(one.import_mpan or ""), skeleton, today) for one in requests]
    steps = []
    for request, made in zip(requests, instructing.carry_out(requests, rows, acting), strict=True):
        request.stage, request.point_id, request.created_at = (
            Stage.CREATED,
            made["mpan"],
            acting.now,
        )
        text = f"Its MPAN is {made['mpan']}."
        note = " ".join(
            one["message"] for one in made["warnings"] if not _is_expected(one, request)
        )
        steps.append(progress.step(request, Event.CREATED, acting, text=text, note=note))
    return steps


def _is_expected(warning: dict[str, str], request: PointRequest) -> bool:
    """The new point is meant to share its import point's address, so that is no duplicate."""
    named = re.findall(r"[0-9]{13}", warning["message"])
    return warning["rule"] == "DIS-502" and named == [request.import_mpan]


def _row(
    request: PointRequest, beside: Timeline | None, skeleton: Skeleton, today: date
) -> dict[str, object]:
    """With no primary MPAN: only the supplier of both points may set that (BSCP501 4.1)."""
    assert request.accepted_at
    era = (beside.era_on(today) or beside.eras[0]) if beside else None
    is_by_agreed_dates = request.bulk and request.bulk.timetable  # So two days is not late.
    first_day = skeleton.from_date or today
    return {
        **(concerns.address_of(beside) if beside else request.address),
        **(_for_mhhs(beside, first_day, today) if beside else {}),
        "action": "create",
        "cause": "agreement",
        "cause_date": None if is_by_agreed_dates else clock.london_date(request.accepted_at),
        "from_date": first_day,
        "gsp_group": skeleton.gsp_group or (era and era.value("gsp_group")),
        "llfc": skeleton.llfc,
        "llfc_is_default": "Y" if skeleton.llfc and skeleton.llfc_is_default else None,
        "energy_flow": "E" if request.kind == Kind.EXPORT else "I",
    }


def _for_mhhs(beside: Timeline, first_day: date, today: date) -> dict[str, object]:
    """The two share a site and its metering, so the new point is under MHHS when its import point
    is. If that is legacy, or due to be again, the setting `new_points` decides (A45)."""
    # The new point is metered, so an unmetered one's Connection Type and segment would be wrong.
    names = items.MHHS_SITE if beside.details.get("metered") != "N" else ()
    held = {name: site.latest(beside, name, today) for name in names}
    row: dict[str, object] = {name: one.value for name, one in held.items() if one}
    if beside.mhhs and beside.mhhs[-1][1] == timeline.OPEN:
        row["mhhs_from"] = max(first_day, beside.mhhs[-1][0])
    return row
