"""Telling a supplier of an amendment to its own days.

No flow reports that, since a supplier is otherwise the one to ask. So it gets a refresh of the
point, which also covers a value that was removed and a Registration that was shortened.
"""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date

from registration.context import Context
from registration.notices import supplier_view
from smrs.gateway.messages import Message
from smrs.parties.identity import SUPPLIER, PartyId
from smrs.register.timeline import Timeline


def refreshes(
    before: Timeline, after: Timeline, context: Context, received: Mapping[date, date]
) -> list[Message]:
    days = defaultdict(lambda: context.receipt_day, received)
    messages = []
    for supplier in dict.fromkeys(one.supplier for one in after.secured):
        old, new = (
            supplier_view.position(
                point,
                supplier,
                context.market.distributor,
                since=date.min,
                today=context.sending_day,
                received=days,
            )
            for point in (before, after)
        )
        # The first record is the address, which a D0171 gives to those who should have it.
        news = [records[1:] for records in (old, new)]
        was, now = (
            [(one.start, one.end) for one in supplier_view.legacy_registrations(point, supplier)]
            for point in (before, after)
        )
        if was == now:  # Then any end that has moved is among days under MHHS.
            news = [supplier_view.without_registrations(records) for records in news]
        if new and news[0] != news[1]:
            messages.append(supplier_view.instruction(PartyId(supplier, SUPPLIER), new))
    return messages
