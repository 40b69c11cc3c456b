"""What every way of reaching the DIP offers to the sender."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from enum import Enum, auto
from typing import NamedTuple, Protocol

from smrs.parties.models import Distributor


class Letter(NamedTuple):
    """A message as it goes on the wire. `point` is 0 if it stands outside any point's order."""

    pk: int
    point: int
    attempts: int
    reference: str
    text: bytes


class Fate(Enum):
    TAKEN = auto()
    REJECTED = auto()
    UNWELCOME = auto()  # Its address was refused, in a way that must not be retried.
    AGAIN = auto()  # The DIP answered for the batch, but did not take this one.
    FAILED = auto()  # A passing fault, perhaps of this call alone.
    LINK_DOWN = auto()  # No other call would fare better for now.
    HALTED = auto()  # Nor until a person has mended something.
    KEY_REFUSED = auto()  # The same, for one distributor, which has an API key of its own.


class Result(NamedTuple):
    letters: Sequence[Letter]
    fate: Fate
    error: str = ""
    code: str = ""  # Of a rejection.
    retry_after: timedelta = timedelta(0)


class Transport(Protocol):
    at_once: int
    is_all_or_nothing: bool  # If so, a batch may hold several messages for one point.

    def deliver(
        self, distributor: Distributor, interface: str, letters: Sequence[Letter]
    ) -> Iterator[Result]:
        """Tells of each letter once. Raises `Refused` for a fault in our own set-up."""

    def close(self) -> None: ...
