"""Whether refreshes and Resends were answered and delivered in time (RPT-05)."""

from collections import Counter
from datetime import datetime

from refreshes import queries
from refreshes.models import Request
from reporting.documents import Column, Table
from smrs.core import clock
from smrs.core.periods import Quarter
from smrs.parties.identity import PartyId
from smrs.parties.models import Distributor

_KINDS = (Request.Kind.SELECTIVE_REFRESH, Request.Kind.RESEND, Request.Kind.FULL_REFRESH)
_TITLES = {
    "received": "Received",
    "answered_late": "Answered late",
    "on_time": "On time",
    "late": "Late",
    "not_yet_due": "Not yet due",
    "beyond_owed": "Beyond those owed",
    "rejected": "Rejected",
    "withdrawn": "Withdrawn",
}


def table(
    distributor: Distributor, quarter: Quarter, *, party: PartyId | None = None, now: datetime
) -> Table:
    requests = Request.objects.filter(
        distributor=distributor,
        **(party._asdict() if party else {}),
        kind__in=_KINDS,
        request_day__range=(quarter.first_day, quarter.last_day),
    ).only("kind", "status", "logged_at", "reply_by_date", "due_at", "delivered_at")
    counts = Counter[tuple[str, str]]()
    late = set(requests.filter(queries.late(now)).values_list("id", flat=True))
    for one in requests:
        counts.update(
            [(one.kind, "received"), (one.kind, "late" if one.pk in late else _fate(one))]
        )
        counts[one.kind, "answered_late"] += clock.london_date(one.logged_at) > one.reply_by_date
    return Table(
        "requests",
        "Refreshes and Resends",
        [
            Column("request", "Request"),
            *(Column(name, title, "number") for name, title in _TITLES.items()),
        ],
        [(kind.label, *(counts[kind.value, name] for name in _TITLES)) for kind in _KINDS],
        note="By the Quarter of the day for which each first counted. Each is to be accepted or"
        " rejected within a Working Day. Only what was owed can be late (BSCP501 2.7).",
    )


def _fate(request: Request) -> str:
    if request.status in (Request.Status.REJECTED, Request.Status.WITHDRAWN):
        return request.status
    if not request.due_at and request.status != Request.Status.WAITING:
        return "beyond_owed"
    return "on_time" if request.delivered_at else "not_yet_due"
