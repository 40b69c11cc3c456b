"""What staff can do about a failure (BSCP501 3.11.4). Each step returns its entry in the log."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date, datetime
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from refreshes import contents, intake, resends
from refreshes.failures import advices, opening, sent
from refreshes.models import Failure, FailureStep, Request
from smrs.core import clock, db
from smrs.core.errors import Refused, counted
from smrs.core.work import Report
from smrs.core.working_days import DAY
from smrs.gateway import delivery
from smrs.gateway.flows.agent_layouts import D0209
from smrs.gateway.models import OutboundFile, SentNotice
from smrs.parties.identity import AGGREGATORS, SUPPLIER
from smrs.register import store

Step = FailureStep.Kind

# More would keep too many points locked for too long. A Full Refresh locks none.
MOST_POINTS = 5000


def obstacle(failure: Failure, kind: FailureStep.Kind) -> str | None:
    """Why a step cannot be taken, if it cannot. A call may be logged even after the end."""
    file, role = failure.file, failure.recipient_role
    if kind == Step.CONTACT:
        return None
    if not failure.is_open:
        return f"Failure {failure.pk} is closed."
    if kind == Step.AT_FAULT and role not in AGGREGATORS:
        return f"{failure.recipient} is not a Data Aggregator."
    if kind in (Step.AT_FAULT, Step.RESOLVED, Step.UNRESOLVED):
        return None
    if not file:
        return f"Failure {failure.pk} is about nothing that we sent, so there is nothing to send."
    if kind == Step.RESEND and role not in (SUPPLIER, *AGGREGATORS):
        return "Only a supplier or an aggregator has Resends. Send an exact copy."
    if kind in (Step.COPY, Step.RESEND):
        return None if file.delivered_at else f"{file} has not been sent yet."
    if file.flow != D0209.name and not sent.full_refresh(file):
        return "Only a D0209 or a Full Refresh is made afresh. Send an exact copy."
    return None


@transaction.atomic
def send_copy(number: int, note: str, *, actor: str, now: datetime) -> FailureStep:
    """For a transmission fault. It waits in no queue, and is free."""
    failure = _locked(number, Step.COPY)
    assert failure.file
    if failure.steps.filter(copy__isnull=False, copy__delivered_at=None).exists():
        raise Refused("A copy is already on its way to the gateway.")
    copy = delivery.send_again(failure.file, cause=f"Failure {number}", now=now)
    advices.tell_all(failure, Step.COPY, now=now)
    text = f"Queued an exact copy, as {copy.name}."
    return _log(failure, Step.COPY, text, note, actor, now, copy=copy)


@transaction.atomic
def treat_as_resend(number: int, note: str, *, actor: str, now: datetime) -> FailureStep:
    """For a fault in the network. It takes its turn among the Resends, but is never charged."""
    failure = _locked(number, Step.RESEND)
    file, cause = failure.file, f"A fault in the network: failure {number}."
    assert file
    assert file.delivered_at
    if failure.steps.filter(kind=Step.RESEND, request__status=Request.Status.WAITING).exists():
        raise Refused("Its Resend is already in the queue.")
    named = (
        resends.Naming(sequence_numbers=[file.sequence_number])
        if file.sequence_number
        else resends.Naming(file_ids=[file.file_id])
    )
    leave = "" if resends.is_in_window(clock.london_date(file.delivered_at), now) else cause
    origin = _origin(failure, actor)
    request = _accepted(intake.request_resend(origin, named, reason=cause, leave=leave, now=now))
    resends.record_finding(request.pk, had_arrived=False, finding=cause, actor=actor, now=now)
    advices.tell_all(failure, Step.RESEND, f"It is request {request.pk}.", now=now)
    return _log(failure, Step.RESEND, f"Logged {request}.", note, actor, now, request=request)


def send_refresh(number: int, note: str, *, actor: str, now: datetime) -> FailureStep:
    """For a file that failed validation: each point over the whole of the usual period."""
    return _send_afresh(number, Step.REFRESH, note, actor, now)


def send_revised(number: int, note: str, *, actor: str, now: datetime) -> FailureStep:
    """For a fault of ours, once it is mended: each point from the first day that may be wrong."""
    return _send_afresh(number, Step.REVISED, note, actor, now)


@transaction.atomic
def record_contact(number: int, note: str, *, actor: str, now: datetime) -> FailureStep:
    text = opening.kept(note, "Say whom you contacted, and the outcome.")
    return _log(_locked(number, Step.CONTACT), Step.CONTACT, text, "", actor, now)


@transaction.atomic
def record_at_fault(number: int, note: str, *, actor: str, now: datetime) -> FailureStep:
    """The aggregator is given the note."""
    failure = _locked(number, Step.AT_FAULT)
    text = opening.kept(note, "Say why the aggregator seems to be at fault.")
    advices.tell_all(failure, Step.AT_FAULT, text, now=now)
    return _log(failure, Step.AT_FAULT, text, "", actor, now)


@transaction.atomic
def resolve(number: int, note: str, *, actor: str, now: datetime) -> FailureStep:
    failure = _locked(number, Step.RESOLVED)
    text = opening.kept(note, "Say how it was resolved.")
    opening.close([failure], Failure.Status.RESOLVED, now=now)
    advices.tell_resolved([failure], now=now)
    return _log(failure, Step.RESOLVED, text, "", actor, now)


@transaction.atomic
def close_unresolved(number: int, note: str, *, actor: str, now: datetime) -> FailureStep:
    failure = _locked(number, Step.UNRESOLVED)
    text = opening.kept(note, "Say why it cannot be resolved.")
    opening.close([failure], Failure.Status.UNRESOLVED, now=now)
    advices.tell_all(failure, Step.UNRESOLVED, now=now)
    return _log(failure, Step.UNRESOLVED, text, "", actor, now)


def advise_due() -> Report:
    """A step of `smrs work`. A remedy has no sequence number until its file is made."""
    report = Report()
    for pk in list(_unnumbered().values_list("id", flat=True)):
        with transaction.atomic():
            db.lock(f"remedy {pk}")
            if step := _unnumbered().filter(pk=pk).first():
                _give_number(step, clock.now())
    advices.write_due(report)
    return report


def _locked(number: int, kind: FailureStep.Kind) -> Failure:
    if not (failure := Failure.objects.select_for_update().filter(pk=number).first()):
        raise Refused(f"There is no failure {number}.")
    if cause := obstacle(failure, kind):
        raise Refused(cause)
    return failure


def _log(
    failure: Failure, kind: str, text: str, note: str, actor: str, now: datetime, **links: Any
) -> FailureStep:
    text = f"{text} {opening.kept(note)}".rstrip()
    return failure.steps.create(kind=kind, at=now, actor=actor, text=text, **links)


def _origin(failure: Failure, actor: str) -> intake.Origin:
    return intake.Origin(failure.distributor, failure.recipient, f"failure {failure.pk}", actor)


def _accepted(request: Request) -> Request:
    if request.status == Request.Status.REJECTED:
        causes = [reason["message"] for reason in request.reasons]
        raise Refused(f"The {request.get_kind_display()} would be rejected:", causes)
    return request


@transaction.atomic
def _send_afresh(
    number: int, kind: FailureStep.Kind, note: str, actor: str, now: datetime
) -> FailureStep:
    failure = _locked(number, kind)
    if _unnumbered().filter(failure=failure).exists():
        raise Refused("A new file is already being made for it.")
    content = contents.of(failure.distributor, failure.recipient, clock.london_date(now))
    whole, points = sent.failed_refresh(failure), sent.points(failure)
    if whole or len(points) > MOST_POINTS:
        earliest = min(points.values(), default=content.usual_since)
        since = content.reach_back(earliest) if earliest < content.usual_since else None
        request = intake.request_full_refresh(
            _origin(failure, actor),
            from_date=whole.from_date if whole else since,
            by_hand=bool(whole and whole.by_hand),
            is_remedy=True,
            reason=failure.title,
            now=now,
        )
        text, links = f"Began {_accepted(request)}.", dict[str, Any](request=request)
    else:
        assert failure.file
        latest = content.usual_since if kind == Step.REFRESH else date.max
        ids = _instruct(content, failure.file, points, latest, now)
        text, links = f"Queued instructions for {counted(len(ids), 'point')}.", {"notice_ids": ids}
    advices.tell_all(failure, kind, "Its sequence number will follow.", now=now)
    return _log(failure, kind, text, note, actor, now, **links)


def _instruct(
    content: contents.Content,
    file: OutboundFile,
    points: Mapping[str, date],
    latest: date,
    now: datetime,
) -> list[int]:
    """Queue a whole instruction for each point, which loads whatever the party now holds."""
    store.lock(content.distributor, points)  # All at once, and so in order.
    changed, periods = sent.changed_from(file, list(points)), content.periods(points)
    by_day = defaultdict(list)
    for mpan, failed_from in sorted(points.items()):
        day = min(failed_from, changed.get(mpan, latest), latest)
        # News of a later collector can be repeated only with the appointment that it follows.
        ends = [end for start, end in periods.get(mpan, ()) if start <= day]
        by_day[min(day, max(ends) - DAY) if ends else day].append(mpan)
    ids: list[int] = []
    for day, mpans in sorted(by_day.items()):
        ids += contents.send(content, mpans, content.reach_back(day, mpans), now=now).values()
    return ids


def _unnumbered() -> QuerySet[FailureStep]:
    return FailureStep.objects.filter(kind__in=[Step.REFRESH, Step.REVISED], sequel=None)


def _give_number(step: FailureStep, now: datetime) -> None:
    request, what = step.request, "refresh" if step.kind == Step.REFRESH else "revised file"
    if request:
        if request.status == Request.Status.WAITING:
            return
        found = [request.file.sequence_number] if request.file else []
    else:
        filed = SentNotice.objects.filter(notice__in=step.notice_ids)
        found = list(filed.values_list("file__sequence_number", flat=True))
        if len(found) < len(step.notice_ids):
            return
    numbers = sorted({number for number in found if number})
    if numbers:
        news = f"The {what} has sequence number {' and '.join(map(str, numbers))}."
    else:
        news = f"The {what} will not be sent after all."
    advices.tell_recipient(step.failure, Step.NUMBERED, news, numbers, now=now)
    _log(step.failure, Step.NUMBERED, news, "", "the service", now, follows=step)
