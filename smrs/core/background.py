"""Letting PostgreSQL store one chunk while Python prepares the next, in the same transaction."""

from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from django.db import connection

from smrs.core import db


class Copier:
    """Nothing that it holds can be read until after the `wait` that follows its `start`."""

    def __init__(self, thread: ThreadPoolExecutor) -> None:
        self._thread = thread
        self._held: list[tuple[str, str]] = []
        self._running: Future[None] | None = None

    @contextmanager
    def holding(self) -> Iterator[None]:
        """Within this, `db.copy` sends nothing."""
        token = db.HELD_COPIES.set(self._held)
        try:
            yield
        finally:
            db.HELD_COPIES.reset(token)

    def start(self) -> None:
        """Send what is held, in order. Any other query meanwhile waits for the connection."""
        self.wait()
        held, self._held = self._held, []
        self._running = self._thread.submit(_send, connection.connection, held)

    def wait(self) -> None:
        running, self._running = self._running, None
        if running:
            with connection.wrap_database_errors:
                running.result()


@contextmanager
def copier() -> Iterator[Copier]:
    """If the block ends well, all that was held has been sent."""
    assert connection.in_atomic_block, "What is sent late must be undone with the rest."
    with ThreadPoolExecutor(1) as thread:
        own = Copier(thread)
        try:
            yield own
            own.start()
        finally:
            own.wait()  # Its failure is the cause of any that the block has met since.


def _send(driver: Any, copies: list[tuple[str, str]]) -> None:
    for statement, text in copies:
        with driver.cursor() as cursor, cursor.copy(statement) as stream:
            stream.write(text)
