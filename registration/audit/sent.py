"""What was sent to whom, and when."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any, NamedTuple

from django.db.models import Q

from registration.audit.period import Period
from smrs.gateway.dip.models import DipMessage
from smrs.gateway.models import CssMessage, Notice, OutboundFile
from smrs.parties import staff
from smrs.parties.identity import PartyId


class Sending(NamedTuple):
    """`record` is the file, or the message to CSS. A notice that still waits has none."""

    recipient: str
    flow: str
    record: OutboundFile | CssMessage | DipMessage | None = None
    made_at: datetime | None = None
    delivered_at: datetime | None = None
    first: int | None = None  # Instruction numbers.
    last: int | None = None


def to_party(user: Any, period: Period, party: PartyId) -> Iterator[Sending]:
    """Its files, newest first."""
    files = OutboundFile.objects.filter(period.holding("created_at"), _to(party))
    for file in staff.narrow(files, user).order_by("-id").iterator():
        yield _in_file(file, file.first_instruction, file.last_instruction)


def about_point(user: Any, period: Period, mpan: str, party: PartyId | None) -> list[Sending]:
    """Each instruction and each message to CSS or the DIP, newest first after any that wait."""
    notices = Notice.objects.filter(_to(party), period.holding("sent__file__created_at"), mpan=mpan)
    notices = notices.select_related("sent__file").defer("body").order_by("-id")
    found = [_of_notice(one) for one in staff.narrow(notices, user)]
    if not party:
        for_css = CssMessage.objects.filter(period.holding("created_at"), mpan=mpan).order_by("-id")
        found += [
            Sending("CSS", one.type, one, one.created_at, one.sent_at)
            for one in staff.narrow(for_css, user)
        ]
        for_dip = DipMessage.objects.filter(period.holding("created_at"), mpan=mpan).order_by("-id")
        found += [
            Sending("DIP", one.interface, one, one.created_at, one.sent_at)
            for one in staff.narrow(for_dip.defer("draft"), user)
        ]
    return sorted(found, key=lambda one: (not one.made_at, one.made_at or 0), reverse=True)


def _to(party: PartyId | None) -> Q:
    return Q(recipient_mpid=party.mpid, recipient_role=party.role) if party else Q()


def _of_notice(notice: Notice) -> Sending:
    if not (sent := getattr(notice, "sent", None)):
        return Sending(str(notice.recipient), notice.flow)
    return _in_file(sent.file, sent.instruction_number, sent.instruction_number)


def _in_file(file: OutboundFile, first: int, last: int) -> Sending:
    times = file.created_at, file.delivered_at
    return Sending(str(file.recipient), file.flow, file, *times, first, last)
