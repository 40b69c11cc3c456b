"""What is to be sent, before it has a number or a file. No Django."""

from collections.abc import Sequence
from typing import NamedTuple

from smrs.parties.identity import PartyId

# What stands for the flow's name in inbound files that are no flow.
DISTRIBUTORS_FILE = "LDSO"
CSS_MESSAGES = "CSS"
DIP_MESSAGES = "DIP"
DELIVERY_RECEIPTS = "RCPT"


class Message(NamedTuple):
    """One instruction of a flow, as records made by `Group.write`. For CSS, `flow` is the
    message type and the one record is its data as JSON. For the DIP, see `dip.messages`."""

    recipient: PartyId
    flow: str
    records: Sequence[str]


class Entry(NamedTuple):
    """A message, with the point and the Change that it is about."""

    message: Message
    mpan: str | None = None
    change_id: int | None = None
