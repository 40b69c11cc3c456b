"""Queueing messages, in the transaction of the change that causes them."""

from collections.abc import Sequence
from datetime import date

from smrs.core import db
from smrs.gateway.css import outbound
from smrs.gateway.dip import outbound as dip
from smrs.gateway.messages import Entry
from smrs.gateway.models import InboundFile, Notice, WaitingNotice
from smrs.parties.identity import CSS, DIP
from smrs.parties.models import Distributor

__all__ = ["Entry", "add"]

_ADDRESS = ("distributor_id", "recipient_mpid", "recipient_role")
_CAUSE = ("receipt_day", "inbound_file_id", "is_refresh")
_COLUMNS = ("id", *_ADDRESS, "flow", "body", "mpan", "change_id", *_CAUSE)


def add(
    distributor: Distributor,
    entries: Sequence[Entry],
    *,
    receipt_day: date,
    inbound_file: InboundFile | None,
    is_refresh: bool = False,
) -> list[int]:
    """Call this with the points locked: the ids taken here are each recipient's order.

    Returns the ids of the notices, which are the entries that are for neither CSS nor the DIP.
    """
    for_css = [entry for entry in entries if entry.message.recipient == CSS]
    for_dip = [entry for entry in entries if entry.message.recipient == DIP]
    entries = [entry for entry in entries if entry.message.recipient not in (CSS, DIP)]
    dip.add(distributor, for_dip, inbound_file.pk if inbound_file else None)
    outbound.add(distributor, for_css, inbound_file.pk if inbound_file else None)
    cause = db.line(receipt_day, inbound_file and inbound_file.pk, is_refresh)
    notices, waiting, ids = [], [], db.reserve_ids(Notice, len(entries))
    for notice_id, (message, mpan, change_id) in zip(ids, entries, strict=True):
        address = db.line(notice_id, distributor.pk, *message.recipient)
        body = "\\n".join(map(db.cell, message.records))
        notices.append(f"{address}\t{message.flow}\t{body}\t{db.line(mpan, change_id)}\t{cause}")
        waiting.append(address)
    db.copy(Notice._meta.db_table, _COLUMNS, notices)
    db.copy(WaitingNotice._meta.db_table, ("notice_id", *_ADDRESS), waiting)
    return ids
