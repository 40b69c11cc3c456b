"""What is to be sent, before it has a number or a file. No Django."""

from collections.abc import Sequence
from typing import NamedTuple

from smrs.parties.identity import PartyId


class Message(NamedTuple):
    """One instruction of a flow, as records made by `Group.write`."""

    recipient: PartyId
    flow: str
    records: Sequence[str]
