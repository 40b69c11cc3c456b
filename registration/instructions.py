"""What a party asks for, whatever route it came by."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum
from typing import Any, NamedTuple

from smrs.parties.identity import PartyId


class Proposed(NamedTuple):
    """What was sent for one item. Any part may be missing: the rules say whether that matters."""

    value: Any
    start: date | None = None
    qualifier: str | None = None


class Malformed(NamedTuple):
    text: str  # Empty if a mandatory field was.
    cause: str


@dataclass(frozen=True, kw_only=True)
class Instruction:
    """`mpan` is None if it could not be read. `malformed` holds each such field, by our name."""

    sender: PartyId
    mpan: str | None
    malformed: Mapping[str, Malformed] = field(default_factory=dict)
    number: int | None = None
    line: int | None = None
    linked: tuple[str, ...] = ()  # Other points that it names. They are locked and read too.


@dataclass(frozen=True, kw_only=True)
class SupplierChange(Instruction):
    """A supplier's change to its own Registration (BSCP501 3.3). `values` is keyed by item."""

    supply_start_date: date | None
    values: Mapping[str, Proposed]
    infers_types: bool = False  # An agent with no type takes its Measurement Class's.


class Action(StrEnum):
    CREATE = "create"
    CHANGE = "change"
    DISCONNECT = "disconnect"
    RECONNECT = "reconnect"
    MIGRATE = "migrate"
    REVERSE_MIGRATE = "reverse-migrate"


@dataclass(frozen=True, kw_only=True)
class DistributorChange(Instruction):
    """BSCP501 3.2, 3.6 and 3.9. A value of None clears its item.

    `cause_date` is when the works finished, or when the distributor heard or decided.
    """

    action: Action | None
    from_date: date | None
    values: Mapping[str, Proposed] = field(default_factory=dict)
    cause: str | None = None
    cause_date: date | None = None
    transliterated: tuple[str, ...] = ()  # Address lines that were not plain text as sent.
    twins: tuple[str, ...] = ()  # Live points at a new point's address or UPRN.


@dataclass(frozen=True, kw_only=True)
class Migration(DistributorChange):
    """A point moves into MHHS, or back, on `from_date` (A45)."""


class Event(StrEnum):
    """What CSS says of a Registration, whichever message says it."""

    PENDING = "pending"
    SECURED = "secured"
    CANCELLED = "cancelled"
    DEACTIVATED = "deactivated"
    DESCRIBED = "described"  # Its details, with no status: nothing to apply, only to compare.


@dataclass(frozen=True, kw_only=True)
class RegistrationNotice(Instruction):
    """From CSS, through the ERDA. An `event` of None, if nothing is malformed, asks for nothing."""

    event: Event | None
    registration_id: str | None = None
    supplier: str | None = None
    supply_start_date: date | None = None
    supply_end_date: date | None = None
    note: str = ""  # Why it asks for nothing.
