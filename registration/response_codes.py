"""The response and action codes of the D0304, D0312, D0340 and D0386.

Provisional, every one: the industry's values are not public (A38). Change them here and nowhere
else. They are letters, so that none can be taken for a J0107 code.
"""

from enum import StrEnum
from typing import Self


class Responses(StrEnum):
    """The values of one data item."""

    meaning: str

    def __new__(cls, code: str, meaning: str = "") -> Self:
        member = str.__new__(cls, code)
        member._value_, member.meaning = code, meaning
        return member

    @classmethod
    def faults(cls) -> dict[str, str]:
        return {one.value: f"{one.meaning} (provisional)" for one in cls if one.name != "ACCEPTED"}


class J2256(Responses):
    """MOP Flow Response Code, in the D0312."""

    ACCEPTED = "A", "Accepted"
    CLASH = "C", "The meter is already in place, or is described in two ways"
    BAD_DATE = "D", "A date is invalid"
    BAD_FORM = "F", "A value is missing or cannot be read"
    MHHS = "H", "The point has migrated to MHHS"
    TOO_MANY = "L", "The point has too many meter records"
    UNKNOWN_METER = "M", "The meter is not at the point"
    NOT_APPOINTED = "N", "The sender is not the Meter Operator on the date of the change"
    UNKNOWN_PROVIDER = "P", "Meter Asset Provider is unknown or no longer active"
    UNKNOWN_MPAN = "U", "MPAN is unknown"
    DISCONNECTED = "X", "The point is disconnected"


class J2255(Responses):
    """MPAS D0304 Response Code."""

    ACCEPTED = "A", "Accepted"
    BAD_FORM = "F", "A value is missing or cannot be read"
    MHHS = "H", "The point has migrated to MHHS"
    TOO_MANY = "L", "The point has too many meter records"
    UNKNOWN_METER = "M", "The meter is not at the point"
    NOT_APPOINTED = "N", "The sender is not the Meter Operator on the date of the change"
    UNKNOWN_PROVIDER = "P", "Meter Asset Provider is unknown or no longer active"
    UNKNOWN_MPAN = "U", "MPAN is unknown"


class J1812(Responses):
    """GD Party Response Code, in the D0340."""

    ACCEPTED = "A", "Accepted"
    BAD_DATE = "D", "The dates do not make a plan"
    BAD_FORM = "F", "A value is missing or cannot be read"
    NOT_GDCC = "N", "The sender is not the Green Deal database"
    UNKNOWN_MPAN = "U", "MPAN is unknown"
    DISCONNECTED = "X", "The point is disconnected"


class J2240(Responses):
    """Related MPAN Response Code, in the D0386."""

    ACCEPTED = "A", "Accepted"
    CLASH = "C", "A point already has another place in a relationship"
    BAD_FORM = "F", "A value is missing or cannot be read"
    INCOMPLETE = "I", "A relationship is ended without naming all its secondary points"
    NOT_SUPPLIER = "N", "The sender is not the supplier"
    UNCLEAR = "Q", "The actions are unknown or contradict each other"
    OWN_PRIMARY = "S", "A point is named as its own secondary"
    UNKNOWN_MPAN = "U", "MPAN is unknown"
    DISCONNECTED = "X", "A point is disconnected"


RESPONSES = (J1812, J2240, J2255, J2256)


class Link(StrEnum):
    ADD = "add"
    REMOVE = "remove"


# J2241: create, amend, and delete or end. An amendment leaves it to each secondary point's action.
RELATIONSHIP_ACTIONS = {"C": Link.ADD, "A": None, "D": Link.REMOVE, "E": Link.REMOVE}
# J2242: add, and delete or remove.
MPAN_ACTIONS = {"A": Link.ADD, "D": Link.REMOVE, "R": Link.REMOVE}
