"""The differences that a comparison finds, and the words for them."""

from enum import IntEnum
from typing import NamedTuple

REGISTER = "register"  # What stands for the flow of a difference between the two registers.


class Kind(IntEnum):
    """In the order shown."""

    UNREADABLE = 0
    ONLY_OURS = 1
    ONLY_THEIRS = 2
    A_FIELD_DIFFERS = 3
    THE_ORDER_DIFFERS = 4

    @property
    def label(self) -> str:
        return self.name.lower().replace("_", " ")


class Difference(NamedTuple):
    """They sort into their groups, which are the first three fields."""

    kind: int
    flow: str
    field: str = ""
    subject: str = ""
    recipient: str = ""
    ours: str = ""
    theirs: str = ""
    our_place: str = ""
    their_place: str = ""
    day: str = ""  # From which the two registers differ.


def unreadable(place: str, cause: str, flow: str = "") -> Difference:
    return Difference(Kind.UNREADABLE, flow, theirs=cause, their_place=place)
