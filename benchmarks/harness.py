"""Running the real commands against copies of one register, and costing them."""

import hashlib
import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

import psycopg

from registration.sandbox import market
from smrs.site.postgres import PrivateServer
from smrs.site.serving import WEB_OPTIONS

NOW = datetime(2026, 6, 15, 9, tzinfo=UTC)
SMRS = str(Path(sys.executable).with_name("smrs"))


class Cost(NamedTuple):
    seconds: float
    megabytes: float


class Bench:
    def __init__(self, folder: Path, server: PrivateServer) -> None:
        self.folder, self._server, self._database = folder, server, "smrs"
        self.out = folder / "stdout"
        self._variables: dict[str, str] = {}

    def sql(self, statement: str, database: str = "postgres") -> Any:
        where = {"host": str(self._server.socket_folder), "user": "smrs", "dbname": database}
        with psycopg.connect(**where, autocommit=True) as connection:  # type: ignore[arg-type]
            cursor = connection.execute(statement)
            return cursor.fetchone() if cursor.description else None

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
    def web_server(self, application: str = "smrs.site.wsgi") -> Iterator[int]:
        """Run gunicorn as `smrs serve` does, and yield its port. Requests wait until it is up."""
        with socket.create_server(("127.0.0.1", 0)) as listener:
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

    def fill(self, register: Path, *options: str | Path) -> Cost:
        """Make a sandbox of a register file. Returns the cost of its import."""
        market.write_release(self.folder / "mdd", "DEMO", "99")
        self.run(SMRS, "init", "--mpid", "DEMO", "--distributor-id", "99", "--sandbox")
        self.run(SMRS, "mdd", "load", self.folder / "mdd")
        cost = self.run(SMRS, "register", "import", register, *options)
        # The day's survey of data quality is no part of what any `smrs work` is timed for.
        self.sql(
            "INSERT INTO registration_survey (distributor_id, asked_at, made_at, results)"
            f" SELECT id, '{NOW}', '{NOW}', '{{}}' FROM parties_distributor",
            self._database,
        )
        return cost

    def answer(self, *receive: str | Path) -> Cost:
        """From file in to flow files out."""
        seconds, megabytes = zip(self.run(*receive), self.run(SMRS, "work"), strict=True)
        return Cost(sum(seconds), max(megabytes))

    def run(self, *command: str | Path, out: Path | None = None) -> Cost:
        with (out or self.out).open("w") as printed, tempfile.TemporaryFile("w+") as errors:
            started = time.perf_counter()
            process = self.start(*command, stdout=printed, stderr=errors)
            _, status, usage = os.wait4(process.pid, 0)
            seconds, process.returncode = time.perf_counter() - started, status
            if status:
                errors.seek(0)
                sys.exit(errors.read())
        return Cost(seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))

    @contextmanager
    def copy(self, name: str, template: str = "smrs") -> Iterator[None]:
        self.sql(f"CREATE DATABASE {name} TEMPLATE {template}")
        self.sql("CHECKPOINT")  # So that no run pays for writing out another's pages.
        before, self._database = self._database, name
        yield
        self._database = before
        self.sql(f"DROP DATABASE {name} WITH (FORCE)")

    def result(self, accepted: int, rejected: int) -> str:
        """A digest of the register and of every file sent, once the D0172 has been checked."""
        self.run(SMRS, "register", "export", "--history")
        with self.out.open("rb") as register:
            digest = hashlib.file_digest(register, "sha256")
        counts = [0, 0]
        for path in sorted(self.sent.iterdir()):
            with path.open("rb") as file:
                for line in file:
                    digest.update(line)
                    if line.startswith(b"357|"):
                        counts = [
                            a + int(b) for a, b in zip(counts, line.split(b"|")[6:8], strict=True)
                        ]
        if counts != [accepted, rejected]:
            sys.exit(f"Expected {accepted} accepted and {rejected} rejected, but got {counts}.")
        return digest.hexdigest()
