"""Having PostgreSQL fetch the next chunk's points from disk while this chunk is decided.

It reads on a connection of its own, locks no point, and its answers are thrown away. So it can
alter only how long the real read takes.
"""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from itertools import chain, pairwise
from typing import TypeVar

from django.db import DatabaseError, connection
from django.db.backends.base.base import BaseDatabaseWrapper

from smrs.core import db
from smrs.register import rows
from smrs.register.models import Change

T = TypeVar("T")

_KEYS = {
    rows.POINT_TABLE: "mpan",
    Change._meta.db_table: "point_id",
    **{part.table: "point_id" for part in rows.PARTS},
}
# Asking for a row's place makes PostgreSQL visit it, where an index alone could count it.
_VISIT = " UNION ALL ".join(
    f"SELECT count(ctid) FROM {table} WHERE {key} = ANY(%(mpans)s::bigint[])"
    for table, key in _KEYS.items()
)


def over(chunks: Iterable[T], named: Callable[[T], Iterable[str | int | None]]) -> Iterator[T]:
    """The same chunks. `named` gives the MPANs of one, and is not asked for the first."""
    other = connection.copy()
    other.inc_thread_sharing()
    visit: Future[None] | None = None
    try:
        with ThreadPoolExecutor(1) as thread:
            for chunk, following in pairwise(chain(chunks, [None])):
                if following is not None and (not visit or visit.done()):
                    visit = thread.submit(_visit, other, db.numbers(filter(None, named(following))))
                assert chunk is not None
                yield chunk
    finally:
        other.close()


def _visit(other: BaseDatabaseWrapper, mpans: str) -> None:
    # The server may have no connection to spare, and nothing depends on this one.
    with suppress(DatabaseError), other.cursor() as cursor:
        settings = "SET LOCAL lock_timeout = 100; SET LOCAL max_parallel_workers_per_gather = 0"
        cursor.execute(f"{settings}; {_VISIT}", {"mpans": mpans})
