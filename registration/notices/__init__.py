"""What each party is told: the difference between its own views of two timelines."""

from datetime import date

from registration.context import Context
from registration.mhhs import modes
from registration.notices import (
    aggregators,
    css,
    dip,
    distributor_changes,
    registrations,
    suppliers,
)
from registration.notices.aggregator_view import Lookback
from smrs.gateway.messages import Message
from smrs.parties.identity import PartyId
from smrs.register.timeline import Timeline


def between(
    before: Timeline | None,
    after: Timeline,
    context: Context,
    sender: PartyId | None = None,
    correlation: str | None = None,
) -> list[Message]:
    """For a change. `before` is None for a new point."""
    day, messages = context.sending_day, []
    if before:
        lookback = Lookback(context.today, context.options.earlier_aggregator_months)
        messages += aggregators.instructions(before, after, context.market.distributor, lookback)
        messages += registrations.confirmations(before, after, context)
        messages += distributor_changes.notifications(before, day, after, day, context.receipt_day)
        if context.options.d0213 == "send":
            messages += suppliers.advice(before, after, context, sender)
    messages += dip.messages(before, day, after, context, correlation)
    return messages + css.messages(before, day, after, day)


def since(point: Timeline, last_told: date, context: Context) -> list[Message]:
    """For time alone: a Registration becomes active (A48), or a transfer falls due (A35)."""
    day, point = context.sending_day, modes.spelt_out(point, 0)
    return [
        *dip.messages(point, last_told, point, context),
        *distributor_changes.notifications(point, last_told, point, day, context.receipt_day),
        *css.messages(point, last_told, point, day),
    ]


def next_due(point: Timeline, today: date) -> date | None:
    """The next day on which `since` could have something to say."""
    days = [one.start for one in point.secured if one.start > today]
    if (last_day := point.details.get("disconnection_date")) and last_day > today:
        days.append(last_day)
    return min(days, default=None)
