"""The servers behind a test that runs the real command."""

import socket
import subprocess
import uuid
from contextlib import contextmanager

import psycopg

from smrs.site import programs


@contextmanager
def empty_database(postgres):
    """Yields its URL."""
    name = f"smrs_{uuid.uuid4().hex}"
    server = f"host={postgres.socket_folder} user=smrs dbname=postgres"
    with psycopg.connect(server, autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name}")
        try:
            yield f"postgresql://smrs@/{name}?host={postgres.socket_folder}"
        finally:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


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
