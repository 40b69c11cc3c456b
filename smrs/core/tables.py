"""The one reader and writer of people's tables: CSV or XLSX, however it was saved."""

import csv
import re
import warnings
import zipfile
import zlib
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from itertools import chain, islice
from typing import IO, Any, Protocol
from xml.etree.ElementTree import ParseError

from smrs.core import text
from smrs.core.errors import BadValue, Faults, Refused, place, quoted

HEADER_WITHIN = 30
_SEPARATORS = ",;\t|"
_BLANKS = " \t\n\xa0\u200b\u202f\ufeff\x1a"
# A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first.
_FORMULA = re.compile(r"'*[=+\-@]")
_EXCEL_TEXT = re.compile(r'="([^"]*)"')

Row = tuple[int, list[str]]


class Writable(Protocol):
    def write(self, text: str, /) -> object: ...


@dataclass
class Table:
    """`rows` gives each line number with its cells, in the order of `columns`."""

    columns: list[str]
    unknown: list[str]
    rows: Iterator[Row]


def fold(heading: str) -> str:
    """A heading without its case, spacing and brackets, all of which vary."""
    return re.sub(r"[^a-z0-9]", "", heading.lower())


def read(
    stream: IO[bytes],
    name: str,
    *,
    required: Sequence[str],
    optional: Collection[str] = (),
    faults: Faults,
) -> Table:
    """Find the header and stream the rows under it. A row of the wrong width goes to `faults`.

    Raises `Refused` if the file is no table or lacks a required column.
    """
    known = {fold(column): column for column in (*required, *optional)}
    rows = _cells(stream, name, known)
    opening = list(islice(rows, HEADER_WITHIN))
    if not opening:
        raise Refused(f"{name} is empty.")
    at = max(range(len(opening)), key=lambda index: _score(opening[index][1], known))
    line, header = opening[at]
    found = [known.get(fold(heading)) for heading in header]
    if missing := [column for column in required if column not in found]:
        raise Refused(f"{place(name, line)}: the header lacks {', '.join(missing)}.")
    if repeated := [column for column in found if column and found.count(column) > 1]:
        raise Refused(f"{place(name, line)}: the header has {repeated[0]} twice.")
    kept = [index for index, column in enumerate(found) if column]
    return Table(
        columns=[column for column in found if column],
        unknown=[cell for cell, column in zip(header, found, strict=True) if cell and not column],
        rows=_body(chain(opening[at + 1 :], rows), header, kept, name, faults),
    )


def read_by_position(stream: IO[bytes], name: str, *, faults: Faults) -> Iterator[Row]:
    """The rows under the first, for a table whose headings we do not know."""
    rows = _cells(stream, name, {})
    _, header = next(rows, (0, []))
    return _body(rows, header, range(len(header)), name, faults)


def write(out: Writable, columns: Sequence[str], rows: Iterable[Iterable[Any]]) -> int:
    """Write CSV in which text stays text for a spreadsheet. Returns the number of rows."""
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(columns)
    count = 0
    for row in rows:
        writer.writerow(
            [f"'{cell}" if type(cell) is str and _FORMULA.match(cell) else cell for cell in row]
        )
        count += 1
    return count


def _body(
    rows: Iterable[Row], header: list[str], kept: Sequence[int], name: str, faults: Faults
) -> Iterator[Row]:
    width = max((index + 1 for index, heading in enumerate(header) if heading), default=0)
    for line, cells in rows:
        if len(cells) < width or any(cells[width:]):
            cause = "is the file cut short?" if len(cells) < width else "is a comma unquoted?"
            faults.add(line, f"has {len(cells)} cells where the header has {width}: {cause}", name)
        elif cells != header:  # Files joined end to end repeat it.
            yield line, [cells[index] for index in kept if index < width]


def _score(cells: Iterable[str], known: Collection[str]) -> int:
    return len({fold(cell) for cell in cells}.intersection(known))


def _cells(stream: IO[bytes], name: str, known: Collection[str]) -> Iterator[Row]:
    signature = stream.read(4)
    stream.seek(0)
    if signature == b"\xd0\xcf\x11\xe0":
        raise Refused(f"{name} is an old or protected Excel file: save it as XLSX or CSV.")
    reader = _xlsx if signature == b"PK\x03\x04" else _csv
    for line, raw in reader(stream, name, known):
        cells = [cell.strip(_BLANKS) for cell in raw]
        if any(cells):
            yield line, [_unguarded(cell) if cell[:1] in ("'", "=") else cell for cell in cells]


def _unguarded(cell: str) -> str:
    if match := _EXCEL_TEXT.fullmatch(cell):
        return match[1]
    return cell[1:] if cell[0] == "'" and _FORMULA.match(cell) else cell


def _csv(stream: IO[bytes], name: str, known: Collection[str]) -> Iterator[Row]:
    line = 1
    try:
        source = text.lines(stream)
        opening = list(islice(source, HEADER_WITHIN))
        separator = max(
            _SEPARATORS,
            key=lambda mark: max(
                ((_score(row.split(mark), known), row.count(mark)) for row in opening),
                default=(0, 0),
            ),
        )
        reader = csv.reader(chain(opening, source), delimiter=separator, skipinitialspace=True)
        for cells in reader:
            if reader.line_num > line + 10 or (cells and cells[-1].count("\n") > 1):
                raise Refused(f"{place(name, line)}: a quotation mark is never closed.")
            yield line, cells
            line = reader.line_num + 1
    except BadValue as error:
        raise Refused(f"{name} is not a table: a line {error}.") from None
    except csv.Error as error:
        raise Refused(f"{place(name, line)}: cannot be read as CSV ({error}).") from None


def _xlsx(stream: IO[bytes], name: str, known: Collection[str]) -> Iterator[Row]:
    import openpyxl  # Slow to import, and most tables are CSV.

    def rows_of(sheet: Any) -> Iterator[Row]:
        sheet.reset_dimensions()  # Some programs record them wrongly, which would hide rows.
        width = 0
        for line, values in enumerate(sheet.iter_rows(values_only=True), start=1):
            width = max(width, len(values))
            yield line, [_cell_text(value) for value in values] + [""] * (width - len(values))

    def likeness(sheet: Any) -> int:
        opening = islice(rows_of(sheet), HEADER_WITHIN)
        return max((_score(cells, known) for _, cells in opening), default=0)

    try:
        with warnings.catch_warnings(action="ignore"):  # About styles, which we do not read.
            book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
        yield from rows_of(max(book.worksheets, key=likeness))
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError, OSError, ParseError) as error:
        raise Refused(f"{name} cannot be read as a workbook: {quoted(str(error), 80)}.") from None


def _cell_text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, datetime | date):
        return value.isoformat()
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value)
