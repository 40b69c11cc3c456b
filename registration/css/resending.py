"""Correct and resend: sending a message that CSS rejected again (REC Schedule 27 3.1.4)."""

import json
from collections.abc import Iterable
from datetime import datetime

from django.db import transaction

from registration.gas import queries as gas
from registration.gas import store as gas_store
from registration.gas import told as gas_told
from registration.notices import css as told
from smrs.core import clock, mprns
from smrs.core.errors import Refused
from smrs.gateway.css import outbound
from smrs.gateway.messages import Entry
from smrs.gateway.models import CssMessage
from smrs.register import store
from smrs.register.timeline import Status, Timeline

State = CssMessage.State
_CREATE, _UPDATE, _OWNERSHIP = "CreateRMP", "UpdateRMP", "AssetOwnership"


@transaction.atomic
def resend(ids: Iterable[int], *, actor: str, now: datetime) -> int:
    """Returns how many were queued. Raises `Refused` unless every one is rejected."""
    chosen = sorted(set(ids))
    if CssMessage.objects.filter(pk__in=chosen, mpan__lt=mprns.LIMIT).exists():
        gas_store.lock()
    for pk in chosen:
        _resend(pk, actor, now)
    return len(chosen)


def _resend(pk: int, actor: str, now: datetime) -> None:
    found = CssMessage.objects.filter(pk=pk).first()
    is_gas = bool(found and mprns.is_one(found.mpan))
    # The point first, as on the write path, so that no change slips in behind stale data.
    points = store.lock(found.distributor, [found.mpan]).timelines if found and not is_gas else {}
    message = outbound.lock_rejected(pk)
    data = message.data
    if is_gas and (exclusion := gas.point(message.mpan).exclusion):
        raise Refused(f"{message.mpan} is now {exclusion}, so dismiss message {pk} instead.")
    if message.type in (_CREATE, _UPDATE) and is_gas:
        data = _bring_gas_up_to_date(message, actor)
    elif message.type in (_CREATE, _UPDATE):
        data = _bring_up_to_date(message, points[message.mpan], actor, now)
    elif message.type == _OWNERSHIP:
        later = CssMessage.objects.filter(mpan=message.mpan, type=_OWNERSHIP, pk__gt=pk)
        if later.filter(state__in=[State.SENT, State.CONFIRMED]).exists():
            raise Refused(f"CSS has had a later {_OWNERSHIP}, which message {pk} would undo.")
    outbound.requeue(message, data, actor=actor, now=now)


def _bring_up_to_date(message: CssMessage, point: Timeline, actor: str, now: datetime) -> str:
    """The point's current data, which replaces the updates that wait behind the message."""
    today = clock.london_date(now)
    [current] = told.messages(None, today, point, today)
    note = _replace_waiting(message, actor)
    data, created = json.loads(current.records[0]), told.RMP_STATUS[Status.NEW]
    if message.type == _CREATE and data["rmpStatus"] != created:
        # CSS creates a point in one status only, so any other follows as an update.
        update = Entry(current._replace(flow=_UPDATE), message.mpan)
        outbound.add(message.distributor, [update], None, note)
        data["rmpStatus"] = created
    return json.dumps(data)


def _bring_gas_up_to_date(message: CssMessage, actor: str) -> str:
    point, note = gas.point(message.mpan), _replace_waiting(message, actor)
    is_new = message.type == _CREATE
    current, *following = gas_told.creation(point) if is_new else [gas_told.current(point)]
    outbound.add(message.distributor, [Entry(one, point.mprn) for one in following], None, note)
    return current.records[0]


def _replace_waiting(message: CssMessage, actor: str) -> str:
    """Returns the note that it left on them."""
    waiting = CssMessage.objects.filter(mpan=message.mpan, type=_UPDATE, state=State.QUEUED)
    note = f"{actor} resent message {message.pk} with the point's current data."
    waiting.update(state=State.REPLACED, note=note, retry_at=None)
    return note
