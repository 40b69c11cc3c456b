"""Queueing messages for the DIP, and what staff and recipients can do about one that failed."""

import re
from collections.abc import Callable, Collection, Sequence
from datetime import datetime

from django.db import transaction

from smrs.core import clock, db, work
from smrs.core.errors import Refused, printable
from smrs.gateway.dip import stoppages
from smrs.gateway.dip.answers import Answer
from smrs.gateway.dip.models import DipLink, DipMessage, DipText
from smrs.gateway.messages import Entry
from smrs.parties.models import Distributor

State = DipMessage.State
_COLUMNS = "distributor_id created_at inbound_file_id interface event draft mpan change_id".split()
_EVENT = re.compile(r'\{"event":"([^"]*)|')
_OUR_NUMBER = re.compile(r"N([0-9]{1,18})$")


def add(distributor: Distributor, entries: Sequence[Entry], inbound_file_id: int | None) -> None:
    """Call this with the points locked: the ids taken here are each point's order."""
    shared = db.line(distributor.pk, clock.now(), inbound_file_id)
    lines = (
        f"{shared}\t{db.line(flow, _event(draft), draft, mpan, change_id)}"
        for (_, flow, [draft]), mpan, change_id in entries
    )
    db.copy(DipMessage._meta.db_table, _COLUMNS, lines)


def _event(draft: str) -> str:
    found = _EVENT.match(draft)
    return (found and found[1]) or ""


@transaction.atomic
def record_statuses(statuses: Sequence[Answer], *, now: datetime) -> set[str]:
    """What recipients said of our messages later. Returns those references that are ours."""
    numbers = filter(None, (_OUR_NUMBER.search(one.reference) for one in statuses))
    texts = DipText.objects.filter(pk__in=[int(found[1]) for found in numbers])
    ours = dict(texts.values_list("reference", "pk"))
    failures = [
        (ours[one.reference], f"returned {one.code}", f"{one.text} (from {one.sender_id or 'DIP'})")
        for one in statuses
        if one.reference in ours and not one.is_delivered
    ]
    if failures:
        stoppages.lock()
        # It may overtake the answer to the call that sent it.
        stoppages.stop(failures, State.RETURNED, since=[State.QUEUED, State.SENT])
        stoppages.keep_cases(now=now)
    return set(ours)


def withhold(distributor: Distributor) -> int:
    """In shadow mode, end the wait of every message that might yet go."""
    stoppages.lock()
    own, changes = DipMessage.objects.filter(distributor=distributor), {"state": State.WITHHELD}
    stopped = own.filter(state__in=[State.HELD, State.BEHIND]).update(**changes, cause="")
    if stopped:
        stoppages.keep_cases(now=clock.now())
    return stopped + own.filter(state=State.QUEUED).update(**changes, retry_at=None, error="")


def may_be_resent(message: DipMessage) -> bool:
    return message.state in (State.REJECTED, State.RETURNED)


def may_be_dismissed(message: DipMessage) -> bool:
    is_failing = message.state == State.QUEUED and message.attempts > 0
    return is_failing or message.state == State.HELD or may_be_resent(message)


@transaction.atomic
def resend(ids: Collection[int], *, actor: str, now: datetime) -> int:
    """Queue each afresh, with a new reference and today's ids. What was refused is kept."""
    messages = _locked(ids, may_be_resent, "resent")
    copies = [
        DipMessage(
            **{name: getattr(one, name) for name in _COLUMNS} | {"created_at": now},
            # Those after a returned one have gone already, so it has no turn to keep.
            place=(one.place or one.pk) if one.state == State.REJECTED else None,
            note=printable(f"Resent by {actor} for message {one.pk}."),
        )
        for one in messages
    ]
    DipMessage.objects.bulk_create(copies, batch_size=1000)
    return _settle(messages, State.REPLACED, f"Resent by {actor}.", now)


@transaction.atomic
def dismiss(ids: Collection[int], *, reason: str, actor: str, now: datetime) -> int:
    """Give messages up, so that their points' later ones go."""
    if not reason.strip():
        raise Refused("Give the reason for dismissing a message.")
    messages = _locked(ids, may_be_dismissed, "dismissed")
    return _settle(messages, State.DISMISSED, f"{actor}: {reason}", now)


@transaction.atomic
def retry_now() -> int:
    """End every wait and look again at all that is held. Returns how many messages that is."""
    stoppages.lock()
    DipLink.objects.update(
        failures=0, paused_until=None, halted_by="", keys_refused={}, looks_again=True
    )
    waiting = DipMessage.objects.filter(state=State.QUEUED, retry_at__isnull=False)
    work.wake("dip")
    return waiting.update(retry_at=None) + DipMessage.objects.filter(state=State.HELD).count()


def _locked(
    ids: Collection[int], is_fit: Callable[[DipMessage], bool], done: str
) -> list[DipMessage]:
    stoppages.lock()
    found = list(DipMessage.objects.select_for_update().filter(pk__in=ids).order_by("id"))
    for pk in sorted(set(ids) - {one.pk for one in found}):
        raise Refused(f"There is no message {pk} to the DIP.")
    for one in found:
        if not is_fit(one):
            raise Refused(f"Message {one.pk} to the DIP is {one.state}, so it cannot be {done}.")
    return found


def _settle(messages: Sequence[DipMessage], state: str, note: str, now: datetime) -> int:
    chosen = DipMessage.objects.filter(pk__in=[one.pk for one in messages])
    chosen.update(state=state, note=printable(note), retry_at=None)
    stoppages.free([one.mpan for one in messages if one.mpan])
    stoppages.keep_cases(now=now)
    work.wake("dip")
    return len(messages)
