"""The Authority's requests for data, each a case until its answer is sent (BSCP501 2.6.4)."""

from collections.abc import Mapping
from datetime import date, datetime, time

from django.db import transaction

from reporting import orders
from reporting.models.extracts import AuthorityRequest
from reporting.models.reports import Report, ReportOrder, Sending
from reporting.register import days, extract
from smrs.cases import usecases as cases
from smrs.core import clock, markup, work
from smrs.core.errors import Refused, printable
from smrs.parties.models import Distributor


@transaction.atomic
def log(
    distributor: Distributor,
    *,
    reference: str,
    wanted: str,
    agreed_date: date,
    actor: str,
    now: datetime,
) -> AuthorityRequest:
    if not (reference.strip() and wanted.strip()):
        raise Refused("Give the Authority's reference, and say what it wants.")
    request = AuthorityRequest.objects.create(
        distributor=distributor,
        reference=printable(reference.strip()),
        wanted="\n".join(map(printable, wanted.strip().splitlines())),
        agreed_date=agreed_date,
        logged_at=now,
        logged_by=actor,
    )
    _chase(request, now)
    return request


@transaction.atomic
def agree(request: AuthorityRequest, *, agreed_date: date, now: datetime) -> None:
    """The Authority may vary the timescale."""
    request = _unanswered(request)
    if agreed_date != request.agreed_date:
        request.agreed_date = agreed_date
        request.save()
        cases.close_case(_case_key(request), now=now)  # A case keeps its deadline.
        _chase(request, now)


@transaction.atomic
def order_extract(
    request: AuthorityRequest,
    arguments: Mapping[str, str],
    *,
    format: str,
    actor: str,
    now: datetime,
) -> None:
    request = _unanswered(request)
    if day := extract.KIND.read(arguments)["on"]:
        days.source(request.distributor, day, now)  # Better refused now than by the worker.
    order = orders.ask(
        request.distributor, extract.KIND.name, arguments, format=format, actor=actor, now=now
    )
    assert isinstance(order, ReportOrder)
    request.order = order
    request.save()


@transaction.atomic
def record_sent(
    request: AuthorityRequest,
    *,
    report_number: int | None,
    at: datetime | None = None,
    actor: str,
    now: datetime,
) -> AuthorityRequest:
    """Any kept report may be the answer. With no number, it is the request's own extract."""
    request = _unanswered(request)
    if not (number := report_number or (request.order and request.order.report_id)):
        raise Refused("No extract has been made for it. Give the number of the report that went.")
    if not (report := Report.objects.filter(distributor=request.distributor, pk=number).first()):
        raise Refused(f"There is no report {number}. See `smrs report list`.")
    sent_to = f"The Authority, under {request.reference}"
    sending = orders.record_sending(report, sent_to=sent_to, sent_at=at, actor=actor, now=now)
    _answer(request, sending, now)
    return request


@transaction.atomic
def notice_answers() -> work.Report:
    """A step of `smrs work`, since a sending may also be recorded on the report's own page."""
    report = work.Report()
    owed = AuthorityRequest.objects.select_for_update().filter(sent_at=None).exclude(order=None)
    for request in owed.order_by("id"):
        if sending := Sending.objects.filter(report__order=request.order_id).first():
            _answer(request, sending, clock.now())
            report.done.append(f"The answer to {request} has been sent.")
    return report


def find(distributor: Distributor, number: int) -> AuthorityRequest:
    request = AuthorityRequest.objects.filter(distributor=distributor, pk=number).first()
    if not request:
        raise Refused(f"There is no request {number}. See `smrs authority list`.")
    return request


def _unanswered(request: AuthorityRequest) -> AuthorityRequest:
    request = AuthorityRequest.objects.select_for_update().get(pk=request.pk)
    if request.sent_at:
        raise Refused(f"Request {request.pk} was answered on {markup.instant(request.sent_at)}.")
    return request


def _answer(request: AuthorityRequest, sending: Sending, now: datetime) -> None:
    request.report, request.sent_at = sending.report, sending.sent_at
    request.save()
    cases.close_case(_case_key(request), now=now)


def _chase(request: AuthorityRequest, now: datetime) -> None:
    cases.open_case(
        _case_key(request),
        distributor=request.distributor,
        title=f"Send the Authority its data: {request.reference}",
        detail=f"{request.wanted}\nIt is request {request.pk} under Ofgem's requests. Make the"
        " extract there, send it, and record that.",
        due_at=clock.london_instant(request.agreed_date, time(23, 59, 59)),
        now=now,
    )


def _case_key(request: AuthorityRequest) -> str:
    return f"authority request {request.pk}"
