"""The reports that can be made. The command, the back office and the schedule all start here."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import IO, Any, NamedTuple

from reporting.documents import Document
from smrs.core.working_days import Calendar
from smrs.parties.models import Distributor


class Parameter(NamedTuple):
    """`--name` on the command line, and a field in the form. `parse` raises `BadValue`."""

    name: str
    label: str
    parse: Callable[[str], Any]
    example: str
    is_required: bool = True


class Occasion(NamedTuple):
    """One report that the schedule owes."""

    arguments: Mapping[str, str]  # As they would be typed.
    ready_date: date
    due_date: date | None


@dataclass(frozen=True)
class Kind:
    name: str
    title: str
    purpose: str  # One sentence, with its clause.
    # Takes the distributor, `now`, and each parameter by name (None if it was not given). It is
    # called, and its rows are read, in one snapshot. Raises `Refused` rather than mislead.
    build: Callable[..., Document]
    parameters: Sequence[Parameter] = ()
    formats: Sequence[str] = ("csv", "json", "xlsx", "pdf")  # The first is the usual one.
    # Formats of its own, by name. Each writes the document to a stream.
    writers: Mapping[str, Callable[[Document, IO[bytes]], None]] = field(default_factory=dict)
    is_long: bool = False  # It reads the whole register, so no page waits for it.
    # The occasions that became ready from one day to another, both included.
    schedule: Callable[[Distributor, date, date, Calendar], Iterable[Occasion]] | None = None


KINDS: dict[str, Kind] = {}


def register(kind: Kind) -> None:
    KINDS[kind.name] = kind
