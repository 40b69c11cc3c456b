"""What each of a move's tables declares: its columns, its way out and its way in."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from functools import partial
from typing import Any, ClassVar, NamedTuple

from django.db.models import Model

from moving.folders import Source
from moving.tables import cells
from smrs.core.errors import Refused
from smrs.core.faults import FaultLog
from smrs.parties.models import Distributor

# By column. One that the file lacks is absent, and an empty cell is None.
Row = dict[str, Any]


class Column(NamedTuple):
    name: str
    parse: Callable[[str], Any] = cells.words
    is_required: bool = False
    field: str = ""  # The model's, if it has another name.


class Line(NamedTuple):
    number: int
    row: Row


class Outcome(StrEnum):
    NEW = "new"
    CHANGED = "changed"
    HELD = "already held"
    REPEATED = "repeated"
    FAULTY = "faulty"


@dataclass
class Run:
    """One load, as each table sees it."""

    distributor: Distributor
    source: Source
    faults: FaultLog
    actor: str
    now: datetime
    may_change: bool  # Whether a row may alter what is already held.
    # False once the register has failed to load, or has only been checked.
    has_register: bool = True
    unsaved_points: set[str] = field(default_factory=set)  # Those of it that other rows name.


class Table:
    name: ClassVar[str]
    holds: ClassVar[str]
    columns: ClassVar[Sequence[Column]]
    key: ClassVar[Sequence[str]]  # The columns that tell its rows apart.

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def required(self) -> list[str]:
        return [column.name for column in self.columns if column.is_required]

    def rows(self, distributor: Distributor) -> Iterable[Row]:
        """All that the installation holds, for the way out."""
        raise NotImplementedError

    def take_all(self, lines: Sequence[Line], run: Run) -> Iterator[tuple[int, Outcome | Refused]]:
        """What became of each line. The caller rolls everything back if any is refused."""
        for number, row in lines:
            try:
                yield number, self.take(row, run, partial(self.warn, run, number))
            except Refused as refusal:
                yield number, refusal

    def take(self, row: Row, run: Run, warn: Callable[[str], None]) -> Outcome:
        """Store one row. Raises `Refused`."""
        raise NotImplementedError

    def review(self, lines: Sequence[Line], run: Run) -> Iterable[str]:
        """Once every line is taken without a fault: warnings about the table as a whole."""
        return ()

    def warn(self, run: Run, line: int, text: str) -> None:
        run.faults.warn(line, text, run.source.file_name(self.name))

    def written(self, row: Mapping[str, Any]) -> list[str]:
        return [cells.written(row.get(name)) for name in self.names]


class RecordTable(Table):
    """A row is one record. A column that the file lacks leaves its field as it is."""

    def records(self, distributor: Distributor) -> Iterable[Any]:
        raise NotImplementedError

    def find(self, row: Row, run: Run) -> Any:
        """The record that the row is about, which is unsaved if it is new."""
        raise NotImplementedError

    def complete(self, record: Any, row: Row, run: Run, warn: Callable[[str], None]) -> None:
        """Fill in what the row left out. Raises `Refused` if it cannot be so."""

    def save(self, record: Any, run: Run) -> None:
        record._change_reason = f"Moved in by {run.actor}"[:100]
        record.save()

    def row_of(self, record: Any) -> Row:
        return {one.name: getattr(record, one.field or one.name, None) for one in self.columns}

    def rows(self, distributor: Distributor) -> Iterable[Row]:
        return map(self.row_of, self.records(distributor))

    def take(self, row: Row, run: Run, warn: Callable[[str], None]) -> Outcome:
        record = self.find(row, run)
        before = self.written(self.row_of(record)) if record.pk else None
        for column in self.columns:
            if column.name in row:
                _assign(record, column.field or column.name, row[column.name])
        self.complete(record, row, run, warn)
        if before and self.written(self.row_of(record)) == before:
            return Outcome.HELD
        self.save(record, run)
        return Outcome.CHANGED if before else Outcome.NEW


def found_or_new(model: Any, defaults: Mapping[str, Any] | None = None, **key: Any) -> Any:
    found = model.objects.select_for_update().filter(**key).first()
    return found or model(**key, **(defaults or {}))


def require(*tests: tuple[object, str]) -> None:
    """Each is something that must be true, with the cause if it is not. Raises `Refused`."""
    if causes := [cause for is_so, cause in tests if not is_so]:
        raise Refused("", causes)


def past(row: Row, run: Run, *names: str) -> Iterator[tuple[bool, str]]:
    """For `require`."""
    for name in names:
        yield not row.get(name) or row[name] <= run.now, f"{name} is still to come"


def _assign(record: Model, name: str, value: Any) -> None:
    """An empty cell empties its field. One that cannot be empty stays as it is."""
    held: Any = next((one for one in record._meta.fields if one.attname == name), None)
    if held and (value is not None or held.null):
        setattr(record, name, value)
    elif held and (held.blank or held.has_default()):
        setattr(record, name, held.get_default())
