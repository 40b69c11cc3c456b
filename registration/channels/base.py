"""What the file processor needs of a wire format."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import IO, Generic, NamedTuple, TypeVar

from registration.decide import Decision
from registration.instructions import Instruction
from smrs.gateway.messages import Message
from smrs.parties.identity import PartyId

Entry = TypeVar("Entry")


class Origin(NamedTuple):
    """The file that an entry came in."""

    sender: PartyId
    file_id: str
    receipt_day: date


class Channel(Generic[Entry]):
    """An entry is one instruction as it was sent. Its `line` is unique in its file."""

    flow: str
    authority: str  # The clause under which its sender changes the register.

    def entries(self, stream: IO[bytes]) -> Iterator[Entry]:
        """Raises `Refused`, perhaps only at the end, if the file must be refused whole."""
        raise NotImplementedError

    def instruction(self, entry: Entry, origin: Origin) -> Instruction:
        raise NotImplementedError

    def replies(self, entry: Entry, decision: Decision, origin: Origin) -> Sequence[Message]:
        """The answer to an instruction that was accepted or rejected."""
        return ()

    def closing(
        self, stream: IO[bytes], origin: Origin, accepted: int, rejected: int
    ) -> Sequence[Message]:
        """The answer to a whole file, once every instruction is decided."""
        return ()
