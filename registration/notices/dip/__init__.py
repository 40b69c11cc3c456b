"""What goes over the DIP: the difference in a point's days under MHHS.

REC Schedule 27 gives IF-009 and IF-050 and their recipients. The rest is provisional: see
docs/mhhs.md.
"""

from datetime import date

from registration.context import Context
from registration.notices.dip import appointments, conversation, lifecycle, site_data
from registration.notices.dip.difference import Difference
from smrs.gateway.messages import Message
from smrs.register.timeline import Timeline


def messages(
    before: Timeline | None,
    before_day: date,
    after: Timeline,
    context: Context,
    correlation: str | None = None,
) -> list[Message]:
    """`before` is seen on its own day, since a disconnection may have fallen due."""
    if not (after.proposals or after.mhhs or (before and before.mhhs)):
        return []
    if not before:
        return [lifecycle.creation(Difference(after, before_day, after, context, correlation))]
    change = Difference(before, before_day, after, context, correlation)
    return [
        *conversation.progress(change),
        *lifecycle.registrations(change),
        *lifecycle.endings(change),
        *appointments.changes(change),
        *lifecycle.reversals(change),
        *site_data.changes(change),
        *lifecycle.status(change),
    ]
