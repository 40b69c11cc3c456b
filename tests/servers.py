"""The servers behind a test that runs the real command."""

import socket
import subprocess
import uuid
from contextlib import contextmanager
from urllib.parse import urlsplit

import psycopg
from django.db import connection

from smrs.site import programs

MIGRATED = "migrated"  # A template, since migrating takes longer than most tests do.


def administer(postgres):
    server = f"host={postgres.socket_folder} user=smrs dbname=postgres"
    return psycopg.connect(server, autocommit=True)


@contextmanager
def empty_database(postgres):
    """Yields its URL. It has no rows, but has the tables if another test has already made them."""
    name = f"smrs_{uuid.uuid4().hex}"
    with administer(postgres) as admin:
        is_made = admin.execute("SELECT FROM pg_database WHERE datname = %s", [MIGRATED]).rowcount
        admin.execute(f"CREATE DATABASE {name} TEMPLATE {MIGRATED if is_made else 'template1'}")
        try:
            yield f"postgresql://smrs@/{name}?host={postgres.socket_folder}"
        finally:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


@contextmanager
def connected_to(url):
    """Point this process at one of those databases, outside any test's transaction."""
    before = connection.settings_dict["NAME"]
    connection.close()
    connection.settings_dict["NAME"] = urlsplit(url).path.lstrip("/")
    try:
        yield
    finally:
        connection.close()
        connection.settings_dict["NAME"] = before


class Redis:
    """A real one, on loopback. It saves nothing, so it always starts empty."""

    def __init__(self, folder):
        found = next(programs.candidates("redis-server"), None)
        self.program = found or programs.fetch("redis-server", "7") / "redis-server"
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.folder, self.url = folder, f"redis://127.0.0.1:{self.port}/0"

    def start(self):
        # Debian's is a link to a program that looks at the name by which it was run.
        command = ["redis-server", "--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]
        self.process = subprocess.Popen(
            command, executable=self.program, cwd=self.folder, stdout=subprocess.PIPE
        )
        assert any(b"Ready to accept" in line for line in self.process.stdout)

    def stop(self):
        with self.process:
            self.process.kill()
