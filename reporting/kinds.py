"""The reports that can be made. The command, the back office and the schedule all start here."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import IO, Any, NamedTuple

from reporting.documents import Document
from smrs.core.errors import BadValue, Refused, quoted
from smrs.core.periods import Quarter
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
    format: str = ""  # If not the kind's usual one.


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
    # The arguments, as typed, of each copy that goes in a Quarter's zip. Takes `now` last.
    # Without this, a kind that needs only a Quarter gives one copy, and any other gives none.
    copies: Callable[[Distributor, Quarter, datetime], Iterable[Mapping[str, str]]] | None = None

    @property
    def is_quarterly(self) -> bool:
        """Whether a Quarter is all that it needs, and a page may wait for it."""
        names = [one.name for one in self.parameters if one.is_required or one.name == "quarter"]
        return names == ["quarter"] and not self.is_long

    def read(self, arguments: Mapping[str, str]) -> dict[str, Any]:
        """What `build` takes. Raises `Refused`, with every fault."""
        values: dict[str, Any] = {}
        names = {one.name for one in self.parameters}
        faults = [f"It takes no {quoted(name)}." for name in arguments if name not in names]
        for one in self.parameters:
            text = arguments.get(one.name, "").strip()
            if one.is_required and not text:
                faults.append(f"{one.label} is needed, such as {one.example}.")
            try:
                values[one.name.replace("-", "_")] = one.parse(text) if text else None
            except BadValue as error:
                faults.append(f"{one.label}: {quoted(text)} {error}.")
        if faults:
            raise Refused(f"The {self.name} report cannot be made:", faults)
        return values


KINDS: dict[str, Kind] = {}


def register(kind: Kind) -> None:
    KINDS[kind.name] = kind


def named(name: str) -> Kind:
    if name not in KINDS:
        raise Refused(f"There is no report called {quoted(name)}.")
    return KINDS[name]
