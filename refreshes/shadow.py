"""Requests in shadow mode. One logged meanwhile is a rehearsal. The others wait for its end."""

from refreshes import serving
from refreshes.models import Request
from refreshes.queues import REHEARSAL
from smrs.cases import usecases as cases
from smrs.core import clock
from smrs.parties.models import Distributor

Status = Request.Status


def wind_up(distributor: Distributor, is_leaving: bool) -> None:
    """A rehearsal ends once its answer is withheld. It uses no allowance, and is never late."""
    ended = [Status.SERVED, Status.WAITING] if is_leaving else [Status.SERVED]
    rehearsals = Request.objects.filter(REHEARSAL, distributor=distributor, status__in=ended)
    for request in rehearsals.select_for_update().order_by("id"):
        why = "Its answer was withheld" if request.served_at else "It was not served"
        request.note = f"{request.note} {why} in shadow mode.".strip()
        request.status, request.is_free, request.period_start_date = Status.WITHDRAWN, False, None
        request.save()
        cases.close_case(serving.case_key(request), now=clock.now())
