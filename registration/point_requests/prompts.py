"""The cases that stand for the clocks. A bulk request has one for each clock, not each point."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, time

from django.db.models import Count, Min

from registration.point_requests.models import OPEN, BulkRequest, PointRequest, Stage
from smrs.cases import usecases as cases
from smrs.cases.models import Case
from smrs.core import clock, markup
from smrs.core.errors import counted

_VERBS = {Stage.RECEIVED: "decide", Stage.ACCEPTED: "create", Stage.CREATED: "register"}
PAGES = {
    **{f"{verb} point request": PointRequest for verb in _VERBS.values()},
    **{f"{verb} bulk request": BulkRequest for verb in ("agree", *_VERBS.values())},
}
_ADVICE = {
    Stage.RECEIVED: "Accept, say that the point exists, reject, or call for information"
    " (REC Schedule 27 7.6.2).",
    Stage.ACCEPTED: "The acceptance has been sent (REC Schedule 27 7.6.5).",
    Stage.CREATED: "This closes at the first notice from CSS, or on evidence that the supplier has"
    " applied (REC Schedule 27 7.6.6).",
}
_MISSED = (
    "The supplier has missed its date (REC Schedule 27 7.6.6). Chase it, record evidence that it"
    " has applied, or disconnect. Nothing is disconnected unless you choose that."
)
_AGREE = "The standard dates run until the agreement is recorded (REC Schedule 27 7.5)."

# A key, with the title, detail and last day of the case that it should have, if any.
Wanted = tuple[str, tuple[str, str, date] | None]


def keep_in_step(requests: Sequence[PointRequest], now: datetime) -> None:
    """Open, move and close the cases of some saved requests, all of one distributor."""
    today = clock.london_date(now)
    wanted = dict(one for request in requests for one in _of_request(request, today))
    for bulk in BulkRequest.objects.filter(pk__in={one.bulk_id for one in requests if one.bulk_id}):
        wanted.update(_of_bulk(bulk, today))
    openings = {
        key: cases.Opening(key, *case[:2], clock.london_instant(case[2], time(23, 59, 59)))
        for key, case in wanted.items()
        if case
    }
    finished = []
    for held in Case.objects.filter(key__in=wanted, closed_at=None):
        if not (new := openings.pop(held.key, None)):
            finished.append(held.key)
        elif (held.title, held.detail, held.due_at) != new[1:]:
            held.title, held.detail, held.due_at = new[1:]
            held.save(update_fields=["title", "detail", "due_at"])
    if finished:
        cases.close_cases(finished, now=now)
    if openings:
        cases.open_cases(requests[0].distributor, list(openings.values()), now=now)


def _of_request(request: PointRequest, today: date) -> Iterator[Wanted]:
    for stage, verb in _VERBS.items():
        key = f"{verb} point request {request.pk}"
        if request.stage == stage and request.due_by and not request.bulk_id:
            yield key, _case(str(request), stage, request.mpan or "", request.due_by, today)
        else:
            yield key, None


def _of_bulk(bulk: BulkRequest, today: date) -> Iterator[Wanted]:
    stages = bulk.requests.filter(stage__in=OPEN).values_list("stage")
    running = {stage: rest for stage, *rest in stages.annotate(Count("id"), Min("due_by"))}
    for stage, verb in _VERBS.items():
        count, day = running.get(stage, (0, None))
        case = _case(str(bulk), stage, counted(count, "point"), day, today) if day else None
        yield f"{verb} bulk request {bulk.pk}", case
    soonest = min((day for _, day in running.values() if day), default=None)
    title = f"{bulk}: agree dates for its exports of {markup.day(bulk.day)}"
    case = (title, _AGREE, soonest) if soonest and not bulk.agreed_at else None
    yield f"agree bulk request {bulk.pk}", case


def _case(name: str, stage: Stage, points: str, day: date, today: date) -> tuple[str, str, date]:
    if stage == Stage.CREATED and day < today:
        return f"{name}: {points} not registered in time, and may be disconnected", _MISSED, day
    task = {
        Stage.RECEIVED: f"decide on {points}" if points else "decide it",
        Stage.ACCEPTED: f"create {points or 'the point'}",
        Stage.CREATED: f"the supplier must register {points}",
    }
    return f"{name}: {task[stage]}", _ADVICE[stage], day
