"""Records every write of `smrs receive FILE` and `smrs work`, for the floor, and keeps none."""

import io
import os
import pickle
import re
import sys
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import IO, Any

import django

_WRITE = re.compile(r"\s*(INSERT|UPDATE|DELETE)\b|\s*WITH taken AS \(\s*(DELETE.*?)RETURNING", re.S)
_SEQUENCES = "SELECT sequencename, last_value FROM pg_sequences"


class Recorder:
    """Each entry is a statement with any data for it to COPY, or None for a commit."""

    def __init__(self, out: IO[bytes], connection: Any, copy: Callable[..., None]) -> None:
        self._out, self._connection, self._copy, self._is_dirty = out, connection, copy, False

    def __call__(self, execute: Any, sql: str, params: Any, many: bool, context: Any) -> Any:
        if _WRITE.match(sql):
            whole = self._connection.ops.compose_sql(sql, params) if params else sql
            # Taking notices from the queue also reads them, which the floor is spared.
            self._add(_WRITE.match(whole)[2] or whole)  # type: ignore[index]
        elif sql.startswith("RELEASE") and len(self._connection.savepoint_ids) == 0:
            self.commit()
        return execute(sql, params, many, context)

    def copy(self, table: str, columns: Iterable[str], lines: Iterable[str]) -> None:
        columns, lines = list(columns), list(lines)
        if lines:
            names = ", ".join(f'"{column}"' for column in columns)
            self._add(f"COPY {table} ({names}) FROM STDIN", "".join(f"{one}\n" for one in lines))
        self._copy(table, columns, lines)

    def commit(self) -> None:
        if self._is_dirty:
            pickle.dump(None, self._out)
        self._is_dirty = False

    def _add(self, statement: str, data: str = "") -> None:
        pickle.dump((statement, data.encode()), self._out)
        self._is_dirty = True
        if len(self._connection.atomic_blocks) == 1:
            self.commit()


def record(path: str, out: IO[bytes]) -> None:
    from django.conf import settings
    from django.core.management import call_command
    from django.db import connection, transaction

    from smrs.core import db

    recorder, sequences = Recorder(out, connection, db.copy), db.fetch(_SEQUENCES)
    db.copy = recorder.copy  # type: ignore[assignment]
    with tempfile.TemporaryDirectory() as gateway, transaction.atomic():
        settings.SMRS_GATEWAY = Path(gateway)
        with connection.execute_wrapper(recorder):
            for command in (["receive", path], ["work"]):
                call_command(*command, stdout=io.StringIO())
        recorder.commit()
        transaction.set_rollback(True)
    # Rows that take the next id must take the same ones again. Afterwards all must move on.
    reached = db.fetch(_SEQUENCES)
    for name, last in sequences:
        db.execute("SELECT setval(%s, %s, %s)", [name, last or 1, last is not None])
    moves = (f"setval('{name}', {last})" for name, last in reached if last)
    pickle.dump((f"SELECT {', '.join(moves)}", b""), out)
    db.execute("VACUUM gateway_waitingnotice, gateway_cssmessage")  # Of what was rolled back.


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "smrs.site.settings"
    django.setup()
    with Path(sys.argv[2]).open("wb") as recording:
        record(sys.argv[1], recording)
