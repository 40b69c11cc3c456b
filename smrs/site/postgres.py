"""The private PostgreSQL: one server in one folder, reached only through a private socket."""

import hashlib
import os
import pwd
import re
import shutil
import socket
import stat
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

from smrs.core.errors import Refused
from smrs.site import programs, tuning

NAME = "smrs"  # Of both the database and its owner.
OLDEST_MAJOR = 14
FETCHED_MAJOR = 17
_SOCKET = ".s.PGSQL.5432"
USUAL_FOLDERS = (
    "/usr/lib/postgresql/*/bin",
    "/usr/pgsql-*/bin",
    "/opt/homebrew/opt/postgresql*/bin",
    "/usr/local/opt/postgresql*/bin",
)
_CONFIGURATION = """\
# Rewritten at each start. Put your own settings after the include in postgresql.conf.
listen_addresses = ''
port = 5432
unix_socket_directories = '{socket_folder}'
timezone = 'UTC'
"""


class PrivateServer:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.data = folder / "data"
        self._handles: tuple[int, ...] = ()

    @cached_property
    def socket_folder(self) -> Path:
        beside = self.folder / "socket"
        # A socket's path has about 100 bytes, and lists of them are split at commas and spaces.
        if re.fullmatch(r"[\w/.-]{1,85}", str(beside), re.ASCII):
            return beside
        return Path("/tmp", f"smrs-{hashlib.sha256(bytes(self.folder)).hexdigest()[:20]}")

    def settings(self) -> dict[str, Any]:
        return {
            "ENGINE": "django.db.backends.postgresql",
            "HOST": str(self.socket_folder),
            "PORT": 5432,
            "NAME": NAME,
            "USER": NAME,
        }

    def is_running(self) -> bool:
        with socket.socket(socket.AF_UNIX) as probe:
            return probe.connect_ex(str(self.socket_folder / _SOCKET)) == 0

    def start(self) -> None:
        """Create the cluster if need be, and start it unless it is running."""
        self._make_private(self.folder)
        with programs.exclusively(self.folder.with_suffix(".lock")):
            self._make_private(self.socket_folder)
            if self.is_running():
                return
            with self._reach() as folder:
                if not self.data.exists():
                    self._create(folder)
                self._configure(folder)
                self._control(folder, "start", "--wait", "--timeout=600")

    def stop(self) -> bool:
        """Returns whether it was running."""
        if not self.is_running():
            return False
        with programs.exclusively(self.folder.with_suffix(".lock")), self._reach() as folder:
            self._control(folder, "stop", "--wait", "--timeout=600", "--mode=fast")
        return True

    def _create(self, folder: Path) -> None:
        # Built under another name, so that an interrupted first run leaves nothing half made.
        shutil.rmtree(self.folder / "new", ignore_errors=True)
        options = ["--auth=trust", "--encoding=UTF8", "--locale=C", f"--username={NAME}"]
        self._run(folder / "new", "initdb", *options)
        self._run(folder / "new", "postgres", "--single", "postgres", sql=f"CREATE DATABASE {NAME}")
        with self._open("new/postgresql.conf", os.O_APPEND) as configuration:
            configuration.write("include 'smrs.conf'\n")
        (self.folder / "new").rename(self.data)

    def _configure(self, folder: Path) -> None:
        inside = self.socket_folder.parent == self.folder
        tuned = tuning.settings(tuning.memory_mb())
        with self._open("data/smrs.conf", os.O_TRUNC) as configuration:
            socket_folder = folder / "socket" if inside else self.socket_folder
            configuration.write(_CONFIGURATION.format(socket_folder=socket_folder))
            configuration.writelines(f"{name} = {value}\n" for name, value in tuned.items())

    def _control(self, folder: Path, *arguments: str) -> None:
        self._run(folder / "data", "pg_ctl", *arguments)

    def _run(self, data: Path, program: str, *arguments: str, sql: str = "") -> None:
        # The server inherits pg_ctl's output, so that must be the log and never our caller's pipe.
        with self._open("log", os.O_APPEND) as log:
            start = log.seek(0, os.SEEK_END)
            status = self._as_owner(
                [self._programs / program, *arguments],
                env={"PGDATA": str(data), "PATH": os.defpath, "LC_ALL": "C"},
                input=sql,
                stdout=log,
                stderr=log,
            ).returncode
        if status:
            with (self.folder / "log").open(errors="replace") as log:
                log.seek(start)
                raise Refused(
                    f"The private PostgreSQL in {self.folder} failed at {program}:",
                    log.read().splitlines()[-10:],
                )

    def _as_owner(self, command: list[Any], **options: Any) -> subprocess.CompletedProcess[str]:
        if programs.is_root():
            options |= {"user": self._owner.pw_uid, "group": self._owner.pw_gid, "extra_groups": []}
        return subprocess.run(
            command, cwd="/", text=True, start_new_session=True, pass_fds=self._handles, **options
        )

    @contextmanager
    def _reach(self) -> Iterator[Path]:
        """The path by which the server's user gets to our folder."""
        if not programs.is_root() or not self._as_owner(["test", "-x", self.folder]).returncode:
            yield self.folder
            return
        if not Path("/proc/self/fd").is_dir():
            raise Refused(
                f"PostgreSQL runs as {self._owner.pw_name}, who cannot reach {self.folder}."
                " Set SMRS_HOME to a folder outside root's own."
            )
        # The folders above are not ours to loosen, so hand the server its own one, already open.
        handle = os.open(self.folder, os.O_RDONLY | os.O_DIRECTORY)
        self._handles = (handle,)
        try:
            yield Path(f"/proc/self/fd/{handle}")
        finally:
            self._handles = ()
            os.close(handle)

    @cached_property
    def _owner(self) -> pwd.struct_passwd:
        """PostgreSQL refuses to run as root, so root borrows an existing unprivileged user."""
        if self.folder.exists() and (uid := self.folder.stat().st_uid):
            return pwd.getpwuid(uid)
        for name in ("postgres", "_postgres", "nobody"):
            try:
                return pwd.getpwnam(name)
            except KeyError:
                continue
        raise Refused("There is no user postgres or nobody to run PostgreSQL. Set DATABASE_URL.")

    @cached_property
    def _programs(self) -> Path:
        """Programs of the major version that made the data, which no other can open."""
        recorded = self.data / "PG_VERSION"
        wanted = int(recorded.read_text()) if recorded.exists() else None
        for program in programs.candidates("pg_ctl", *USUAL_FOLDERS):
            major = self._major_version(program.with_name("postgres"))
            if major == wanted or (wanted is None and major >= OLDEST_MAJOR):
                return program.parent
        folder = programs.fetch("postgresql", str(wanted or FETCHED_MAJOR))
        if not self._major_version(folder / "postgres"):
            raise Refused(
                f"PostgreSQL's user cannot run {folder}. Set SMRS_CACHE to another folder."
            )
        return folder

    def _major_version(self, postgres: Path) -> int:
        try:
            answer = self._as_owner([postgres, "--version"], capture_output=True).stdout
        except OSError:
            return 0
        match = re.search(r"\) (\d+)", answer)
        return int(match[1]) if match else 0

    def _make_private(self, folder: Path) -> None:
        owner = self._owner.pw_uid if programs.is_root() else os.geteuid()
        folder.mkdir(mode=0o700, exist_ok=True)
        found = folder.stat() if folder == self.folder else folder.lstat()
        if not stat.S_ISDIR(found.st_mode) or found.st_uid not in (owner, os.geteuid()):
            raise Refused(f"{folder} belongs to another user. Run as that user, or remove it.")
        if found.st_uid != owner:
            os.chown(folder, owner, self._owner.pw_gid)
        if found.st_mode & 0o077:
            folder.chmod(0o700)

    def _open(self, name: str, flag: int) -> Any:
        """Open a file of the server's for writing, never through a link that its user made."""
        flags = os.O_WRONLY | os.O_CREAT | os.O_NOFOLLOW | flag
        handle = os.open(self.folder / name, flags, 0o600)
        if programs.is_root():
            os.fchown(handle, self._owner.pw_uid, self._owner.pw_gid)
        return os.fdopen(handle, "w")
