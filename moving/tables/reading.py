"""Reading one of a move's tables into values, with each fault by its line."""

from collections import Counter
from collections.abc import Iterator
from typing import IO

from moving.tables import cells
from moving.tables.base import Line, Outcome, Row, Table
from registration.transfer import columns
from smrs.core import tables
from smrs.core.errors import BadValue, quoted
from smrs.core.faults import FaultLog


def read(
    table: Table, stream: IO[bytes], name: str, faults: FaultLog, counts: Counter[str]
) -> tuple[list[Line], list[str]]:
    """The sound rows, each once, and notes on what was passed over. It counts the other rows.

    Raises `Refused` if the file as a whole cannot be read.
    """
    before = faults.count
    found = tables.read(stream, name, required=table.required, optional=table.names, faults=faults)
    columns.refuse_misspelt(name, found, table.names)
    whole = list(found.rows)
    counts[Outcome.FAULTY] += faults.count - before
    lines: dict[tuple[str, ...], Line] = {}
    for number, texts in whole:
        row: Row = {}
        causes = list(_parse(table, dict(zip(found.columns, texts, strict=True)), row))
        key = tuple(cells.written(row.get(column)) for column in table.key)
        if not causes and (first := lines.setdefault(key, Line(number, row))).number != number:
            if first.row == row:
                counts[Outcome.REPEATED] += 1
            else:
                causes.append(f"line {first.number} has the same {' and '.join(table.key)}")
        for cause in causes:
            faults.add(number, cause, name)
        counts[Outcome.FAULTY] += bool(causes)
    ignored = [f"{name}: ignored the unknown column {quoted(one)}." for one in found.unknown[:20]]
    return list(lines.values()), [*ignored, *found.notes]


def _parse(table: Table, texts: dict[str, str], row: Row) -> Iterator[str]:
    """Fill in the row, and yield what is wrong with it."""
    for column in table.columns:
        if (text := texts.get(column.name)) is None:
            continue
        row[column.name] = None
        try:
            if columns.SPREADSHEET_ERROR.fullmatch(text):
                raise BadValue("is a spreadsheet's error, not a value")
            if text not in columns.EMPTY:
                row[column.name] = column.parse(text)
            elif column.is_required:
                yield f"{column.name} is empty"
        except BadValue as error:
            yield f"{column.name} {quoted(text)} {error}"
