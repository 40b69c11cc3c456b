"""Every fault of a load, however many: counted by kind, and written beside its row."""

import re
import sqlite3
from collections.abc import Collection, Iterator, Mapping
from itertools import groupby
from operator import itemgetter
from typing import IO, NamedTuple, Self

from smrs.core import tables
from smrs.core.errors import FAULTS_SHOWN, Faults, place

_QUOTED = re.compile(r"(?<![\w'])'.*'(?![\w'])")
# Dates, MPANs, participant ids, serial numbers and other lines.
_PARTICULARS = re.compile(
    r"\d{4}-\d\d-\d\d|(?<=line )\d+|\b(?!(MPAN|MHHS|LLFC|SMDR)\b)[A-Z0-9]{4,}\b"
)


class Kind(NamedTuple):
    source: str
    text: str
    count: int  # type: ignore[assignment]
    first_line: int
    is_warning: bool


class FaultLog(Faults):
    """They are kept in a scratch file, so they cost no memory and outlast a rollback."""

    def __init__(self, *, keeps_warnings: bool = True) -> None:
        super().__init__()
        self._keeps_warnings = keeps_warnings
        self._store = sqlite3.connect("")  # With no name, it goes when it is closed.
        self._store.execute("CREATE TABLE log (source, line, is_warning, kind, cause)")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._store.close()

    def add(self, line: int, cause: str, source: str = "") -> None:
        super().add(line, cause, source)
        self._keep(source, line, False, _kind_of(cause), cause)

    def warn(self, line: int, message: str, source: str = "") -> None:
        """It refuses nothing. Equal messages are one kind."""
        if self._keeps_warnings:
            self._keep(source, line, True, message, message)

    def sources(self) -> list[str]:
        """The files that have any fault or warning."""
        return [one for (one,) in self._store.execute("SELECT DISTINCT source FROM log ORDER BY 1")]

    def kinds(self) -> Iterator[Kind]:
        """Faults before warnings, and the commonest first."""
        for *kind, is_warning in self._store.execute(
            "SELECT source, kind, count(*), min(line), is_warning FROM log"
            " GROUP BY source, is_warning, kind ORDER BY 5, 3 DESC, 1, 4, 2"
        ):
            yield Kind._make([*kind, bool(is_warning)])

    def grouped(self) -> list[str]:
        """A line for each of the commonest kinds of fault. Warnings are left out."""
        lines: list[str] = []
        shown = 0
        for one in self.kinds():
            if one.is_warning or len(lines) == FAULTS_SHOWN:
                break
            lines.append(
                f"{one.count:,} x {one.text} (first at {place(one.source, one.first_line)})"
            )
            shown += one.count
        return lines + [f"... and {self.count - shown:,} of other kinds"] * (self.count > shown)

    def write_copy(
        self,
        out: tables.Writable,
        stream: IO[bytes],
        name: str,
        columns: Collection[str],
        aliases: Mapping[str, str] | None = None,
    ) -> int:
        """Write a table again, with each row's faults in front. Once corrected, it can be loaded
        in the first one's place. Returns the number of rows marked."""
        stream.seek(0)
        header, rows = tables.as_saved(stream, name, [*columns, *(aliases or ())])
        marked = 0

        def annotated() -> Iterator[list[object]]:
            nonlocal marked
            marks = self._marks(name)
            mark = next(marks, None)
            for line, cells, is_above_header in rows:
                while mark and mark[0] < line:
                    mark = next(marks, None)
                if mark and mark[0] == line:
                    marked += 1
                    yield [*mark[1:], line, *cells]
                elif not is_above_header:
                    yield ["", "", line, *cells]

        out.write("\ufeff")  # Or a spreadsheet would misread any accents, and save them so.
        tables.write(out, [*tables.FAULT_COLUMNS, *header], annotated())
        return marked

    def _keep(self, *row: object) -> None:
        self._store.execute("INSERT INTO log VALUES (?, ?, ?, ?, ?)", row)

    def _marks(self, source: str) -> Iterator[tuple[int, str, str]]:
        """In order, each line with all its faults, and the commonest kind among them."""
        found = self._store.execute(
            "SELECT line, is_warning, kind, cause, count(*) OVER (PARTITION BY is_warning, kind)"
            " FROM log WHERE source = ? ORDER BY 1, 2, 5 DESC, rowid",
            [source],
        )
        for line, rows in groupby(found, itemgetter(0)):
            own = [
                (f"{'Warning: ' * is_warning}{cause}", f"{'Warning: ' * is_warning}{kind} ({n:,})")
                for _, is_warning, kind, cause, n in rows
            ]
            yield line, "; ".join(cause for cause, _ in own), own[0][1]


def _kind_of(cause: str) -> str:
    """The cause without what is particular to its row."""
    without_value, quotes = _QUOTED.subn("...", cause)
    return without_value if quotes else _PARTICULARS.sub("...", cause)
