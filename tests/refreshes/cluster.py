"""An installation run as separate processes: a web server, two Celery workers and beat."""

import json
import os
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager, suppress
from http.client import HTTPConnection
from itertools import count

import psycopg
from celery import Celery

from registration.sandbox import market
from smrs.core import db, work
from tests import factories, harness
from tests.harness import eventually

AFTER_CUT_OFF = "2026-06-15T16:00"  # The workers' clock. The web server's stands at 10:00.
PARTIES = ("ALFA:X", "NDAA:B")
WORKERS = ("one", "two")
_CELERY = ("celery", "--quiet", "--app=smrs.site.celery")
_WEB = ("--no-control-socket", "--log-level=warning", "smrs.site.wsgi")


class Cluster:
    def __init__(self, smrs, redis):
        self.smrs, self.redis, self.processes, self._numbers = smrs, redis, {}, count(1)
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.database = self.session()
        self.celery = Celery(broker=redis.url, set_as_current=False)

    def start(self):
        smrs = self.smrs
        market.write_release(smrs.folder / "mdd", "DEMO", "99")
        rows = (factories.row(number) for number in range(1, 21))
        (smrs.folder / "register.csv").write_text(factories.table(*rows))
        smrs("init", "--mpid", "DEMO", "--distributor-id", "99", "--sandbox")
        self._spawn("web", "gunicorn", f"--bind=fd://{self.listener.fileno()}", *_WEB)
        smrs("mdd", "load", "mdd")
        smrs("register", "import", "register.csv")
        self._spawn("beat", *_CELERY, "beat")
        for name in WORKERS:
            self.start_worker(name)
        self.keys = {party: smrs("parties", "key", party).out.strip() for party in PARTIES}
        smrs("settings", "set", "full_refreshes_in_period", 20, "--reason", "Test")

    def start_worker(self, name):
        """Each has one process, so that a build occupies the whole of it."""
        # The name labels its database sessions too.
        options = "--concurrency=1", f"--hostname={name}@test"
        self._spawn(name, *_CELERY, "worker", *options, SMRS_NOW=AFTER_CUT_OFF, PGAPPNAME=name)

    def _spawn(self, name, *command, **variables):
        with (self.smrs.folder / f"{name}.log").open("a") as log:
            self.processes[name] = subprocess.Popen(
                [sys.executable, "-P", "-m", *command],
                env=self.smrs.variables | variables,
                cwd=self.smrs.folder,
                stdout=log,
                stderr=log,
                pass_fds=[self.listener.fileno()],
                start_new_session=True,
            )

    def kill(self, name):
        with suppress(ProcessLookupError):
            os.killpg(self.processes[name].pid, signal.SIGKILL)
        self.processes.pop(name).wait()

    def stop(self):
        for name in list(self.processes):
            self.kill(name)
        for one in self.listener, self.database, self.celery:
            one.close()

    def log(self, name):
        return (self.smrs.folder / f"{name}.log").read_text()

    def session(self):
        return psycopg.connect(self.smrs.variables["DATABASE_URL"], autocommit=True)

    def column(self, sql, *values):
        return [row[0] for row in self.database.execute(sql, values or None)]

    def call(self, party, route, body=None):
        connection = HTTPConnection(*self.listener.getsockname(), timeout=60)
        headers = {
            "Authorization": f"Bearer {self.keys[party]}",
            "Content-Type": "application/json",
        }
        text = json.dumps(body) if isinstance(body, dict) else body
        connection.request("GET" if body is None else "POST", f"/api/v1/{route}/", text, headers)
        with connection.getresponse() as response:
            answer = json.load(response)
        connection.close()
        assert response.status < 300, answer
        return answer

    def send_change(self):
        """ALFA de-energises its next point. Returns the MPAN, and a test of the answer."""
        number = next(self._numbers)
        mpan, file_id = factories.mpan(number), f"FILE{number}"
        change = factories.change(mpan=mpan, energisation_status="D")
        self.call("ALFA:X", "files", factories.d0205(change, file_id=file_id))
        accepted = f"|{file_id}|1|1|0"
        return mpan, lambda: any(accepted in one for file in self.sent() for one in file.records)

    def sent(self):
        return harness.delivered(self.smrs.home / "gateway")

    def deliver(self, *steps, times=1):
        """Put tasks straight on their queues, all with one id, as a broker repeats one."""
        with self.celery.connection_for_write() as broker:
            for name in steps * times:
                where = {"queue": work.steps()[name].queue, "connection": broker}
                self.celery.send_task("smrs.step", [name], task_id=name, **where)

    def waiter_on(self, session):
        """The worker that waits for one of that session's locks, once there is one."""
        sql = "SELECT application_name FROM pg_stat_activity WHERE %s = ANY(pg_blocking_pids(pid))"
        return eventually(lambda: self.column(sql, session.info.backend_pid))[0]

    @contextmanager
    def held_build(self, party, *, at_its_end):
        """Ask for a Full Refresh, and yield the worker that is stuck in building it.

        That is after its draft or, `at_its_end`, with its file numbered but not committed.
        """
        [number] = self.column("SELECT coalesce(max(id), 0) + 1 FROM refreshes_request")
        with self.session() as gate, self.session() as last:
            gate.execute("SELECT pg_advisory_lock(%s)", [db._lock_number(f"request {number}")])
            assert self.call(party, "requests/full-refresh", {})["id"] == number
            builder = self.waiter_on(gate)
            if at_its_end:
                last.execute("BEGIN")
                last.execute("SELECT FROM refreshes_request WHERE id = %s FOR SHARE", [number])
                gate.close()
                self.waiter_on(last)
            yield builder
