"""One table, under its column names. Nothing else, since programs read it."""

import csv
import re
import selectors
from collections.abc import Iterable, Sequence
from typing import IO, Any

from django.db import connection
from psycopg import errors, pq

from reporting.documents import Column, Document, Query, Stamp, Table
from reporting.formats import cells
from smrs.core import db

# As `tables.write`: an apostrophe in front stops a spreadsheet from running a cell.
_FORMULA = re.compile(r"'*[=+@\t\r-]")
_BATCH = 1 << 20
_IN_SQL = {
    # The first test spares nearly every cell the pattern.
    "text": "CASE WHEN ascii({0}::text) IN (9, 13, 39, 43, 45, 61, 64)"
    " AND {0}::text ~ '^''*[=+@\t\r-]' THEN '''' || {0}::text ELSE nullif({0}::text, '') END",
    "money": "round({0}::numeric, 2)",
    "instant": "to_char({0}::timestamptz AT TIME ZONE 'Europe/London', 'YYYY-MM-DD\"T\"HH24:MI:SS')"
    " || to_char(({0}::timestamptz AT TIME ZONE 'Europe/London')"
    " - ({0}::timestamptz AT TIME ZONE 'UTC'), '+HH24:MI')",
}


def write(document: Document, stamp: Stamp, out: IO[bytes]) -> None:
    write_table(document.tables[0], out)


def write_table(table: Table, out: IO[bytes]) -> None:
    _write_rows([[column.name for column in table.columns]], out)
    if isinstance(table.rows, Query):
        _copy(table.rows, table.columns, out)
    else:
        _write_rows((map(_cell, row, table.columns) for row in table.rows), out)


def _cell(value: Any, column: Column) -> Any:
    value = cells.plain(value, column.kind)
    is_risky = column.kind not in cells.FIGURES and isinstance(value, str) and _FORMULA.match(value)
    return f"'{value}" if is_risky else value


class _Lines(list[str]):
    """Early Pythons quote a carriage return only if it ends their lines, so we take it off."""

    def write(self, line: str) -> None:
        self.append(line[:-2] + "\n")


def _write_rows(rows: Iterable[Iterable[Any]], out: IO[bytes]) -> None:
    for batch in db.chunks(rows, 2000):
        csv.writer(lines := _Lines()).writerows(batch)
        out.write("".join(lines).encode(errors="backslashreplace"))


def _copy(query: Query, columns: Sequence[Column], out: IO[bytes]) -> None:
    names = [f"c{index}" for index in range(len(columns))]
    selected = ", ".join(
        _IN_SQL.get(column.kind, "{0}").format(name)
        for name, column in zip(names, columns, strict=True)
    )
    sql = f"SELECT {selected} FROM ({query.sql}) AS listed ({', '.join(names)})"
    with (
        connection.cursor() as cursor,
        connection.wrap_database_errors,
        cursor.copy(f"COPY ({sql}) TO STDOUT (FORMAT csv)", query.params or None),
    ):
        _drain(connection.connection.pgconn, out)


def _drain(link: pq.abc.PGconn, out: IO[bytes]) -> None:
    """Take the rows from libpq itself, at a fraction of what psycopg's iterator costs for each."""
    take, batch = link.get_copy_data, bytearray()
    with selectors.DefaultSelector() as selector:
        selector.register(link.socket, selectors.EVENT_READ)
        while True:
            size, row = take(1)
            if size > 0:
                batch += row
                continue
            if size < 0 or len(batch) >= _BATCH:
                out.write(batch)
                batch = bytearray()
            if size < 0:
                break
            selector.select()
            link.consume_input()
    for result in list(iter(link.get_result, None)):
        if result.status != pq.ExecStatus.COMMAND_OK:
            raise errors.error_from_result(result)
