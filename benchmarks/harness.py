"""Running the real commands against copies of one register, and costing them."""

import argparse
import os
import shutil
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

import psycopg

from registration.sandbox import market
from smrs.site.postgres import PrivateServer
from smrs.site.serving import WEB_OPTIONS

NOW = datetime(2026, 6, 15, 9, tzinfo=UTC)
EMPTY = "empty"
SMRS = str(Path(sys.executable).with_name("smrs"))
# A process's peak memory is never less than its parent's was, so a small parent starts each one.
_METER = """
import os, sys, time
started = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ), 0)
print("", time.perf_counter() - started, usage.ru_maxrss, file=sys.stderr)
sys.exit(bool(status))
"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float


class Bench:
    def __init__(self, folder: Path, server: PrivateServer, options: argparse.Namespace) -> None:
        self.options, self.first_day = options, 0.0  # The second is the D0205's time, once known.
        self.folder, self._server, self._database = folder, server, "smrs"
        self.out = folder / "stdout"
        self._variables: dict[str, str] = {}

    def _connect(self, database: str, **settings: str) -> psycopg.Connection:
        where: Any = {"host": str(self._server.socket_folder), "user": "smrs", "dbname": database}
        options = " ".join(f"-c {name}={value}" for name, value in settings.items())
        return psycopg.connect(**where, options=options, autocommit=True)

    def sql(self, statement: str, database: str = "postgres", **settings: str) -> Any:
        with self._connect(database, **settings) as connection:
            cursor = connection.execute(statement)
            return cursor.fetchone() if cursor.description else None

    def at_once(self, statements: Iterable[str], database: str) -> None:
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            list(pool.map(lambda statement: self.sql(statement, database), statements))

    def dump(self, table: str, path: Path, database: str) -> None:
        with (
            self._connect(database) as connection,
            connection.cursor().copy(f"COPY {table} TO STDOUT") as rows,
            path.open("wb") as out,
        ):
            out.writelines(rows)

    def settle(self) -> None:
        """So that no run pays for writing out another's pages."""
        self.sql("CHECKPOINT")

    @property
    def sent(self) -> Path:
        return self.folder / self._database / "gateway" / "out" / "dtn"

    def start(self, *command: str | Path, **streams: Any) -> subprocess.Popen[bytes]:
        variables = {
            "SMRS_HOME": str(self.folder / self._database),
            "SMRS_NOW": NOW.isoformat(),
            "DATABASE_URL": f"postgresql://smrs@/{self._database}?host={self._server.socket_folder}",
        }
        # Invented messages must never go to a CSS or a DIP that this shell is set up for.
        inherited = {k: v for k, v in os.environ.items() if k[:9] not in ("SMRS_CSS_", "SMRS_DIP_")}
        return subprocess.Popen(command, env=inherited | variables | self._variables, **streams)

    @contextmanager
    def setting(self, **variables: str) -> Iterator[None]:
        """For the commands that start meanwhile."""
        before, self._variables = self._variables, self._variables | variables
        yield
        self._variables = before

    @contextmanager
    def on(self, now: datetime) -> Iterator[None]:
        """Move the clock for the commands that start meanwhile, and do what falls due."""
        with self.setting(SMRS_NOW=now.isoformat()):
            self._skip_chores(now)
            self.run(SMRS, "work")
            yield

    @contextmanager
    def web_server(self, application: str = "smrs.site.wsgi") -> Iterator[int]:
        """Run gunicorn as `smrs serve` does, and yield its port. Requests wait until it is up."""
        with socket.create_server(("127.0.0.1", 0)) as listener:
            # gunicorn sets this too late for the first connection, whose answers would wait 40 ms.
            listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            server = self.start(
                *("env", f"SMRS_API_CALLS_A_MINUTE={10**8}", sys.executable, "-m", "gunicorn"),
                *(f"--bind=fd://{listener.fileno()}", *WEB_OPTIONS, application),
                pass_fds=[listener.fileno()],
            )
            port = listener.getsockname()[1]
        try:
            yield port
        finally:
            server.terminate()
            server.wait()

    def install(self) -> None:
        """Make the empty sandbox, `EMPTY`, that every other database starts as a copy of."""
        self.sql(f"DROP DATABASE IF EXISTS {EMPTY}")
        market.write_release(self.folder / "mdd", "DEMO", "99")
        with self.copy("installing", template="template0", keep_as=EMPTY):
            self.run(SMRS, "init", "--mpid", "DEMO", "--distributor-id", "99", "--sandbox")
            self.run(SMRS, "mdd", "load", self.folder / "mdd")
            self._skip_chores(NOW)

    def fill(self, register: Path, *options: str | Path) -> Cost:
        """Import a register file. Returns the cost."""
        return self.run(SMRS, "register", "import", register, *options)

    def _skip_chores(self, now: datetime) -> None:
        """The day's survey and seal have a queue of their own, and are no part of what is timed."""
        self.sql(
            "INSERT INTO registration_survey (distributor_id, asked_at, made_at, results)"
            f" SELECT id, '{now}', '{now}', '{{}}' FROM parties_distributor;"
            " INSERT INTO seals_seal (distributor_id, day, last_number, changes, digest, made_at)"
            f" SELECT id, '{now.date()}'::date - 1, 0, 0, '', '{now}' FROM parties_distributor"
            " ON CONFLICT DO NOTHING",
            self._database,
        )

    def answer(self, *receive: str | Path) -> Cost:
        """From file in to flow files out."""
        seconds, megabytes = zip(self.run(*receive), self.run(SMRS, "work"), strict=True)
        return Cost(sum(seconds), max(megabytes))

    def run(self, *command: str | Path, out: Path | None = None) -> Cost:
        with (out or self.out).open("w") as printed, tempfile.TemporaryFile("w+") as errors:
            meter = sys.executable, "-S", "-c", _METER
            status = self.start(*meter, *command, stdout=printed, stderr=errors).wait()
            errors.seek(0)
            if status:
                sys.exit(errors.read())
            seconds, peak = map(float, errors.read().split()[-2:])
        return Cost(seconds, peak / (2**20 if sys.platform == "darwin" else 2**10))

    @contextmanager
    def copy(self, name: str, template: str = "", keep_as: str = "") -> Iterator[None]:
        """Within this, commands run on a copy of a database: by default, the present one."""
        self.sql(f"DROP DATABASE IF EXISTS {name} WITH (FORCE)")  # An interrupted run's.
        # Since version 15 the default writes the whole copy to the log as well.
        how = " STRATEGY FILE_COPY" * (int(self.sql("SHOW server_version_num")[0]) >= 150000)
        self.sql(f"CREATE DATABASE {name} TEMPLATE {template or self._database}{how}")
        self.settle()
        before, self._database = self._database, name
        yield
        self._database = before
        shutil.rmtree(self.folder / name, ignore_errors=True)
        end = f"ALTER DATABASE {name} RENAME TO {keep_as}" if keep_as else None
        self.sql(end or f"DROP DATABASE {name} WITH (FORCE)")
