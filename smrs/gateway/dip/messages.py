"""A DIP message as the register sees it, without its envelope. No Django.

Deciding a change is pure, so a draft names parties by MPID and may lack some of a point's data.
Each such value is a `gap`, which the sender fills before the message first goes.
"""

import json
from collections.abc import Iterable, Mapping
from datetime import date, datetime, time
from typing import Any, NamedTuple, Protocol

from smrs.core.clock import LONDON
from smrs.gateway.messages import Message
from smrs.parties.identity import DIP

REGS, LDSO, EES, SUPPLIER, RETRIEVER = "REGS", "LDSO", "EES", "SUP", "MDR"
# By the Market Role Code that the register holds.
METERING_SERVICES = {"S": "MSS", "T": "MSA", "3": "UMSO"}
DATA_SERVICES = {"N": "SDS", "O": "ADS", "Q": "UMSDS"}

Gap = dict[str, str]


class Participant(NamedTuple):
    """A company in one of the DIP's roles. The enquiry service's MPID is empty."""

    mpid: str
    role: str


ENQUIRY_SERVICE = Participant("", EES)


class Directory(Protocol):
    """One distributor's table of DIP ids."""

    def holders(self, dip_id: str) -> Iterable[Participant]: ...


class Inbound(NamedTuple):
    """A message whose envelope is sound. The keys of `blocks` are in lower case, at every depth."""

    interface: str  # Such as IF-031.
    event: str  # With its square brackets.
    reference: str
    sender_id: str
    sender_role: str
    correlation: str | None  # The sender's, or else the one that the DIP gave it.
    mpan: str
    gsp_group: str
    blocks: Mapping[str, Any]


class Fault(NamedTuple):
    code: str  # An RCP code.
    text: str


def id_of(participant: Participant) -> Gap:
    return {"$": f"id {participant.role} {participant.mpid}".rstrip()}


def item(name: str) -> Gap:
    """Something that the register does not hold for the point yet."""
    return {"$": f"item {name}"}


def midnight(day: date) -> str:
    return datetime.combine(day, time(), LONDON).isoformat()


def end_of(day: date) -> str:
    return datetime.combine(day, time(23, 59, 59), LONDON).isoformat()


def draft(
    interface: str,
    event: str,
    blocks: Mapping[str, Any],
    *,
    to: Iterable[Participant | str],
    gsp_group: str | None,
    correlation: str | None = None,
    response: Mapping[str, Any] | None = None,
) -> Message:
    """`to` holds participants or DIP ids, and `response` is block R0."""
    recipients = [one if isinstance(one, str) else id_of(one) for one in dict.fromkeys(to)]
    content = {
        "event": event,
        "to": recipients,
        "gsp_group": gsp_group,
        "correlation": correlation,
        "response": response,
        "blocks": blocks,
    }
    return Message(DIP, interface, [json.dumps(content, separators=(",", ":"))])
