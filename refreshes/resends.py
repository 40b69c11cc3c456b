"""Which files a Resend may name, and whether they had already arrived (BSCP501 2.7.3)."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time

from django.db import transaction
from django.db.models import Q

from refreshes import billing, reasons
from refreshes.models import Request
from refreshes.reasons import Reason
from smrs.core import clock, markup
from smrs.core.errors import Refused, printable, quoted
from smrs.core.working_days import DAY
from smrs.gateway import sequences
from smrs.gateway.models import Acknowledgement, DeliveryReceipt, OutboundFile

DAYS_KEPT = 28
MOST_NAMED = 1000
_LIVE = (Request.Status.WAITING, Request.Status.SERVED, Request.Status.DELIVERED)


@dataclass(frozen=True)
class Naming:
    """A day names every file first sent on it. A flow with no sequence numbers has file ids."""

    sequence_numbers: Sequence[int] = ()
    days: Sequence[date] = ()
    file_ids: Sequence[str] = ()

    def __str__(self) -> str:
        numbers = (f"file {one}" for one in (*self.sequence_numbers, *self.file_ids))
        return ", ".join(dict.fromkeys([*numbers, *(f"files of {day}" for day in self.days)]))


def is_in_window(first_sent_on: date, received_at: datetime) -> bool:
    """Day 28 is in time, by the day on which the request really arrived (A21)."""
    return (clock.london_date(received_at) - first_sent_on).days <= DAYS_KEPT


def find(
    request: Request, named: Naming, *, is_any_age: bool
) -> tuple[list[OutboundFile], list[Reason]]:
    """The files in the order sent, and what is wrong with the naming."""
    wanted = {
        **{f"numbered {one}": Q(sequence_number=one) for one in named.sequence_numbers},
        **{f"with id {quoted(one)}": Q(file_id=printable(one).upper()) for one in named.file_ids},
        **{f"dated {day}": _sent_on(day) for day in named.days},
    }
    if len(wanted) > MOST_NAMED:
        raise Refused(f"Name at most {MOST_NAMED:,} files or days at once.")
    own = OutboundFile.objects.filter(
        **sequences.address(request.distributor, request.party), delivered_at__isnull=False
    )
    files: dict[int, OutboundFile] = {}
    faults = [] if wanted else [reasons.no_file_named()]
    for naming, test in wanted.items():
        found = {file.pk: file for file in own.filter(test)}
        files |= found
        if not found:
            faults.append(reasons.not_your_file(request.party, naming))
    in_order = [files[pk] for pk in sorted(files)]
    for file in in_order:
        assert file.delivered_at
        sent_on = clock.london_date(file.delivered_at)
        if not (is_any_age or is_in_window(sent_on, request.received_at)):
            faults.append(reasons.too_old(_name(file), sent_on, DAYS_KEPT))
    return in_order, faults


def consider(request: Request, *, now: datetime) -> None:
    """Go by receipts and the party's own acknowledgements, unless staff have made a finding.

    It is charged for only if every file had arrived, since otherwise the party needed it.
    """
    if request.found_by:
        return
    files = [one.file for one in request.files.select_related("file").order_by("id")]
    receipts = DeliveryReceipt.objects.filter(file__in=files).order_by("at")
    first_arrivals, failed = dict[int, datetime](), set()
    for file_id, has_arrived, at in receipts.values_list("file", "has_arrived", "at"):
        if has_arrived:
            first_arrivals.setdefault(file_id, at)
        else:
            failed.add(file_id)
    # One made after the request says nothing of when the file came.
    owned = Acknowledgement.objects.filter(file__in=files, at__lte=request.received_at)
    acknowledged = dict(owned.order_by("-at").values_list("file", "at"))
    verdicts, findings = set[bool | None](), []
    for file in files:
        verdict: bool | None
        if owned_at := acknowledged.get(file.pk):
            verdict = True
            finding = f"was acknowledged at {markup.instant(owned_at)}, before the request"
        elif arrived_at := first_arrivals.get(file.pk):
            verdict = arrived_at <= request.received_at
            order = "before" if verdict else "after"
            finding = f"reached its gateway at {markup.instant(arrived_at)}, {order} the request"
        elif file.pk in failed:
            verdict, finding = False, "was reported by the network as not delivered"
        else:
            verdict, finding = None, "has no delivery receipt"
        verdicts.add(verdict)
        findings.append(f"File {_name(file)} {finding}.")
    had_arrived = False if False in verdicts else None if None in verdicts else True
    _conclude(request, had_arrived, "\n".join(findings), actor="delivery receipts", now=now)


@transaction.atomic
def reconsider(file_ids: Collection[int], *, now: datetime) -> None:
    """Call this when receipts come, since they may come after the request."""
    naming = Request.objects.filter(files__file__in=file_ids, status__in=_LIVE).values("id")
    for request in Request.objects.filter(pk__in=naming).select_for_update().order_by("id"):
        consider(request, now=now)


@transaction.atomic
def record_finding(
    number: int, *, had_arrived: bool, finding: str, actor: str, now: datetime
) -> Request:
    resends = Request.objects.filter(kind=Request.Kind.RESEND, status__in=_LIVE)
    request = resends.select_for_update().filter(pk=number).first()
    if not request:
        raise Refused(f"There is no accepted Resend request {number}.")
    if not finding.strip():
        raise Refused("Give the reasons for the finding. The requester may ask for them.")
    request.found_by = actor
    _conclude(request, had_arrived, printable(finding.strip()), actor=actor, now=now)
    return request


def _conclude(
    request: Request, had_arrived: bool | None, finding: str, *, actor: str, now: datetime
) -> None:
    if had_arrived and not request.charge_id:
        billing.charge([request], now=now)
    elif not had_arrived:
        billing.cancel(request, reason="The original had not arrived.", actor=actor, now=now)
    request.had_arrived, request.finding = had_arrived, finding
    request.save()


def _sent_on(day: date) -> Q:
    start, end = (clock.london_instant(one, time.min) for one in (day, day + DAY))
    return Q(delivered_at__gte=start, delivered_at__lt=end)


def _name(file: OutboundFile) -> str:
    return str(file.sequence_number or file.file_id)
