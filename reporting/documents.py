"""What a report says, before it has a format. No Django."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import IO, Any, Literal, NamedTuple


class Column(NamedTuple):
    """`name` heads it in CSV and JSON, and `title` where a person reads it.

    A code, such as an MPAN or an SSC, is text that keeps its zeros. Text may be anything that
    someone typed. Money is a `Decimal` of pounds.
    """

    name: str
    title: str
    kind: Literal["code", "text", "number", "money", "date", "instant"] = "code"


class Query(NamedTuple):
    """Rows that the database can write out itself. It selects the columns by name, in order."""

    sql: str
    params: Sequence[Any] = ()


@dataclass(frozen=True)
class Table:
    """Rows that are an iterator can be read once only."""

    name: str
    title: str
    columns: Sequence[Column]
    rows: Iterable[Sequence[Any]] | Query
    note: str = ""


class Series(NamedTuple):
    label: str
    values: Sequence[float | None]


@dataclass(frozen=True)
class Chart:
    """Bars, one for each label and series. Those past the `limit` line are drawn as faults."""

    title: str
    labels: Sequence[str]
    series: Sequence[Series]
    unit: str
    shape: Literal["columns", "rows"] = "columns"
    limit: tuple[float, str] | None = None  # Its value and its name.


class Stamp(NamedTuple):
    """Which report this is, and who made it when (RPT-11)."""

    number: int
    distributor: str
    kind: str
    arguments: Mapping[str, str]
    made_at: datetime
    made_by: str


class Enclosure(NamedTuple):
    """A file that goes with a document in its zip."""

    name: str
    write: Callable[[Stamp, IO[bytes]], None]


@dataclass(frozen=True)
class Document:
    """As CSV it is its first table. As JSON it is `summary`, and each table under its name."""

    title: str
    period: str
    tables: Sequence[Table]
    facts: Sequence[tuple[str, str]] = ()  # The headline figures, each with its label.
    notes: Sequence[str] = ()
    charts: Sequence[Chart] = ()
    summary: Mapping[str, Any] | None = None
    cautions: Sequence[str] = ()  # What someone who takes only the CSV must be told.
    standing: str = ""  # Such as Provisional.
    recipient: str = ""  # The one party that may see it, as MPID:ROLE. Empty if none may.
    enclosures: Sequence[Enclosure] = ()
