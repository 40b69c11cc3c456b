"""The one write path for instructions: lock, gather, decide, save, and queue the notices."""

from collections.abc import Callable, Collection, Sequence
from datetime import datetime

from django.db import transaction

from mdd import queries as mdd
from registration import outcomes
from registration.context import Context
from registration.decide import Decision, decide_all
from registration.instructions import SupplierChange
from smrs.core import clock, queries
from smrs.gateway import outbox
from smrs.gateway.messages import Message
from smrs.gateway.models import InboundFile
from smrs.parties import queries as parties
from smrs.parties.models import Distributor
from smrs.register import store


def gather(distributor: Distributor, *, arrived_at: datetime, now: datetime) -> Context:
    calendar = queries.calendar()
    return Context(
        market=mdd.market(distributor.mpid),
        options=queries.options_on(clock.london_date(now)),
        calendar=calendar,
        admitted=parties.admitted(distributor),
        is_sandbox=queries.is_sandbox(),
        today=clock.london_date(arrived_at),
        receipt_day=calendar.receipt_day(arrived_at),
    )


@transaction.atomic
def process(
    distributor: Distributor,
    instructions: Sequence[SupplierChange],
    context: Context,
    cause: store.Cause,
    *,
    file: InboundFile | None = None,
    waiting: Collection[str | None] = (),
    replies: Callable[[Decision], Sequence[Message]] = lambda decision: (),
) -> list[Decision]:
    """Decide instructions in order and save all that follows, in a fixed number of queries.

    `replies` gives the sender's answers in the form of its own route. Those held are not saved.
    """
    locked = store.lock(distributor, {one.mpan for one in instructions if one.mpan})
    change_ids = store.reserve_change_ids(len(instructions))
    decisions = decide_all(instructions, locked.timelines, context, change_ids, waiting=waiting)
    revisions = [
        store.Revision(change_id, one.after, one.effective_date, one.summary, one.instruction.line)
        for one, change_id in zip(decisions, change_ids, strict=True)
        if one.after
    ]
    store.save(locked, revisions, cause._replace(inbound_file_id=file.pk if file else None))
    outcomes.save(decisions, file)
    entries = [
        outbox.Entry(message, one.instruction.mpan, one.change_id)
        for one in decisions
        for message in (*one.messages, *replies(one))
    ]
    outbox.add(distributor, entries, receipt_day=context.receipt_day, inbound_file=file)
    return decisions
