"""The register's Changes, each with its cause, its approval and its messages."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet

from registration.audit.period import Period
from registration.models import AmendedPoint, Amendment
from smrs.gateway.dip.models import DipMessage
from smrs.gateway.models import CssMessage, Notice
from smrs.parties import staff
from smrs.parties.identity import PartyId
from smrs.register.models import Change


class Traced(NamedTuple):
    change: Change
    amendment: Amendment | None
    notices: list[Notice]
    for_css: list[CssMessage]
    for_dip: Sequence[DipMessage] = ()


def matching(
    user: Any,
    period: Period,
    *,
    person: Any = None,
    party: PartyId | None = None,
    file: int | None = None,
    mpan: str | None = None,
    is_manual: bool | None = None,
) -> QuerySet[Change]:
    """Newest first. `person` made or approved it by hand."""
    rows = staff.narrow(Change.objects.filter(period.holding("recorded_at")), user)
    if person:
        rows = rows.filter(Q(actor=person.get_username()) | Q(user=person), user__isnull=False)
    if party:
        rows = rows.filter(actor=str(party))
    if is_manual is not None:
        rows = rows.filter(user__isnull=not is_manual)
    if file:
        rows = rows.filter(inbound_file=file)
    if mpan:
        rows = rows.filter(point=mpan)
    # Ordered by time, the planner might walk the whole index of time to find one old file.
    order = ("-version",) if mpan else ("-line", "-id") if file else ("-recorded_at", "-id")
    return rows.order_by(*order).prefetch_related("inbound_file", "user")


def traced(changes: Sequence[Change]) -> list[Traced]:
    """In a fixed number of queries."""
    by_hand = AmendedPoint.objects.filter(change__in=[one.pk for one in changes if one.user_id])
    by_hand = by_hand.select_related("amendment").prefetch_related("amendment__evidence")
    amendments = {one.change_id: one.amendment for one in by_hand}
    # Messages are indexed by point, and not by Change.
    caused = Q(
        mpan__in={one.point_id for one in changes}, change_id__in=[one.pk for one in changes]
    )
    sent = Notice.objects.filter(caused).select_related("sent__file").defer("body")
    notices = _by_change(sent.order_by("id"))
    for_css = _by_change(CssMessage.objects.filter(caused).order_by("id"))
    for_dip = _by_change(DipMessage.objects.filter(caused).defer("draft").order_by("id"))
    return [
        Traced(one, amendments.get(one.pk), notices[one.pk], for_css[one.pk], for_dip[one.pk])
        for one in changes
    ]


def _by_change(messages: Iterable[Any]) -> dict[int, list[Any]]:
    grouped = defaultdict(list)
    for message in messages:
        grouped[message.change_id].append(message)
    return grouped
