"""Asking the MDD manager for a set. No flow does this, so staff send the text (BSCP501 3.1.1)."""

from datetime import datetime

from mdd import queries, sets
from mdd.models import Request
from smrs.core import clock
from smrs.core.errors import Refused
from smrs.parties.models import Distributor


def make(distributor: Distributor, *, is_incremental: bool, actor: str, now: datetime) -> str:
    """Record a request, and return its text."""
    if is_incremental and not queries.current_release():
        raise Refused("No MDD is loaded, so ask for a complete set.")
    request = Request.objects.create(
        distributor=distributor,
        flow=sets.INCREMENTAL if is_incremental else sets.COMPLETE,
        requested_at=now,
        requested_by=actor,
    )
    return text(request)


def text(request: Request) -> str:
    release, distributor = queries.current_release(), request.distributor
    kind = "an incremental" if request.flow == sets.INCREMENTAL else "a complete"
    return "\n".join(
        [
            "To: Market Domain Data Manager",
            f"SMRS Id: {distributor.mpid} (role {distributor.service.role})",
            f"Date: {clock.london_date(request.requested_at)}",
            f"Our reference: {request}",
            "",
            f"Please send {kind} set of Market Domain Data ({request.flow}), under BSCP501 3.1.1.",
            f"We hold version {release.number}." if release else "We hold no version.",
        ]
    )


def mark_answered(distributor: Distributor | None = None, *, now: datetime) -> None:
    """One distributor's open requests, or everyone's."""
    waiting = Request.objects.filter(answered_at=None)
    (waiting.filter(distributor=distributor) if distributor else waiting).update(answered_at=now)
