"""A direction, from the arrival of its copy to the delivery of its extract (BSCP501 2.7.5)."""

from datetime import datetime, time

from django.db import transaction
from django.db.models import QuerySet

from reporting import orders
from reporting.models.reports import Report, ReportOrder, Sending
from reporting.models.solr import Direction
from reporting.solr import extract, holdings
from smrs.cases import usecases as cases
from smrs.core import clock, db, markup, queries, work
from smrs.core.errors import Refused, printable
from smrs.parties import queries as parties
from smrs.parties.identity import SUPPLIER, PartyId
from smrs.parties.models import Distributor

WORKING_DAYS = 4
WHOLE_FORMATS = ("zip", "xlsx", "json")  # CSV holds only one table.
_BY_API = "collected from the API"


@transaction.atomic
def log(
    distributor: Distributor,
    *,
    failed_supplier: str,
    successor: str,
    reference: str,
    route: str,
    received_at: datetime | None,
    actor: str,
    now: datetime,
) -> Direction:
    """Start its clock, which has no cut-off (A56), and queue its extract."""
    holdings.require_supplier(distributor, failed_supplier)
    received_at, reference = received_at or now, printable(reference.strip())
    is_admitted = PartyId(successor, SUPPLIER) in parties.admitted(distributor)
    checks = {
        "A supplier cannot succeed itself.": successor == failed_supplier,
        f"{successor} is not an admitted supplier. If the id is right, admit it under Parties, or"
        f" with `smrs parties admit {successor}:X`.": not is_admitted,
        "The copy cannot have arrived in the future.": received_at > now,
        "Give the direction's reference.": not reference,
        "Give the route agreed with the successor.": not route.strip(),
    }
    if faults := [fault for fault, is_found in checks.items() if is_found]:
        raise Refused("The direction cannot be logged:", faults)
    db.lock("last resort directions")
    named = {"distributor": distributor, "failed_supplier": failed_supplier, "successor": successor}
    if same := Direction.objects.filter(**named, reference=reference, withdrawal="").first():
        raise Refused(f"It is already logged, as {same}.")
    direction = Direction.objects.create(
        **named,
        reference=reference,
        route=printable(route.strip()),
        received_at=received_at,
        due_date=queries.calendar().add(clock.london_date(received_at), WORKING_DAYS),
        logged_by=actor,
    )
    cases.open_case(
        _case_key(direction),
        distributor=distributor,
        title=f"Urgent: give {successor} the data of failed supplier {failed_supplier}",
        detail=f"The extract for {direction}, is due as soon as possible, and by"
        f" {markup.day(direction.due_date)}. The agreed route: {direction.route}\n"
        "Record its delivery under Last resort. Collection from the API records itself.",
        due_at=clock.london_instant(direction.due_date, time(23, 59, 59)),
        now=now,
    )
    order_extract(direction, format=WHOLE_FORMATS[0], actor=actor, now=now)
    return direction


def order_extract(
    direction: Direction, *, format: str, actor: str, now: datetime
) -> Report | ReportOrder:
    """Queue a fresh extract. The successor is given whichever is the latest."""
    require_standing(direction)
    return orders.ask(
        direction.distributor,
        extract.KIND.name,
        direction.arguments,
        format=format,
        actor=actor,
        now=now,
    )


def extracts(direction: Direction) -> QuerySet[Report]:
    """Those that have every table, latest first."""
    return (
        Report.objects.filter(
            distributor=direction.distributor_id,
            kind=extract.KIND.name,
            recipient=str(direction.successor_id),
            arguments__direction=str(direction.pk),
            format__in=WHOLE_FORMATS,
        )
        .exclude(arguments__has_key="table")
        .order_by("-id")
    )


def unmade(direction: Direction) -> ReportOrder | None:
    """The latest order for its extract, if that waits or has failed."""
    ours = ReportOrder.objects.filter(kind=extract.KIND.name, arguments=direction.arguments)
    latest = ours.order_by("id").last()
    return None if latest and latest.report_id else latest


@transaction.atomic
def record_delivery(
    direction: Direction,
    report: Report | None = None,
    *,
    how: str = "",
    at: datetime | None = None,
    actor: str,
    now: datetime,
) -> Direction:
    """Of the latest extract, by the agreed route, unless told otherwise."""
    direction = locked(direction)
    if not (report := report or extracts(direction).first()):
        raise Refused("No extract has been made for this direction yet.")
    sent_to = f"{direction.successor_id}, {how.strip() or direction.route}"
    orders.record_sending(report, sent_to=sent_to, sent_at=at, actor=actor, now=now)
    _settle(direction, now)
    return direction


@transaction.atomic
def record_collection(direction: Direction, report: Report, *, now: datetime) -> None:
    """The successor has downloaded the whole of an extract. Each is recorded once."""
    direction = Direction.objects.select_for_update().get(pk=direction.pk)
    who = str(direction.successor_id)
    if not report.sendings.filter(sent_to=f"{who}, {_BY_API}").exists():
        orders.record_sending(report, sent_to=f"{who}, {_BY_API}", actor=who, now=now)
        _settle(direction, now)


@transaction.atomic
def withdraw(direction: Direction, *, reason: str, actor: str, now: datetime) -> Direction:
    """For one that was revoked or wrongly logged. Its successor can no longer see it."""
    direction = locked(direction)
    if not reason.strip():
        raise Refused("Give the reason for withdrawing it.")
    if direction.taken_over_at:
        raise Refused(f"{direction.successor} has already taken over {direction.failed_supplier}.")
    direction.withdrawal, direction.takeover_date = printable(f"{actor}: {reason.strip()}"), None
    direction.save()
    cases.close_case(_case_key(direction), now=now)
    return direction


def notice_deliveries() -> work.Report:
    """A step of `smrs work`, since a sending may also be recorded on the report's own page."""
    report = work.Report()
    with transaction.atomic():
        owed = Direction.objects.select_for_update().filter(delivered_at=None, withdrawal="")
        for direction in owed.order_by("id"):
            if _settle(direction, clock.now()):
                report.done.append(f"The extract for {direction}, has been delivered.")
    return report


def find(distributor: Distributor, number: int) -> Direction:
    if not (direction := Direction.objects.filter(distributor=distributor, pk=number).first()):
        raise Refused(f"There is no direction {number}. See `smrs solr list`.")
    return direction


def locked(direction: Direction) -> Direction:
    """As it now stands. Raises `Refused` if it has been withdrawn."""
    direction = Direction.objects.select_for_update().get(pk=direction.pk)
    require_standing(direction)
    return direction


def require_standing(direction: Direction) -> None:
    if direction.withdrawal:
        raise Refused(f"Direction {direction.pk} was withdrawn by {direction.withdrawal}")


def _settle(direction: Direction, now: datetime) -> bool:
    first = Sending.objects.filter(report__in=extracts(direction)).order_by("sent_at").first()
    if first and first.sent_at != direction.delivered_at:
        direction.delivered_at = first.sent_at
        direction.save()
        cases.close_case(_case_key(direction), now=now)
    return bool(first)


def _case_key(direction: Direction) -> str:
    return f"last resort direction {direction.pk}"
