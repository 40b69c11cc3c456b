"""A new point's first Registration, or its disconnection (REC Schedule 27 7.6.6)."""

from collections.abc import Sequence
from datetime import datetime

from django.db import transaction
from django.db.models import Min

from registration.models import CssEvent
from registration.point_requests import instructing, progress, prompts
from registration.point_requests.models import OPEN, Event, PointRequest, Stage, Step
from registration.point_requests.progress import Acting
from smrs.core import clock, markup, queries
from smrs.core.errors import Refused, counted
from smrs.core.work import Report
from smrs.gateway.messages import CSS_MESSAGES
from smrs.gateway.models import InboundFile
from smrs.register.models import Change, MeteringPoint, Registration

STEP = "point-requests"
_AFRESH = "The point was disconnected before it was registered. Make a new request if you need one."


def keep_up() -> Report:
    """A step of `smrs work`: stop the clocks that CSS has answered, and move any that a change to
    the calendar has moved."""
    report, acting = Report(), Acting("The service", clock.now())
    running = PointRequest.objects.filter(stage__in=OPEN)
    for distributor_id in list(running.values_list("distributor", flat=True).distinct()):
        with transaction.atomic():
            progress.lock(distributor_id)
            requests = list(running.filter(distributor=distributor_id).select_related("bulk"))
            calendar = queries.calendar()
            for request in requests:
                if progress.set_deadlines(request, calendar):
                    request.save()
            if ended := _ended(requests, acting):
                progress.save(ended, acting.now)
                report.done.append(f"Closed {counted(len(ended), 'request')} for a point.")
            prompts.keep_in_step(requests, acting.now)
    return report


@transaction.atomic
def record_evidence(
    number: int, evidence: str, acting: Acting, *, at: datetime | None = None
) -> PointRequest:
    """The ERDS cannot see an application to CSS, so staff may be shown one (A50)."""
    request = progress.locked(number, [Stage.CREATED], "take evidence of a Registration")
    at = progress.when(at, request.created_at or request.received_at, acting)
    note = progress.words(evidence, "what the evidence is")
    progress.save([_registered(request, acting, at, note)], acting.now)
    return request


@transaction.atomic
def disconnect(number: int, reason: str, acting: Acting) -> PointRequest:
    """Only ever a person's choice, and only once the supplier has missed its date."""
    request = progress.locked(number, [Stage.CREATED], "have its point disconnected")
    today, note = clock.london_date(acting.now), progress.words(reason, "why")
    if not request.may_be_disconnected(today):
        last_day = markup.day(request.register_by)
        raise Refused(f"{request.supplier} has until the end of {last_day} to register the point.")
    row = {"action": "disconnect", "mpan": request.mpan, "from_date": today, "cause": "not-needed"}
    instructing.carry_out([request], [row], acting)
    # Only now is the point locked, so that no notice can slip in after the look.
    _refuse_if_css_has_spoken(request)
    progress.save([_disconnected(request, acting, note)], acting.now)
    return request


def _refuse_if_css_has_spoken(request: PointRequest) -> None:
    held = CssEvent.objects.filter(mpan=request.mpan, status=CssEvent.Status.HELD)
    if Registration.objects.filter(point=request.point_id).exists() or held.exists():
        raise Refused(f"CSS has sent notice of a Registration of {request.mpan}.")
    if InboundFile.objects.filter(
        distributor=request.distributor_id, flow=CSS_MESSAGES, status=InboundFile.Status.WAITING
    ).exists():
        raise Refused("Messages from CSS are waiting, and may register it. Try again soon.")


def _ended(requests: Sequence[PointRequest], acting: Acting) -> list[Step]:
    waiting = {one.point_id: one for one in requests if one.point_id}
    registered = set(Registration.objects.filter(point__in=waiting).values_list("point", flat=True))
    notices = Change.objects.filter(point__in=registered, inbound_file__flow=CSS_MESSAGES)
    first = dict(notices.values_list("point").annotate(Min("inbound_file__arrived_at")))
    steps = [
        _registered(waiting[mpan], acting, first.get(mpan, acting.now), "CSS sent notice of it.")
        for mpan in sorted(registered)
    ]
    gone = MeteringPoint.objects.filter(
        pk__in=waiting.keys() - registered, disconnection_date__lte=clock.london_date(acting.now)
    )
    note = "The distributor disconnected it by another route."
    return steps + [_disconnected(waiting[point.pk], acting, note) for point in gone]


def _registered(request: PointRequest, acting: Acting, at: datetime, note: str) -> Step:
    request.stage, request.registered_at = Stage.REGISTERED, at
    return progress.step(request, Event.REGISTERED, acting, at, note=note)


def _disconnected(request: PointRequest, acting: Acting, note: str) -> Step:
    request.stage, request.message = Stage.DISCONNECTED, _AFRESH
    return progress.step(request, Event.DISCONNECTED, acting, text=_AFRESH, note=note)
