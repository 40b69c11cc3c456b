"""What every way of reaching CSS offers to the sender."""

from collections.abc import Sequence
from datetime import timedelta
from enum import Enum, auto
from typing import NamedTuple, Protocol
from uuid import UUID

from smrs.parties.models import Distributor


class Letter(NamedTuple):
    """A queued message, as it goes on the wire."""

    pk: int
    message_id: UUID
    type: str
    data: str

    def as_json(self) -> bytes:
        envelope = f'"messageId": "{self.message_id}", "messageType": "{self.type}"'
        return f'{{{envelope}, "data": {self.data}}}'.encode()


class Fate(Enum):
    TAKEN = auto()
    REJECTED = auto()
    FAILED = auto()  # CSS answered with an error of its own, perhaps for this message alone.
    UNANSWERED = auto()
    LINK_DOWN = auto()  # No other message would fare better.


class Result(NamedTuple):
    fate: Fate
    error: str = ""
    retry_after: timedelta = timedelta(0)


class Transport(Protocol):
    at_once: int

    def deliver(self, distributor: Distributor, letters: Sequence[Letter]) -> Result:
        """The result is that of them all. Raises `Refused` for a fault in our own set-up."""

    def close(self) -> None: ...
