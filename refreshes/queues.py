"""The two queues of each register: fixing each day's places, and releasing more (A16 to A19)."""

from collections.abc import Sequence
from datetime import date, datetime
from functools import cache
from typing import NamedTuple

from django.db import transaction
from django.db.models import Exists, Max, Min, OuterRef, Q, QuerySet

from refreshes import allocation
from refreshes.allocation import OWED, Basis, Limits, Placing, Waiting
from refreshes.models import Allocation, Place, Request
from smrs.cases import usecases as cases
from smrs.core import clock, db, markup, queries
from smrs.core.errors import Refused, counted
from smrs.core.work import Report
from smrs.core.working_days import DAY, REQUEST_CUT_OFF, Calendar
from smrs.parties.models import Distributor, ShadowRun

KINDS = (Request.Kind.SELECTIVE_REFRESH, Request.Kind.RESEND)
_RUNS = ShadowRun.objects.filter(distributor=OuterRef("distributor"), left_at=None)
# In shadow mode only what was logged meanwhile is served, since its answer is withheld.
REHEARSAL = Q(Exists(_RUNS.filter(entered_at__lte=OuterRef("logged_at"))), earlier_reference="")
SERVABLE = Q(~Exists(_RUNS)) | REHEARSAL


class Prospect(NamedTuple):
    """Where a request stands if no more come. Others' first shares may yet pass it."""

    place: int
    day: date
    expected_at: datetime


def fix_due(report: Report, *, now: datetime) -> None:
    """Fix every day whose 15:00 has passed, oldest first, just as it would have been then."""
    calendar = queries.calendar()
    open_day = calendar.receipt_day(now, REQUEST_CUT_OFF)
    due = _queued().filter(SERVABLE, queue_day__lt=open_day)
    for distributor_id, kind in sorted(due.values_list("distributor", "kind").distinct()):
        distributor = Distributor.objects.get(pk=distributor_id)
        while _fix_next(distributor, kind, open_day, calendar, report, now):
            pass


@transaction.atomic
def release(
    distributor: Distributor, kind: str, count: int, *, actor: str, now: datetime
) -> list[Request]:
    """Serve more than are owed, in the same ranking. They leave the queue (A19)."""
    fix_due(Report(), now=now)  # Else one that is owed could be taken for a favour.
    lock(distributor, kind)
    queued = _queued().filter(SERVABLE, distributor=distributor, kind=kind)
    limits = _limits_on(clock.london_date(now))
    ranking = [one.request.id for one in allocation.allocate(_waiting(queued), date.max, limits)]
    last = Allocation.objects.filter(distributor=distributor, kind=kind).order_by("day").last()
    ranks = dict(last.places.values_list("request", "rank")) if last else {}
    ranking.sort(key=lambda pk: (pk not in ranks, ranks.get(pk)))
    if not ranking:
        raise Refused(f"No {Request.Kind(kind).label} of {distributor} waits for a place.")
    chosen = queued.select_for_update().in_bulk(ranking[:count])
    coming = prospects(distributor.pk, kind)
    for request in chosen.values():
        request.basis = Basis.RELEASED
        # One that its own day would have served is only early, and is still owed.
        if coming[request.pk].day == request.request_day:
            request.due_at = coming[request.pk].expected_at
        request.note = f"{request.note} {actor} released it ahead of its turn.".strip()
        request.save()
    return [chosen[pk] for pk in ranking[:count]]


def prospects(distributor_id: int, kind: str) -> dict[int, Prospect]:
    """For each request that still waits for a place, by its id."""
    waiting = _waiting(_queued().filter(distributor=distributor_id, kind=kind))
    if not waiting:
        return {}
    calendar = queries.calendar()
    first_day = calendar.add(min(one.request_day for one in waiting) - DAY, 1)
    served = allocation.forecast(waiting, first_day, calendar, cache(_limits_on))
    return {
        request.id: Prospect(place, day, calendar.deadline(day))
        for place, (request, day) in enumerate(served, start=1)
    }


def explain(place: Place) -> str:
    """Why a request got its place on a day, or waited."""
    fixed = place.allocation
    limits = Limits(fixed.daily_places, fixed.first_share, fixed.extra_places)
    return allocation.explain(place.rank, place.nth, place.basis, limits)


def lock(distributor: Distributor, kind: str) -> None:
    """Whatever takes a request out of a queue holds this."""
    db.lock(f"queue {distributor.pk} {kind}")


def _queued() -> QuerySet[Request]:
    return Request.objects.filter(kind__in=KINDS, status=Request.Status.WAITING, basis="")


def _waiting(requests: QuerySet[Request]) -> list[Waiting]:
    found = requests.values_list("received_at", "id", "mpid", "role", "queue_day")
    return [Waiting(at, pk, (mpid, role), day) for at, pk, mpid, role, day in found if day]


def _limits_on(day: date) -> Limits:
    options = queries.options_on(day)
    return Limits(options.daily_places, options.first_share, options.extra_places)


@transaction.atomic
def _fix_next(
    distributor: Distributor,
    kind: str,
    open_day: date,
    calendar: Calendar,
    report: Report,
    now: datetime,
) -> bool:
    lock(distributor, kind)
    queued = _queued().filter(SERVABLE, distributor=distributor, kind=kind)
    earliest = queued.aggregate(day=Min("queue_day"))["day"]
    # It may since have been made a holiday.
    if not earliest or (day := calendar.add(earliest - DAY, 1)) >= open_day:
        return False
    limits = _limits_on(day)
    fixed, is_new = Allocation.objects.get_or_create(
        distributor=distributor,
        kind=kind,
        day=day,
        defaults={"fixed_at": now, "due_at": calendar.deadline(day), **limits._asdict()},
    )
    placings = allocation.allocate(_waiting(queued.filter(queue_day__lte=day)), day, limits)
    if not is_new:
        placings = _fit_in(fixed, placings)
    Place.objects.bulk_create(
        (
            Place(allocation=fixed, request_id=one.id, rank=rank, nth=nth, basis=basis)
            for one, rank, nth, basis in placings
        ),
        batch_size=2000,
    )
    bases = {one.request.id: one.basis for one in placings if one.basis != Basis.CARRIED}
    for request in queued.select_for_update().filter(pk__in=bases).order_by("id"):
        request.basis, request.queue_day = bases[request.pk], day
        request.due_at = fixed.due_at if request.basis in OWED else None
        request.save()
    # Each has a Place to say that it was carried, so it needs no history row too.
    carried = [one.request.id for one in placings if one.basis == Basis.CARRIED]
    queued.filter(pk__in=carried).update(queue_day=calendar.add(day, 1))
    report.done.append(f"{fixed}, {distributor}: {len(bases):,} served, {len(carried):,} carried.")
    if (owed := sum(basis in OWED for basis in bases.values())) and now > fixed.due_at:
        _report_lateness(fixed, owed, report, now)
    return True


def _fit_in(fixed: Allocation, placings: Sequence[Placing]) -> list[Placing]:
    """Requests logged after their day was fixed displace nobody, but may use what it left."""
    unused = fixed.daily_places - fixed.places.filter(basis__in=OWED).count()
    last = fixed.places.aggregate(rank=Max("rank"))["rank"] or 0
    return [
        one._replace(
            rank=last + one.rank, basis=Basis.LOGGED_LATE if one.rank <= unused else Basis.CARRIED
        )
        for one in placings
    ]


def _report_lateness(fixed: Allocation, owed: int, report: Report, now: datetime) -> None:
    cause = f"{counted(owed, 'request')} fell due at {markup.instant(fixed.due_at)}."
    report.warnings.append(f"{fixed} were served late: {cause}")
    cases.open_case(
        f"late allocation {fixed.pk}",
        distributor=fixed.distributor,
        title=f"{fixed} were served late",
        detail=f"{cause} They have now been served, and are recorded as late. Tell their parties.",
        due_at=now,
        now=now,
    )
