"""Asking CSS for a resend or a refresh, and matching what comes back (REC Schedule 27 8.1)."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import QuerySet

from registration.channels import css_format
from registration.decide import Decision
from registration.diverted import has_changed
from registration.gas.models import GasPoint
from registration.instructions import Event
from registration.models import CssEvent
from smrs.core import db, mprns, switches
from smrs.core.errors import Refused
from smrs.gateway.css import outbound
from smrs.gateway.messages import Entry
from smrs.gateway.models import CssMessage
from smrs.parties.models import Distributor
from smrs.register.models import MeteringPoint

RESEND, REFRESH = "Resend", "Refresh"
# A refresh may bring a message for each of a point's Registrations, and not all at once.
ANSWERS_WITHIN = timedelta(days=1)
State = CssMessage.State
_SETTLING = (Event.SECURED, Event.CANCELLED, Event.DEACTIVATED)


class Arrival(NamedTuple):
    event_pk: int
    message: css_format.Inbound
    decision: Decision


class Progress(NamedTuple):
    """`state` is that of the message and, once answered, agrees, corrected, held or dismissed."""

    request: CssMessage
    kind: str
    registration_id: str | None
    state: str
    difference: str
    events: list[int]


def every() -> QuerySet[CssMessage]:
    return CssMessage.objects.filter(type=outbound.REQUEST).exclude(state=State.REPLACED)


def of_points(mpans: Iterable[str]) -> list[CssMessage]:
    asked = every().exclude(state=State.WITHHELD)
    return list(asked.filter(mpan__any=db.numbers(mpans)).order_by("id"))


def queue(distributor: Distributor, entries: Sequence[Entry], *, actor: str) -> None:
    outbound.add(distributor, entries, None, note=f"Asked for by {actor}.")


@transaction.atomic
def refresh(
    mpans: Collection[str], *, actor: str, within: Iterable[Distributor] | None = None
) -> int:
    """Ask what CSS holds of each point. Raises `Refused` if any is not in those registers."""
    points = MeteringPoint.objects.filter(mpan__any=db.numbers(mpans))
    if within is not None:
        points = points.filter(distributor__in=within)
    owners = dict(points.values_list("mpan", "distributor"))
    if any(map(mprns.is_one, mpans)) and switches.has_gas():
        owners |= _gas_owners(mpans, within)
    if unknown := sorted(set(mpans) - set(owners)):
        raise Refused("Nothing was asked for. These are not in the register:", unknown)
    for distributor in Distributor.objects.all():
        entries = [
            Entry(css_format.refresh_request(mpan, None, REFRESH), mpan)
            for mpan in dict.fromkeys(mpans)
            if owners[mpan] == distributor.pk
        ]
        queue(distributor, entries, actor=actor)
    return len(owners)


def _gas_owners(named: Collection[str], within: Iterable[Distributor] | None) -> dict[str, int]:
    points = GasPoint.objects.filter(mprn__any=db.numbers(named))
    if within is not None:
        points = points.filter(distributor__in=within)
    if excluded := sorted(points.filter(is_excluded=True).values_list("mprn", flat=True)):
        raise Refused("Nothing was asked for. These gas points are left out of CSS:", excluded)
    return dict(points.values_list("mprn", "distributor"))


def match(distributor: Distributor, arrivals: Sequence[Arrival], *, now: datetime) -> None:
    """Note each newly kept message on the requests that it answers."""
    by_point = defaultdict(list)
    for arrival in arrivals:
        if (mpan := arrival.message.notice.mpan) and arrival.message.notice.event:
            by_point[mpan].append(arrival)
    answered = {}
    for request in of_points(by_point):
        if request.distributor_id == distributor.pk and _is_open(request, now):
            asked = json.loads(request.data)
            if found := [one for one in by_point[request.mpan] if _answers(one.message, asked)]:
                news = [{"event": one.event_pk, "difference": _difference(one)} for one in found]
                answered[request.pk] = [*(request.answers or ()), *news]
    if answered:
        db.execute(
            f"UPDATE {CssMessage._meta.db_table} SET answers = value,"
            " answered_at = coalesce(answered_at, %s) FROM jsonb_each(%s) WHERE id = key::bigint",
            [now, json.dumps(answered)],
        )


def progress(requests: Iterable[CssMessage]) -> Iterator[Progress]:
    """Worked out when asked, since a held answer may be replayed or dismissed later."""
    for page in db.chunks(requests, 2000):
        ids = [answer["event"] for request in page for answer in request.answers or ()]
        statuses = dict(CssEvent.objects.filter(pk__in=ids).values_list("id", "status"))
        for request in page:
            answers, asked = request.answers or [], json.loads(request.data)
            events = [answer["event"] for answer in answers]
            difference = " ".join(filter(None, (answer["difference"] for answer in answers)))
            state = request.state
            if answers:
                unapplied = {statuses[pk] for pk in events} - {CssEvent.Status.APPLIED}
                state = max(unapplied, default="corrected" if difference else "agrees")
            kind, registration_id = asked["requestType"], asked.get("registrationId")
            yield Progress(request, kind, registration_id, state, difference, events)


def _is_open(request: CssMessage, now: datetime) -> bool:
    if request.state in (State.REJECTED, State.DISMISSED):
        return False
    return not request.answered_at or now - request.answered_at < ANSWERS_WITHIN


def _answers(message: css_format.Inbound, asked: dict[str, Any]) -> bool:
    notice = message.notice
    if asked["requestType"] == REFRESH:
        return message.event_type == css_format.REFRESH
    if notice.event not in _SETTLING:
        return False
    if asked["registrationId"]:
        return bool(asked["registrationId"] == notice.registration_id)
    described = notice.supplier, str(notice.supply_start_date)
    return described == (asked["supplierMpid"], asked["supplyStartDate"])


def _difference(arrival: Arrival) -> str:
    notice, reasons = arrival.message.notice, arrival.decision.findings.reasons
    if not (notice.event and (reasons or has_changed(arrival.decision))):
        return ""
    said = (
        f"CSS has {notice.supplier} from {notice.supply_start_date} as {notice.event.name.lower()}."
    )
    return (
        " ".join([said, *(reason.message for reason in reasons)])
        if reasons
        else f"{said} We lacked that."
    )
