"""Requests for refreshes and Resends, open and finished."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import time
from typing import Any

from django.db.models import Q

from moving.tables import cells
from moving.tables.base import (
    Column,
    Line,
    Outcome,
    RecordTable,
    Row,
    Run,
    past,
    require,
)
from moving.tables.parties import PARTY
from moving.tables.request_ids import EARLIER, find_request, request_id
from refreshes import intake, queues, resends
from refreshes.models import Build, NamedFile, Request
from smrs.core import clock, queries
from smrs.core.errors import Refused, counted
from smrs.core.working_days import NOTIFICATION_CUT_OFF, REQUEST_CUT_OFF
from smrs.parties import queries as parties
from smrs.parties.identity import AGGREGATORS, SUPPLIER
from smrs.parties.models import Distributor

Kind, Status = Request.Kind, Request.Status

UNLISTED = "The earlier system no longer lists it."
_KINDS = [one for one in Kind.choices if one[0] != Kind.LAST_SEQUENCE]  # Those are never open.
_STATUSES = [one for one in Status.choices if one[0] != Status.SERVED]
_BOOKING = ("period_start_date", "treated_as_received_date", "start_date", "deliver_by_date")


def _files(text: str) -> list[str]:
    return text.upper().replace(",", " ").replace(";", " ").split()


class Requests(RecordTable):
    name = "requests"
    holds = "Requests for refreshes and Resends: the open ones, and any for past reports"
    columns = [
        Column("request_id", cells.words, True),
        *PARTY,
        Column("kind", cells.one_of(_KINDS), True),
        Column("received_at", cells.instant, True),
        Column("status", cells.one_of(_STATUSES)),
        Column("mpan", cells.mpan),
        Column("files", _files),
        Column("asked"),
        Column("reason"),
        Column("from_date", cells.day),
        Column("answered_at", cells.day_or_instant, field="logged_at"),
        Column("rejection"),
        Column("queue_day", cells.day),
        Column("due_at", cells.instant),
        Column("delivered_at", cells.instant),
        Column("had_arrived", cells.flag),
        Column("finding"),
        Column("period_start_date", cells.day),
        Column("treated_as_received_date", cells.day),
        Column("start_date", cells.day),
        Column("deliver_by_date", cells.day),
        Column("free", cells.flag, field="is_free"),
        Column("directed", cells.flag, field="is_directed"),
        Column("remedy", cells.flag, field="is_remedy"),
        Column("by_hand", cells.flag),
    ]
    key = ["request_id"]

    def records(self, distributor: Distributor) -> Iterable[Request]:
        own = Request.objects.filter(distributor=distributor, kind__in=dict(_KINDS))
        return own.exclude(note=UNLISTED).order_by("id").iterator()

    def row_of(self, record: Request) -> Row:
        row = super().row_of(record) | {
            "request_id": request_id(record, "logged_at"),
            "rejection": " ".join(one["message"] for one in record.reasons),
            "files": None,
        }
        if record.status in (Status.WAITING, Status.SERVED):  # What has not gone is still owed.
            row["status"] = Status.WAITING
            if record.kind in queues.KINDS:
                row["due_at"] = None  # Its place gives it one.
            if record.kind == Kind.RESEND:
                row["files"] = [str(one.sequence_number or one.file_id) for one in _named(record)]
        return row

    def take_all(self, lines: Sequence[Line], run: Run) -> Iterator[tuple[int, Outcome | Refused]]:
        """In order of arrival, which decides a Full Refresh's period."""
        return super().take_all(sorted(lines, key=lambda line: line.row["received_at"]), run)

    def take(self, row: Row, run: Run, warn: Callable[[str], None]) -> Outcome:
        request = self.find(row, run)
        if not (request.pk and _is_in_our_hands(request)):
            return super().take(row, run, warn)
        if request.earlier_reference:
            warn("this installation has already acted on it, so it is left as it is")
        return Outcome.HELD

    def find(self, row: Row, run: Run) -> Any:
        made = {"route": EARLIER, "logged_by": EARLIER, "logged_at": row["received_at"]}
        return find_request(Request, "logged_at", row, run, made)

    def complete(self, record: Request, row: Row, run: Run, warn: Callable[[str], None]) -> None:
        if record.pk and record.note != UNLISTED:  # Columns that the file lacks stay as they are.
            held = self.row_of(record)
            row = {name: held[name] for name in ("status", "rejection", "files")} | row
        record.status = row.get("status") or Status.WAITING
        is_open, is_full = record.status == Status.WAITING, record.kind == Kind.FULL_REFRESH
        require(*past(row, run, "received_at", "answered_at", "delivered_at"), *_tests(record, row))
        calendar = queries.calendar()
        cut_off = NOTIFICATION_CUT_OFF if is_full else REQUEST_CUT_OFF
        record.request_day = calendar.receipt_day(record.received_at, cut_off)
        record.reply_by_date = calendar.add(record.request_day, 1)
        record.note, record.served_at = "", record.delivered_at
        record.found_by = "" if record.had_arrived is None else EARLIER  # Never charged again.
        record.reasons = []
        if record.status == Status.REJECTED:
            message = row.get("rejection") or "The earlier system rejected it."
            record.reasons = [{"code": "earlier-system", "message": message}]
        elif is_full:
            _schedule(record, row, run)
        elif is_open:
            record.queue_day = max(record.queue_day or record.request_day, record.request_day)
            record.due_at = None
        if is_open and record.kind == Kind.RESEND:
            _find_files(record, row["files"])
        record.asked = record.asked or record.mpan or ""
        if record.due_at and record.due_at < record.received_at:
            warn("it was due before it was received, so it counts as late")
        if is_open and run.has_register and record.party not in parties.admitted(run.distributor):
            warn("its party is not admitted, so what it asks for will wait")

    def save(self, record: Request, run: Run) -> None:
        super().save(record, run)
        if record.status == Status.WAITING and record.kind == Kind.FULL_REFRESH:
            Build.objects.get_or_create(request=record)
        elif record.status == Status.WAITING and record.kind == Kind.RESEND:
            files = _named(record)
            record.files.all().delete()
            NamedFile.objects.bulk_create(NamedFile(request=record, file=file) for file in files)

    def review(self, lines: Sequence[Line], run: Run) -> Iterable[str]:
        """An extract of open requests drops those since served, which must not be served again."""
        listed = {line.row["request_id"] for line in lines}
        waiting = Request.objects.filter(distributor=run.distributor, status=Status.WAITING)
        gone = [
            one
            for one in waiting.exclude(earlier_reference="").select_for_update()
            if one.earlier_reference not in listed and not _is_in_our_hands(one)
        ]
        if gone and run.may_change:
            for request in gone:
                request.status, request.note, request.is_free = Status.WITHDRAWN, UNLISTED, False
                self.save(request, run)
            yield f"Withdrew {counted(len(gone), 'open request')} that the table no longer lists."


def _tests(request: Request, row: Row) -> Iterator[tuple[object, str]]:
    is_delivered = request.status == Status.DELIVERED
    yield request.delivered_at or not is_delivered, "a delivered request needs delivered_at"
    yield is_delivered or not request.delivered_at, "it has delivered_at, but is not delivered"
    if request.delivered_at:
        yield request.delivered_at >= request.received_at, "delivered_at is before received_at"
    if request.is_free:
        is_owed = request.kind == Kind.FULL_REFRESH and request.role in AGGREGATORS
        yield is_owed, "only an aggregator's Full Refresh can be free"
    if request.status == Status.WAITING:
        yield request.role in (SUPPLIER, *AGGREGATORS), "only a supplier or aggregator may ask"
        if request.kind == Kind.SELECTIVE_REFRESH:
            yield request.mpan, "an open Selective Refresh needs its mpan"
        elif request.kind == Kind.RESEND:
            yield row.get("files"), "an open Resend needs its files"


def _schedule(request: Request, row: Row, run: Run) -> None:
    """The dates that the party was given stand. Without them, it gets those that we would give."""
    if not row.get("deliver_by_date"):
        booked = Request.objects.filter(pk=request.pk, request_day=request.request_day)
        if earlier := booked.exclude(deliver_by_date=None).values(*_BOOKING).first():
            vars(request).update(earlier)  # Booking it again would take a second place.
        else:
            intake.book(request, run.now)
        vars(request).update({name: row[name] for name in _BOOKING if row.get(name)})
    assert request.deliver_by_date
    treated = request.treated_as_received_date = (
        request.treated_as_received_date or request.request_day
    )
    request.start_date = request.start_date or treated
    if not (request.is_remedy or request.status == Status.WITHDRAWN):
        request.period_start_date = request.period_start_date or treated
    request.due_at = clock.london_instant(request.deliver_by_date, time.max)


def _find_files(request: Request, names: Sequence[str]) -> None:
    numbers = [int(one) for one in names if one.isdecimal() and len(one) <= 12]
    named = resends.Naming(numbers, (), [one for one in names if not one.isdecimal()])
    files, faults = resends.find(request, named, is_any_age=True)
    require((not faults, "files names one that is not among the party's in sent_files"))
    vars(request)["named"] = files
    request.asked = request.asked or str(named)


def _named(request: Request) -> list[Any]:
    """A Resend's files: those that a row has just named, or else those on record."""
    if "named" in vars(request):
        return list(vars(request)["named"])
    return [one.file for one in request.files.select_related("file").order_by("id")]


def _is_in_our_hands(request: Request) -> bool:
    """Whether we received it, or have since queued, built or decided it."""
    acted = Q(places__isnull=False) | Q(build__attempts__gt=0)
    return bool(
        not request.earlier_reference
        or request.basis
        or request.note not in ("", UNLISTED)
        or Request.objects.filter(acted, pk=request.pk).exists()
    )
