"""Queueing messages for CSS, and following what becomes of each (REC Schedule 27 3.1.4)."""

import copy
import uuid
from collections.abc import Callable, Collection, Sequence
from datetime import datetime

from django.db import transaction

from smrs.cases import usecases as cases
from smrs.core import clock, db, mprns
from smrs.core.errors import Refused, printable
from smrs.gateway.messages import Entry
from smrs.gateway.models import CssMessage
from smrs.parties.models import Distributor

# It changes nothing at CSS, so it stands outside its point's order.
REQUEST = "RefreshRequest"
State = CssMessage.State
_COLUMNS = "distributor_id created_at inbound_file_id note type data mpan change_id".split()
# For higher apps that follow some messages. The second is given each later verdict, and says
# whether it is another service's, which CSS only relays and so is no rejection.
WHEN_QUEUED: list[Callable[[Distributor, Sequence[Entry]], None]] = []
RELAYED_VERDICTS: list[Callable[[CssMessage, bool, str, datetime], bool]] = []


def add(
    distributor: Distributor, entries: Sequence[Entry], inbound_file_id: int | None, note: str = ""
) -> None:
    """Call this with the points locked: the ids taken here are each point's order."""
    shared = db.line(distributor.pk, clock.now(), inbound_file_id, note)
    lines = (
        f"{shared}\t{db.line(message.flow, message.records[0], mpan, change_id)}"
        for message, mpan, change_id in entries
    )
    db.copy(CssMessage._meta.db_table, _COLUMNS, lines)
    for follow in WHEN_QUEUED:
        follow(distributor, entries)


def known(
    distributor: Distributor, message_ids: Collection[str], *, only_gas: bool = False
) -> set[str]:
    """Those of these ids, as they were written, that are of our messages."""
    parsed = {text: _uuid(text) for text in message_ids}
    if not parsed:
        return set()
    ours = CssMessage.objects.filter(
        distributor=distributor, message_id__in=filter(None, parsed.values())
    ).exclude(state=State.WITHHELD)
    ours = ours.filter(mpan__lt=mprns.LIMIT) if only_gas else ours
    found = set(ours.values_list("message_id", flat=True))
    return {text for text, value in parsed.items() if value in found}


def record_verdict(
    distributor: Distributor, message_id: str, is_ok: bool, description: str, *, now: datetime
) -> None:
    """CSS's later check of a message. It may overtake the answer to the first."""
    message = CssMessage.objects.get(distributor=distributor, message_id=message_id)
    if any(take(message, is_ok, description, now) for take in RELAYED_VERDICTS) or is_ok:
        unsettled = CssMessage.objects.filter(pk=message.pk, state__in=[State.QUEUED, State.SENT])
        unsettled.update(state=State.CONFIRMED, error="", retry_at=None)
    else:
        reject(message, description or "CSS gave no reason.", now=now)


@transaction.atomic
def reject(message: CssMessage, error: str, *, now: datetime) -> None:
    """A rejection stands until staff deal with it, and a repeat does not undo what they did."""
    unsettled = CssMessage.objects.filter(pk=message.pk).exclude(
        state__in=[State.DISMISSED, State.REPLACED, State.WITHHELD]
    )
    if not unsettled.update(state=State.REJECTED, error=error, retry_at=None):
        return
    advice = (
        f"Put the cause right and resend message {message.pk} under Messages to CSS,"
        " or dismiss it there."
    )
    if message.type != REQUEST:
        advice = f"The point's later messages wait behind it. {advice}"
    cases.open_case(
        case_key(message),
        distributor=message.distributor,
        title=f"CSS rejected {message}",
        detail=f"{error}\n{advice}",
        due_at=now,
        now=now,
    )


@transaction.atomic
def dismiss(pk: int, *, reason: str, actor: str, now: datetime) -> None:
    """Give up a rejected message, so that the point's later ones go."""
    if not reason.strip():
        raise Refused("Give the reason for dismissing a message.")
    message = lock_rejected(pk)
    message.state, message.note = State.DISMISSED, printable(f"{actor}: {reason}")
    message.save(update_fields=["state", "note"])
    cases.close_case(case_key(message), now=now)


def lock_rejected(pk: int) -> CssMessage:
    message = CssMessage.objects.select_for_update().filter(pk=pk).first()
    if not message:
        raise Refused(f"There is no message {pk} to CSS.")
    if message.state != State.REJECTED:
        raise Refused(f"Message {pk} to CSS is {message.state}, not rejected.")
    return message


def requeue(message: CssMessage, data: str, *, actor: str, now: datetime) -> None:
    """Queue a locked message again, under a new message id lest CSS take it for a repeat.

    It keeps its row, which is its place in the point's order. A copy keeps what was rejected.
    """
    rejected = copy.copy(message)
    CssMessage.objects.filter(pk=message.pk).update(
        message_id=uuid.uuid4(),
        data=data,
        state=State.QUEUED,
        attempts=0,
        error="",
        sent_at=None,
        note=f"Resent by {actor}.",
    )
    rejected.pk, rejected.state = None, State.REPLACED
    rejected.note = f"Resent by {actor} as message {message.pk}."
    rejected.save(force_insert=True)
    cases.close_case(case_key(message), now=now)


def case_key(message: CssMessage) -> str:
    return f"rejected by css {message.pk}"


def _uuid(text: str) -> uuid.UUID | None:
    try:
        return uuid.UUID(text)
    except ValueError:
        return None
