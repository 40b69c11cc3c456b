"""Correct and resend: sending a message that CSS rejected again (REC Schedule 27 3.1.4)."""

import json
from collections.abc import Iterable
from datetime import datetime

from django.db import transaction

from registration.notices import css as told
from smrs.core import clock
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
    for pk in chosen:
        _resend(pk, actor, now)
    return len(chosen)


def _resend(pk: int, actor: str, now: datetime) -> None:
    found = CssMessage.objects.filter(pk=pk).first()
    # The point first, as on the write path, so that no change slips in behind stale data.
    points = store.lock(found.distributor, [found.mpan]).timelines if found else {}
    message = outbound.lock_rejected(pk)
    data = message.data
    if message.type in (_CREATE, _UPDATE):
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
    waiting = CssMessage.objects.filter(mpan=message.mpan, type=_UPDATE, state=State.QUEUED)
    note = f"{actor} resent message {message.pk} with the point's current data."
    waiting.update(state=State.REPLACED, note=note, retry_at=None)
    data, created = json.loads(current.records[0]), told.RMP_STATUS[Status.NEW]
    if message.type == _CREATE and data["rmpStatus"] != created:
        # CSS creates a point in one status only, so any other follows as an update.
        update = Entry(current._replace(flow=_UPDATE), message.mpan)
        outbound.add(message.distributor, [update], None, note)
        data["rmpStatus"] = created
    return json.dumps(data)
