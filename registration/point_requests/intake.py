"""What suppliers send: requests, answers and withdrawals (REC Schedule 27 7.5, 7.6.1)."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time
from typing import NamedTuple

from django.db import transaction
from django.db.models import QuerySet
from simple_history.utils import bulk_create_with_history

from registration.point_requests import clocks, concerns, details, progress, prompts
from registration.point_requests.details import Details, Faulty
from registration.point_requests.models import (
    UNCREATED,
    UNDECIDED,
    BulkRequest,
    Event,
    Kind,
    PointRequest,
    RequestFile,
    Route,
    Stage,
    Step,
)
from registration.point_requests.progress import Acting
from smrs.core import clock, markup, queries
from smrs.core.errors import Refused
from smrs.core.working_days import DAY
from smrs.parties import queries as parties
from smrs.parties.identity import SUPPLIER, PartyId
from smrs.parties.models import Distributor, Party
from smrs.register.timeline import Timeline


class Asked(NamedTuple):
    supplier: str
    kind: str
    received_at: datetime
    details: Details
    reference: str = ""
    line: int | None = None

    @property
    def digest(self) -> str:
        """The same however the request was saved or typed."""
        said = [
            self.supplier,
            self.kind,
            self.received_at.timestamp(),
            self.details,
            self.reference,
        ]
        return hashlib.sha256(json.dumps(said, sort_keys=True, default=str).encode()).hexdigest()


class Looked(NamedTuple):
    """A request before it is logged. `earlier` is the same one, if that is logged already."""

    asked: Asked
    faults: dict[str, str]
    earlier: PointRequest | None


def look_over(
    distributor: Distributor, batch: Sequence[Asked], *, now: datetime
) -> Iterator[Looked]:
    """It only reads, and never the register: an unknown point is for the distributor to reject."""
    admitted, held = parties.admitted(distributor), _of(distributor)
    logged = {one.digest: one for one in held.filter(digest__in=[one.digest for one in batch])}
    named = held.filter(reference__in={one.reference for one in batch} - {""})
    taken: dict[tuple[str, str], str] = {
        (one.supplier, one.reference): f"request {one.pk}" for one in named
    }
    for asked in batch:
        if earlier := logged.get(asked.digest):
            yield Looked(asked, {}, earlier)
            continue
        faults = {}
        if PartyId(asked.supplier, SUPPLIER) not in admitted:
            faults["supplier"] = f"{asked.supplier} is not an admitted supplier"
        if asked.received_at > now:
            faults["received_at"] = f"{markup.instant(asked.received_at)} is still to come"
        key = asked.supplier, asked.reference or asked.digest
        if (other := taken.get(key)) and asked.reference:
            faults["reference"] = f"is already that of {other}"
        elif other:
            faults["reference"] = f"is needed, to tell this request from the one on {other}"
        taken.setdefault(key, f"line {asked.line}")
        try:
            details.check(asked.kind, asked.details, on=clock.london_date(asked.received_at))
        except Faulty as faulty:
            faults |= faulty.faults
        yield Looked(asked, faults, None)


@transaction.atomic
def ask(distributor: Distributor, asked: Asked, route: str, acting: Acting) -> PointRequest:
    """Log one request. Raises `Faulty`, or `Refused` if it is logged already."""
    progress.lock(distributor.pk)
    [looked] = look_over(distributor, [asked], now=acting.now)
    if looked.earlier:
        raise Refused(f"This is logged already, as request {looked.earlier.pk}.")
    if looked.faults:
        raise Faulty(looked.faults)
    [request] = log(distributor, [asked], route, acting)
    if route == Route.API:
        _refuse_if_hopeless(request, acting.now)
    return request


def log(
    distributor: Distributor,
    batch: Sequence[Asked],
    route: str,
    acting: Acting,
    file: RequestFile | None = None,
) -> list[PointRequest]:
    """Save requests that `look_over` passed, under the lock."""
    calendar, today = queries.calendar(), clock.london_date(acting.now)
    points = concerns.points(distributor, (one.details.get("import_mpan") for one in batch))
    bulks = _bulk_requests(distributor, batch, acting)
    requests = []
    for asked in batch:
        request = PointRequest(
            distributor=distributor,
            supplier=asked.supplier,
            kind=asked.kind,
            route=route,
            reference=asked.reference,
            digest=asked.digest if route == Route.SDES else "",
            file=file,
            line=asked.line,
            received_at=asked.received_at,
        )
        if asked.kind == Kind.EXPORT:
            request.bulk = bulks.get((asked.supplier, clock.london_date(asked.received_at)))
        take(request, asked.details, points, today)
        progress.set_deadlines(request, calendar)
        requests.append(request)
    bulk_create_with_history(requests, PointRequest, batch_size=500, default_date=acting.now)
    steps = [progress.step(one, Event.RECEIVED, acting, one.received_at) for one in requests]
    steps += [progress.step(one, Event.BULK, acting) for one in requests if one.bulk]
    Step.objects.bulk_create(steps, batch_size=1000)
    prompts.keep_in_step(requests, acting.now)
    return requests


def bulk_days(distributor: Distributor, batch: Sequence[Asked]) -> list[tuple[str, date]]:
    """Each supplier and day of these new requests that would then have a bulk request."""
    new = [(one.supplier, one.received_at) for one in batch if one.kind == Kind.EXPORT]
    found: list[tuple[str, date]] = []
    for day in sorted({clock.london_date(at) for _, at in new}):
        that_day = [one for one in new if clock.london_date(one[1]) == day]
        earlier = _exports(distributor, day).filter(supplier__in={one[0] for one in that_day})
        threshold = queries.options_on(day).bulk_export_threshold
        exports = [*earlier.values_list("supplier", "received_at"), *that_day]
        found += sorted(clocks.bulk_days(exports, threshold))
    return found


@transaction.atomic
def answer(
    number: int,
    text: str,
    corrections: Details,
    acting: Acting,
    *,
    route: str = Route.SDES,
    at: datetime | None = None,
) -> PointRequest:
    """The supplier answers a call for information, which starts a new 10 Working Days."""
    request = progress.locked(number, [Stage.QUERIED], "take an answer")
    at = progress.when(at, request.queried_at or request.received_at, acting)
    text = progress.words(text, "what the answer is")
    if corrections:
        said = details.corrected(request.said, corrections)
        details.check(request.kind, said, on=clock.london_date(at))
        points = concerns.points(request.distributor, [said.get("import_mpan")])
        take(request, said, points, clock.london_date(acting.now))
        text += f"\nCorrected: {', '.join(corrections)}."
    if route == Route.API and "import_mpan" in corrections:
        _refuse_if_hopeless(request, acting.now)
    request.stage, request.answered_at, request.message = Stage.RECEIVED, at, ""
    progress.save([progress.step(request, Event.ANSWERED, acting, at, text=text)], acting.now)
    return request


@transaction.atomic
def withdraw(number: int, reason: str, acting: Acting) -> PointRequest:
    request = progress.locked(number, UNCREATED, "be withdrawn")
    request.stage, request.message = Stage.WITHDRAWN, progress.words(reason, "why")
    progress.save(
        [progress.step(request, Event.WITHDRAWN, acting, text=request.message)], acting.now
    )
    return request


@transaction.atomic
def withdraw_all(party: Party, now: datetime) -> None:
    """No point is created for a supplier that has left."""
    if party.role == SUPPLIER:
        progress.lock(party.distributor_id)
        waiting = _of(party.distributor).filter(supplier=party.mpid, stage__in=UNCREATED)
        for number in list(waiting.values_list("pk", flat=True)):
            withdraw(number, f"{party.mpid} left the market.", Acting("The service", now))


def _of(distributor: Distributor) -> QuerySet[PointRequest]:
    return PointRequest.objects.filter(distributor=distributor)


def _exports(distributor: Distributor, day: date) -> QuerySet[PointRequest]:
    start, end = (clock.london_instant(one, time()) for one in (day, day + DAY))
    return _of(distributor).filter(kind=Kind.EXPORT, received_at__gte=start, received_at__lt=end)


def _bulk_requests(
    distributor: Distributor, batch: Sequence[Asked], acting: Acting
) -> dict[tuple[str, date], BulkRequest]:
    """Those that the new requests belong to. Each takes in its day's undecided ones (A51)."""
    bulks = {}
    for supplier, day in bulk_days(distributor, batch):
        bulk, _ = BulkRequest.objects.get_or_create(
            distributor=distributor, supplier=supplier, day=day
        )
        joining = _exports(distributor, day).filter(
            supplier=supplier, stage__in=UNDECIDED, bulk=None
        )
        for request in joining:
            request.bulk = bulk
        progress.save([progress.step(one, Event.BULK, acting) for one in joining], acting.now)
        bulks[supplier, day] = bulk
    return bulks


def take(request: PointRequest, said: Details, points: dict[str, Timeline], today: date) -> None:
    """Give it what the supplier said, and the address of any point that it names."""
    request.said, request.supplier_sees_address = said, True
    if request.import_mpan:
        point = points.get(request.import_mpan)
        request.address = concerns.address_of(point)
        request.supplier_sees_address = concerns.supplies(request.supplier, point, today)


def _refuse_if_hopeless(request: PointRequest, now: datetime) -> None:
    """Tell a supplier at once of trouble with a point of its own. Anyone may ask for an export,
    so another's point must get the same answer as one that does not exist."""
    mpan = request.import_mpan or ""
    point = concerns.points(request.distributor, [mpan]).get(mpan)
    if concerns.supplies(request.supplier, point, clock.london_date(now)):
        if obstacle := concerns.obstacle(request, point):
            raise Refused(obstacle)
    elif request.kind == Kind.RELATED:
        raise Refused(f"{mpan} is not a point that you supply, so none can be related to it.")
