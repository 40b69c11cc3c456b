"""What the back office and the API ask about requests."""

from datetime import date, datetime
from typing import NamedTuple

from django.db.models import F, Q

from refreshes import queues
from refreshes.allocation import Basis
from refreshes.models import Allocation, Request
from smrs.core import clock

Kind, Status = Request.Kind, Request.Status

ACCEPTED = Q(status__in=[Status.WAITING, Status.SERVED, Status.DELIVERED])
QUEUED = Q(status=Status.WAITING, basis="", queue_day__isnull=False)
ARRIVAL_UNKNOWN = ACCEPTED & Q(kind=Kind.RESEND, had_arrived=None)


class Placing(NamedTuple):
    allocation: Allocation
    day: date
    rank: int
    served: bool
    explanation: str


def late(now: datetime) -> Q:
    """Picks the requests that `standing` calls late."""
    unfixed = Request.objects.filter(QUEUED, queue_day__lt=clock.london_date(now))
    overdue = [
        pk
        for queue in unfixed.values_list("distributor", "kind").distinct()
        for pk, prospect in queues.prospects(*queue).items()
        if prospect.expected_at < now
    ]
    delivered_late = Q(delivered_at__isnull=False, delivered_at__gt=F("due_at"))
    is_past_due = delivered_late | Q(delivered_at=None, due_at__lt=now)
    return ACCEPTED & Q(due_at__isnull=False) & is_past_due | Q(pk__in=overdue)


def placings(request: Request) -> list[Placing]:
    """Where it stood on each day that it was in a queue."""
    return [
        Placing(
            one.allocation,
            one.allocation.day,
            one.rank,
            one.basis != Basis.CARRIED,
            queues.explain(one),
        )
        for one in request.places.select_related("allocation").order_by("allocation__day")
    ]
