"""What a party asks for, whatever route it came by."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from smrs.parties.identity import PartyId


class Proposed(NamedTuple):
    """What was sent for one item. Any part may be missing: the rules say whether that matters."""

    value: str | None
    start: date | None = None
    qualifier: str | None = None


class Malformed(NamedTuple):
    text: str  # Empty if a mandatory field was.
    cause: str


@dataclass(frozen=True, slots=True)
class SupplierChange:
    """A supplier's change to its own Registration (BSCP501 3.3).

    `values` is keyed by item. `malformed` is keyed by register file column, `number` or `type`.
    """

    sender: PartyId
    mpan: str | None
    supply_start_date: date | None
    values: Mapping[str, Proposed]
    malformed: Mapping[str, Malformed]
    number: int | None = None
    line: int | None = None
