"""Suppliers' requests for additional points, and their applications for bulk changes."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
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
    found_or_new,
    past,
    require,
)
from moving.tables.request_ids import EARLIER, find_request, request_id
from registration.models import BulkApplication
from registration.point_requests import clocks, concerns, details, intake, progress, prompts
from registration.point_requests.models import (
    OPEN,
    BulkRequest,
    Event,
    Kind,
    PointRequest,
    Route,
    Stage,
)
from smrs.core import clock, queries, tables
from smrs.core.errors import BadValue, Faults, Refused
from smrs.parties.models import Distributor

_STEPS = ("queried_at", "answered_at", "accepted_at", "created_at", "registered_at")
_AGREED = {f"agreed_{name}": name for name in clocks.Timetable._fields}
_CREATED = (Stage.CREATED, Stage.REGISTERED, Stage.DISCONNECTED)


class PointRequests(RecordTable):
    name = "point_requests"
    holds = "Suppliers' requests for additional metering points"
    columns = [
        Column("request_id", cells.words, True),
        Column("supplier", cells.mpid, True),
        Column("kind", cells.one_of(Kind.choices), True),
        Column("received_at", cells.day_or_instant, True),
        Column("stage", cells.one_of(Stage.choices)),
        Column("route", cells.one_of(Route.choices)),
        Column("reference", details.REFERENCE),
        *(Column(name, parse) for name, parse in details.PARSERS.items()),
        *(Column(name, cells.day_or_instant) for name in _STEPS),
        Column("message"),
        Column("mpan", cells.mpan),
        Column("bulk", cells.flag),
        *(Column(name, cells.day) for name in _AGREED),
    ]
    key = ["request_id"]

    def records(self, distributor: Distributor) -> Iterable[PointRequest]:
        own = PointRequest.objects.filter(distributor=distributor)
        return own.select_related("bulk").order_by("id").iterator()

    def row_of(self, record: PointRequest) -> Row:
        return {
            **super().row_of(record),
            **record.said,
            **{column: getattr(record.bulk, name, None) for column, name in _AGREED.items()},
            "request_id": request_id(record, "received_at"),
            "bulk": bool(record.bulk),
        }

    def take_all(self, lines: Sequence[Line], run: Run) -> Iterator[tuple[int, Outcome | Refused]]:
        named = {row["mpan"] for _, row in lines if row.get("mpan")}
        if not run.has_register and "register" in run.source:
            run.unsaved_points = _in_extract(named, run)
        return super().take_all(lines, run)

    def find(self, row: Row, run: Run) -> Any:
        progress.lock(run.distributor.pk)
        return find_request(PointRequest, "received_at", row, run, {"route": Route.SDES})

    def complete(
        self, record: PointRequest, row: Row, run: Run, warn: Callable[[str], None]
    ) -> None:
        kept = {name: value for name, value in record.said.items() if name not in row}
        given = {name: row[name] for name in details.PARSERS if row.get(name)}
        said = details.corrected(kept, given)
        mpan, today = row.get("mpan", record.mpan), clock.london_date(run.now)
        points = concerns.points(run.distributor, [said.get("import_mpan"), mpan])
        is_created = record.stage in _CREATED
        try:
            details.check(record.kind, said, on=today)
        except details.Faulty as faulty:
            raise Refused("", [f"{name} {why}" for name, why in faulty.faults.items()]) from None
        require(
            *past(row, run, "received_at", *_STEPS),
            (record.accepted_at or record.stage != Stage.ACCEPTED, "its stage needs accepted_at"),
            (record.created_at or record.stage != Stage.CREATED, "its stage needs created_at"),
            (bool(mpan) == (is_created or record.stage == Stage.EXISTS), _about_mpan(mpan)),
            (
                not (mpan and is_created) or mpan in points or mpan in run.unsaved_points,
                "mpan is not in the register",
            ),
        )
        intake.take(record, said, points, today)
        record.point_id, record.existing_mpan = (mpan, None) if is_created else (None, mpan)
        if record.earlier_reference and record.route == Route.SDES:  # So that it is logged once.
            asked = record.supplier, record.kind, record.received_at, said, record.reference
            record.digest = intake.Asked(*asked).digest
        require((not _rivals(record).exists(), "another request has its reference, mpan or words"))
        record.bulk = _bulk(record, row, run)

    def save(self, record: PointRequest, run: Run) -> None:
        is_new = not record.pk
        progress.set_deadlines(record, queries.calendar())
        super().save(record, run)
        if is_new:
            acting = progress.Acting(run.actor, run.now)
            note = f"Moved in from {EARLIER}, where it was {record.earlier_reference}."
            progress.step(record, Event.RECEIVED, acting, record.received_at, note=note).save()
        if record.stage in OPEN or not is_new:
            prompts.keep_in_step([record], run.now)


def _in_extract(mpans: set[str], run: Run) -> set[str]:
    """So that a dry run, which saves no point, finds the faults that the load would."""
    lacking, found = mpans - concerns.points(run.distributor, mpans).keys(), set()
    if lacking:
        try:
            table = tables.read(
                run.source.stream("register"), "", required=["mpan"], faults=Faults()
            )
            for _, (text,) in table.rows:
                with suppress(BadValue):
                    found |= {cells.mpan(text)} & lacking
        except Refused:  # That is the register's fault, and not theirs.
            return lacking
    return found


def _about_mpan(mpan: str | None) -> str:
    return "a request at this stage has no mpan" if mpan else "its stage needs the mpan"


def _rivals(request: PointRequest) -> Any:
    same = Q(supplier=request.supplier, reference=request.reference) & ~Q(reference="")
    same |= Q(digest=request.digest) & ~Q(digest="")
    same |= Q(point=request.point_id) & Q(point__isnull=False)
    return PointRequest.objects.filter(same, distributor=request.distributor).exclude(pk=request.pk)


def _bulk(request: PointRequest, row: Row, run: Run) -> BulkRequest | None:
    """Its supplier's bulk request of that day, with any dates that were agreed for it."""
    agreed = {name: row[column] for column, name in _AGREED.items() if row.get(column)}
    if not (agreed or row.get("bulk", request.bulk)):
        return None
    require(
        (request.kind == Kind.EXPORT, "only export requests are made in bulk"),
        (len(agreed) in (0, len(_AGREED)), "give all three agreed dates, or none"),
    )
    key: Row = {"supplier": request.supplier, "day": clock.london_date(request.received_at)}
    bulk: BulkRequest = found_or_new(BulkRequest, distributor=run.distributor, **key)
    if agreed and bulk.timetable != tuple(agreed.values()):
        vars(bulk).update(agreed, agreed_at=run.now, agreed_by=run.actor)
        bulk.agreement = f"As agreed under {EARLIER}."
        bulk.save()
    elif not bulk.pk:
        bulk.save()
    return bulk


class BulkChanges(RecordTable):
    name = "bulk_changes"
    holds = "Applications for a bulk change of agent, and their approvals"
    columns = [
        Column("supplier", cells.mpid, True),
        Column("first_day", cells.day, True),
        Column("last_day", cells.day, True),
        Column("points", cells.number(), True),
        Column("received_at", cells.day_or_instant, True),
        Column("can_cope", cells.flag),
        Column("answer"),
        Column("approved_at", cells.day_or_instant),
        Column("approval"),
    ]
    key = ["supplier", "first_day", "last_day", "points", "received_at"]

    def records(self, distributor: Distributor) -> Iterable[BulkApplication]:
        return BulkApplication.objects.filter(distributor=distributor).order_by("id")

    def find(self, row: Row, run: Run) -> Any:
        key = {name: row[name] for name in self.key}
        return found_or_new(BulkApplication, distributor=run.distributor, **key)

    def complete(
        self, record: BulkApplication, row: Row, run: Run, warn: Callable[[str], None]
    ) -> None:
        require(
            *past(row, run, "received_at", "approved_at"),
            (record.first_day <= record.last_day, "last_day is before first_day"),
            (
                bool(record.approved_at) == bool(record.approval),
                "give both approved_at and approval, or neither",
            ),
        )
