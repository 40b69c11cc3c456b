"""The two envelopes: User File Format and Pool format."""

from dataclasses import dataclass
from datetime import datetime

from smrs.gateway.flows.layout import Flow, Group
from smrs.parties.identity import PartyId

TRAILER = "ZPT"
LIVE = "OPER"

_ADDRESSING = "J0937 J0001 J0002 J0001 J0002 J0280 J1060? J1061? J1062? J1063?"


@dataclass(frozen=True)
class Envelope:
    header: Group
    trailer: Group
    ending: str  # What follows the last field of every record.


USER = Envelope(
    Group("ZHV", "1", "Header", f"J1064 {_ADDRESSING}"),
    Group(TRAILER, "1", "Trailer", "J1064 J1067 J1078? J1066 J1065"),
    ending="|",
)
POOL = Envelope(
    Group("ZHD", "1", "Header", f"J1064? {_ADDRESSING}"),
    Group(TRAILER, "1", "Trailer", "J1067 J1078"),
    ending="",
)
BY_NAME = {"user": USER, "pool": POOL}
BY_HEADER = {envelope.header.id: envelope for envelope in BY_NAME.values()}


@dataclass(frozen=True)
class Header:
    envelope: Envelope
    file_id: str
    flow: Flow
    sender: PartyId
    recipient: PartyId
    created_at: datetime
    test_flag: str


class Checksum:
    """Provisional: the XOR of each record's big-endian words, each record padded with zeros."""

    def __init__(self) -> None:
        self._words = 0

    def add(self, record: str) -> None:
        data = record.encode("latin-1", "replace")
        self._words ^= int.from_bytes(data) << 8 * (-len(data) % 4)

    @property
    def value(self) -> int:
        words, value = self._words, 0
        while words:
            value ^= words & 0xFFFFFFFF
            words >>= 32
        return value
