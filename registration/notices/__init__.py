"""What each party is told: the difference between its own views of two timelines."""

from registration.context import Context
from registration.notices import aggregators, suppliers
from registration.notices.aggregator_view import Lookback
from smrs.gateway.messages import Message
from smrs.register.timeline import Timeline


def between(before: Timeline, after: Timeline, context: Context) -> list[Message]:
    lookback = Lookback(context.today, context.options.earlier_aggregator_months)
    messages = aggregators.instructions(before, after, context.market.distributor, lookback)
    if context.options.d0213 == "send":
        messages += suppliers.advice(before, after, context.receipt_day)
    return messages
