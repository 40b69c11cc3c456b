"""The PostgreSQL features that Django's ORM lacks."""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import chain, islice
from typing import Any, TypeVar

from django.db import connection, migrations, models, transaction

T = TypeVar("T")

NULL = "\\N"
_ESCAPES = str.maketrans({"\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r"})
# Where `copy` leaves each statement and its text, for a `background.Copier` to send.
HELD_COPIES: ContextVar[list[tuple[str, str]] | None] = ContextVar("held", default=None)


def chunks(values: Iterable[T], size: int) -> Iterator[list[T]]:
    iterator = iter(values)
    while chunk := list(islice(iterator, size)):
        yield chunk


def cell(value: object) -> str:
    """One value in COPY's text format."""
    if value is None:
        return NULL
    text = str(value)
    return text if text.isprintable() and "\\" not in text else text.translate(_ESCAPES)


def line(*values: object) -> str:
    return "\t".join(map(cell, values))


def copy(table: str, columns: Iterable[str], lines: Iterable[str]) -> None:
    """COPY lines made by `line` into a table. They must not query the database as they come."""
    batches = chunks(lines, 2000)
    batch = next(batches, None)
    if not batch:
        return
    names = ", ".join(f'"{column}"' for column in columns)
    statement = f"COPY {table} ({names}) FROM STDIN"
    if (held := HELD_COPIES.get()) is not None:
        held.append((statement, "\n".join(chain(batch, *batches, [""]))))
        return
    with (
        connection.cursor() as cursor,
        connection.wrap_database_errors,
        cursor.copy(statement) as stream,
    ):
        while batch:
            stream.write("\n".join(batch) + "\n")
            batch = next(batches, None)


def execute(sql: str, params: Sequence[Any] | None = None) -> int:
    with connection.cursor() as cursor:
        cursor.execute(sql, params)
        return int(cursor.rowcount)


def fetch(sql: str, params: Sequence[Any] | None = None) -> list[tuple[Any, ...]]:
    with connection.cursor() as cursor:
        cursor.execute(sql, params)
        return list(cursor.fetchall())


def stream(sql: str, params: Sequence[Any] | None = None) -> Iterator[tuple[Any, ...]]:
    """Read through a server-side cursor, so that the result is never all in memory."""
    with connection.chunked_cursor() as cursor:
        cursor.execute(sql, params)
        while rows := cursor.fetchmany(5000):
            yield from rows


def numbers(values: Iterable[int | str]) -> str:
    """A parameter for `%s::bigint[]`, far quicker to send than a list."""
    return "{" + ",".join(map(str, values)) + "}"


def reserve_ids(model: type[models.Model], count: int) -> list[int]:
    """Take primary keys in rising order, for rows that others must name before they exist."""
    if not count:
        return []
    rows = fetch(
        "SELECT nextval((SELECT pg_get_serial_sequence(%s, 'id')::regclass))"
        " FROM generate_series(1, %s)",
        [model._meta.db_table, count],
    )
    return sorted(row[0] for row in rows)


@contextmanager
def snapshot() -> Iterator[None]:
    """Make several queries see the database as it stood at one moment."""
    outermost = not connection.in_atomic_block
    with transaction.atomic(savepoint=False):
        if outermost:
            execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
        yield


@contextmanager
def aside() -> Iterator[Callable[[str, Sequence[Any]], None]]:
    """Yields a way to run statements that commit at once, whatever transaction is open."""
    other = connection.copy()

    def run(sql: str, params: Sequence[Any]) -> None:
        with other.cursor() as cursor:
            cursor.execute(sql, params)

    try:
        yield run
    finally:
        other.close()


@contextmanager
def scratch_table(name: str, columns: str) -> Iterator[str]:
    """A table that only this connection sees, for work too large to hold in memory."""
    with transaction.atomic():
        execute(f"CREATE TEMPORARY TABLE {name} ({columns})")
        yield name
        if not transaction.get_rollback():
            execute(f"DROP TABLE {name}")


def lock(name: str) -> None:
    """Wait for a named lock, and hold it until the transaction ends."""
    execute("SELECT pg_advisory_xact_lock(%s)", [_lock_number(name)])


@contextmanager
def claim(name: str, *, wait: bool) -> Iterator[bool]:
    """Hold a named lock across transactions. It goes with the connection if the process dies."""
    number = _lock_number(name)
    if wait:
        execute("SELECT pg_advisory_lock(%s)", [number])
    elif not fetch("SELECT pg_try_advisory_lock(%s)", [number])[0][0]:
        yield False
        return
    try:
        yield True
    finally:
        if connection.is_usable():
            execute("SELECT pg_advisory_unlock(%s)", [number])


def _lock_number(name: str) -> int:
    return int.from_bytes(hashlib.sha256(name.encode()).digest()[:8], signed=True)


def append_only(*tables: str) -> migrations.RunSQL:
    """A migration step after which the database refuses to alter or remove these tables' rows."""
    return migrations.RunSQL(
        [
            f"CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {table}"
            " FOR EACH STATEMENT EXECUTE FUNCTION smrs_append_only()"
            for table in tables
        ],
        [f"DROP TRIGGER append_only ON {table}" for table in tables],
    )
