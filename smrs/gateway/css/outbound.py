"""Queueing messages for CSS, and following what becomes of each (REC Schedule 27 3.1.4)."""

import uuid
from collections.abc import Collection, Sequence
from datetime import datetime

from smrs.cases import usecases as cases
from smrs.core import clock, db
from smrs.gateway.messages import Entry
from smrs.gateway.models import CssMessage
from smrs.parties.models import Distributor

_COLUMNS = ("distributor_id", "created_at", "inbound_file_id", "type", "data", "mpan", "change_id")


def add(distributor: Distributor, entries: Sequence[Entry], inbound_file_id: int | None) -> None:
    """Call this with the points locked: the ids taken here are each point's order."""
    shared = db.line(distributor.pk, clock.now(), inbound_file_id)
    lines = (
        f"{shared}\t{db.line(message.flow, message.records[0], mpan, change_id)}"
        for message, mpan, change_id in entries
    )
    db.copy(CssMessage._meta.db_table, _COLUMNS, lines)


def known(distributor: Distributor, message_ids: Collection[str]) -> set[str]:
    """Those of these ids, as they were written, that are of our messages."""
    parsed = {text: _uuid(text) for text in message_ids}
    if not parsed:
        return set()
    ours = CssMessage.objects.filter(
        distributor=distributor, message_id__in=filter(None, parsed.values())
    )
    found = set(ours.values_list("message_id", flat=True))
    return {text for text, value in parsed.items() if value in found}


def record_verdict(
    distributor: Distributor, message_id: str, is_ok: bool, description: str, *, now: datetime
) -> None:
    """CSS's later check of a message. A rejection stands until staff deal with it."""
    message = CssMessage.objects.get(distributor=distributor, message_id=message_id)
    if not is_ok:
        reject(message, description or "CSS gave no reason.", now=now)
    elif message.state == CssMessage.State.SENT:
        message.state = CssMessage.State.CONFIRMED
        message.save(update_fields=["state"])


def reject(message: CssMessage, error: str, *, now: datetime) -> None:
    message.state, message.error = CssMessage.State.REJECTED, error
    message.save(update_fields=["state", "error"])
    cases.open_case(
        case_key(message),
        distributor=message.distributor,
        title=f"CSS rejected {message}",
        detail=f"{error}\nThe point's later messages wait behind it.",
        due_at=now,
        now=now,
    )


def case_key(message: CssMessage) -> str:
    return f"rejected by css {message.pk}"


def _uuid(text: str) -> uuid.UUID | None:
    try:
        return uuid.UUID(text)
    except ValueError:
        return None
