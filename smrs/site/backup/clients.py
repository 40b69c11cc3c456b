"""Running PostgreSQL's own `pg_dump`, `pg_restore` and `psql` on the installation's database."""

import os
import re
import subprocess
import tempfile
from collections.abc import Generator, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any, cast

from django.db import connection
from psycopg import conninfo, pq

from smrs.core import db
from smrs.core.errors import Refused, printable
from smrs.site import postgres, programs
from smrs.site.backup import archive

_NEEDED = ("pg_dump", "pg_restore", "psql")
# Who owns and may read the tables is for the new database to say.
_PORTABLE = "owner privileges comments tablespaces publications subscriptions".split()


def server_major() -> int:
    return int(db.fetch("SHOW server_version_num")[0][0]) // 10_000


def dump(snapshot: str) -> Generator[bytes, None, None]:
    """Raises `Refused` at the end, if it was not whole."""
    options = "--format=custom", "--compress=1", "--no-blobs", f"--snapshot={snapshot}"
    # Nobody stays logged in to a restored copy.
    command = [_folder() / "pg_dump", *options, "--exclude-table-data=django_session", *_target()]
    with _running(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE) as process:
        yield from archive.chunks_of(cast(IO[bytes], process.stdout))


def load(chunks: Iterable[bytes], then: str) -> None:
    """A dump and then more SQL, in one transaction: if anything stops it, nothing is left."""
    folder = _folder()
    psql = [folder / "psql", "--no-psqlrc", "--quiet", "--set=ON_ERROR_STOP=1", *_target()]
    unpack = [folder / "pg_restore", "--file=-", *(f"--no-{one}" for one in _PORTABLE)]
    with _running(psql, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL) as session:
        sql = cast(IO[bytes], session.stdin)
        sql.write(b"BEGIN;\n")
        sql.flush()
        with _running(unpack, stdin=subprocess.PIPE, stdout=sql) as unpacking:
            cast(IO[bytes], unpacking.stdin).writelines(chunks)
        sql.write(f"RESET search_path;\n{then}\nCOMMIT;\n".encode())


@contextmanager
def _running(command: list[Any], **streams: Any) -> Iterator[subprocess.Popen[bytes]]:
    """Raises `Refused` with what the program said, if it fails."""
    # In the environment, since anyone may read a command line.
    password = connection.settings_dict.get("PASSWORD")
    variables = os.environ | ({"PGPASSWORD": password} if password else {})
    with tempfile.TemporaryFile("w+", errors="replace") as log:
        process = subprocess.Popen(command, env=variables, stderr=log, **streams)
        upstream = None
        try:
            with suppress(BrokenPipeError):  # It has stopped, and says why.
                yield process
        except Refused as refusal:  # Perhaps only because this one stopped reading.
            upstream = refusal
        except BaseException:
            process.kill()
            raise
        finally:
            for pipe in filter(None, (process.stdin, process.stdout)):
                with suppress(BrokenPipeError):
                    pipe.close()
            process.wait()
        if process.returncode:
            log.seek(0)
            said = [printable(line)[:300] for line in log.read().splitlines()[-6:]]
            raise Refused(f"{command[0].name} failed:", said)
        if upstream:
            raise upstream


def _target() -> list[str]:
    known = {option.keyword.decode() for option in pq.Conninfo.get_defaults()} - {"password"}
    given = {k: v for k, v in connection.get_connection_params().items() if k in known}
    return ["--no-password", f"--dbname={conninfo.make_conninfo(**given)}"]


def _folder() -> Path:
    """Programs of the server's own major version. Others write what it may not read."""
    wanted = server_major()
    for program in programs.candidates("pg_dump", *postgres.USUAL_FOLDERS):
        if all(_major(program.with_name(name)) == wanted for name in _NEEDED):
            return program.parent
    return programs.fetch("postgresql", str(wanted))


def _major(program: Path) -> int:
    try:
        answer = subprocess.run([program, "--version"], capture_output=True, text=True).stdout
    except OSError:
        return 0
    found = re.search(r"\) (\d+)", answer)
    return int(found[1]) if found else 0
