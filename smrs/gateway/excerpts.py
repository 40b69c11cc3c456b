"""One page of a stored file, decoded. The file may be huge, and may hold any bytes at all."""

import io
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from typing import IO

from smrs.core import tables
from smrs.core.errors import BadValue, Faults, Refused
from smrs.gateway import blobs
from smrs.gateway.flows import decoding
from smrs.gateway.flows.decoding import Decoded, Value

LINES_SHOWN = 100
_PLACED = re.compile(r"(?:[^:]*, )?line (\d{1,10}): (.+)", re.DOTALL)

Code = tuple[str, str]  # A J reference, and the text in that field.
# Given a distributor's MPID, each says what it can of the codes that only the database knows.
DESCRIBERS: list[Callable[[str, Collection[Code]], Mapping[Code, str]]] = []
# For a table: the name and any J reference of each column that it may have.
Columns = Mapping[str, tuple[str, str]]


@dataclass
class Excerpt:
    first: int
    records: list[Decoded] = field(default_factory=list)
    next: int | None = None  # The line on which the next page starts.

    @property
    def previous(self) -> int | None:
        return max(self.first - LINES_SHOWN, 1) if self.first > 1 else None


def read(
    blob_id: int,
    first: int = 1,
    *,
    columns: Columns | None = None,
    faults: Iterable[str] = (),
    distributor_mpid: str = "",
) -> Excerpt:
    """A flow, JSON Lines or, given `columns`, a table. `faults` are put at the lines they name."""
    opening = _lines(blob_id, 1, tables.HEADER_WITHIN)
    if columns and opening and opening[0].text.startswith("PK\x03\x04"):
        records = _workbook(blob_id, first, columns)
    else:
        lines = _lines(blob_id, first, LINES_SHOWN + 1)
        records = _table(opening, lines, columns) if columns else _records(opening, lines)
    following = records[LINES_SHOWN].line if len(records) > LINES_SHOWN else None
    shown = _with_faults(_described(records[:LINES_SHOWN], distributor_mpid), faults)
    return Excerpt(first, shown, following)


def line_of(fault: str) -> int | None:
    """The line that a fault names, if any."""
    return int(match[1]) if (match := _PLACED.fullmatch(fault)) else None


def _lines(blob_id: int, first: int, count: int) -> list[Decoded]:
    found = []
    with suppress(BadValue):  # At a line too long to read.
        for number, text in enumerate(islice(blobs.lines(blob_id, first), count), start=first):
            found.append(Decoded(number, text.removesuffix("\n")))
    return found


def _records(opening: Sequence[Decoded], lines: Sequence[Decoded]) -> list[Decoded]:
    texts = [one.text for one in opening]
    is_json = "".join(texts).lstrip().startswith("{")
    decode = decoding.decode_json if is_json else decoding.Decoder.for_file(texts).decode
    return [decode(one.line, one.text) for one in lines]


def _table(opening: Sequence[Decoded], lines: Sequence[Decoded], columns: Columns) -> list[Decoded]:
    """The lines are read as if they came straight after the opening ones, which hold the header."""
    joined = [*(one for one in opening if lines and one.line < lines[0].line), *lines]
    stream = io.BytesIO("".join(f"{one.text}\n" for one in joined).encode(errors="replace"))
    rows = {joined[row.line - 1].line: row.fields for row in _rows(stream, columns)}
    return [one._replace(fields=rows.get(one.line, ())) for one in lines]


def _workbook(blob_id: int, first: int, columns: Columns) -> list[Decoded]:
    with blobs.opened(blob_id) as stream:
        later = (row for row in _rows(stream, columns) if row.line >= first)
        return list(islice(later, LINES_SHOWN + 1))


def _rows(stream: IO[bytes], columns: Columns) -> Iterator[Decoded]:
    with suppress(Refused):
        table = tables.read(stream, "", required=(), optional=columns, faults=Faults())
        for line, cells in table.rows:
            values = []
            for column, text in zip(table.columns, cells, strict=True):
                name, ref = columns[column]
                values.append(Value(ref, name, text, decoding.meaning(ref, text)))
            yield Decoded(line, ",".join(cells), fields=values)


def _described(records: Sequence[Decoded], distributor_mpid: str) -> list[Decoded]:
    codes = {(one.ref, one.text) for record in records for one in record.fields if one.text}
    words: dict[Code, str] = {}
    for describe in DESCRIBERS:
        words |= describe(distributor_mpid, codes)

    def described(one: Value) -> Value:
        return one._replace(meaning=one.meaning or words.get((one.ref, one.text), ""))

    return [record._replace(fields=list(map(described, record.fields))) for record in records]


def _with_faults(records: Sequence[Decoded], faults: Iterable[str]) -> list[Decoded]:
    at = defaultdict(list)
    for match in filter(None, map(_PLACED.fullmatch, faults)):
        at[int(match[1])].append(match[2].removesuffix("."))
    return [one._replace(faults=[*dict.fromkeys([*one.faults, *at[one.line]])]) for one in records]
