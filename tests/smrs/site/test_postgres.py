"""The private server."""

import os
import pwd
import shutil
import signal
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psycopg
import pytest

from smrs.core.errors import Refused
from smrs.site import environment, programs
from smrs.site.postgres import PrivateServer
from tests import harness


def ask(server, sql):
    where = {"host": str(server.socket_folder), "user": "smrs", "dbname": "smrs"}
    with psycopg.connect(**where, autocommit=True) as connection:
        cursor = connection.execute(sql)
        return cursor.fetchone()[0] if cursor.description else None


@pytest.fixture
def server_in():
    servers = []
    yield lambda folder: servers.append(PrivateServer(folder)) or servers[-1]
    for server in servers:
        server.stop()


def test_any_command_starts_it_and_it_stays_up_until_stopped(tmp_path, server_in):
    # Too long for a socket, with awkward characters, and under a folder that only we can enter.
    home = tmp_path / "private" / ("it's a long, long name " * 5).strip()
    home.parent.mkdir(mode=0o700)
    smrs, server = harness.Program(tmp_path, {"SMRS_HOME": str(home)}), server_in(home / "postgres")

    assert "usage" in smrs("receive", "--help").out
    assert "not running" in smrs("stop").out
    smrs("init", "--mpid", "DEMO", "--distributor-id", "99")
    assert server.is_running()
    assert "Stopped" in smrs("stop").out
    assert not server.is_running()

    assert "DEMO:R" in smrs("parties", "list").out
    assert home.parent.stat().st_mode & 0o777 == 0o700


def test_it_is_durable_private_and_records_its_version(postgres):
    assert [ask(postgres, f"SHOW {name}") for name in ("fsync", "listen_addresses")] == ["on", ""]
    assert postgres.socket_folder.stat().st_mode & 0o777 == 0o700
    assert postgres.data.stat().st_uid != 0
    major = ask(postgres, "SHOW server_version").split(".")[0]
    assert (postgres.data / "PG_VERSION").read_text().strip() == major


def test_commands_at_once_start_one_server_which_survives_a_crash(tmp_path, server_in):
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda _: server_in(tmp_path / "postgres").start(), range(3)))
    server = server_in(tmp_path / "postgres")
    ask(server, "CREATE TABLE kept AS SELECT 7")

    pid_file = server.data / "postmaster.pid"
    os.kill(int(pid_file.read_text().split()[0]), signal.SIGQUIT)
    harness.eventually(lambda: not pid_file.exists())
    server.start()

    assert ask(server, "SELECT * FROM kept") == 7


@pytest.mark.skipif(not programs.is_root(), reason="Every other test then shows this.")
def test_an_ordinary_user_runs_it_as_itself():
    user, folder = pwd.getpwnam("nobody"), Path(tempfile.mkdtemp())
    os.chown(folder, user.pw_uid, user.pw_gid)

    if not (child := os.fork()):
        try:
            os.setgid(user.pw_gid)
            os.setuid(user.pw_uid)
            server = PrivateServer(folder / "postgres")
            server.start()
            (folder / "answer").write_text(f"{server.is_running()} {server.stop()}")
        finally:
            os._exit(0)
    os.waitpid(child, 0)

    assert (folder / "answer").read_text() == "True True"
    assert (folder / "postgres" / "data").stat().st_uid == user.pw_uid
    shutil.rmtree(folder)


def test_it_fetches_the_major_version_that_made_the_data(tmp_path, monkeypatch):
    server = PrivateServer(tmp_path / "postgres")
    server.data.mkdir(parents=True)
    (server.data / "PG_VERSION").write_text("99\n")

    def fetch(package, version):
        raise Refused(f"Fetching {package} {version}")

    monkeypatch.setattr(programs, "fetch", fetch)

    with pytest.raises(Refused, match="Fetching postgresql 99"):
        server.start()


def test_the_default_home_is_one_that_the_server_can_reach(monkeypatch, tmp_path):
    monkeypatch.delenv("SMRS_HOME")
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("XDG_DATA_HOME", raising=False)

    monkeypatch.setattr(environment, "is_root", lambda: True)
    assert environment.home() == Path("/var/lib/smrs")
    monkeypatch.setattr(environment, "is_root", lambda: False)
    assert environment.home().is_relative_to(tmp_path)
