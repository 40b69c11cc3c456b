"""Two suppliers' files, worked by one Celery worker on Redis and then by two."""

import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from benchmarks import lanes, large
from benchmarks.figures import Figure, figure
from benchmarks.harness import Bench, Cost
from benchmarks.registers import Lane, Register
from smrs.site import programs

_CELERY = sys.executable, "-m", "celery", "--quiet", "--app", "smrs.site.celery"
_UNFINISHED = """
    SELECT (SELECT count(*) FROM gateway_inboundfile WHERE status = 'processed'),
        EXISTS (SELECT FROM gateway_waitingnotice)
        OR EXISTS (SELECT FROM gateway_outboundfile WHERE delivered_at IS NULL)
        OR EXISTS (SELECT FROM gateway_cssmessage WHERE state = 'queued')
"""
_PATIENCE = 3600


def measure(bench: Bench, points: Register, runs: int) -> list[Figure]:
    """Call it within `large.register`. Both must leave the same eras, and notices in one order."""
    each = max((bench.options.instructions or points.size // lanes.SHARE) // 2, 1)
    (one, results), (two, again) = (
        _time(bench, points.lane(number), each, workers)
        for workers, number in enumerate((lanes.ONE_WORKER, lanes.TWO_WORKERS), start=1)
    )
    if results != again:
        sys.exit("Two workers did not leave the same register and notices as one.")
    work, against = f"Two files of {each:,}, two workers", f"one worker: {one:.1f} s"
    return [figure(work, [Cost(two, 0)], against, one / two, at_least=1.5)]


def _time(bench: Bench, lane: Lane, count: int, workers: int) -> tuple[float, list[str]]:
    """From when the first is taken from the gateway's folder, since beat may take 5 s to look."""
    files = [lanes.d0205(bench, lane, count, supplier) for supplier in ("ALFA", "BRVO")]
    inbox = bench.sent.parents[1] / "in"
    [done, _] = bench.sql(_UNFINISHED, large.DATABASE)
    large.warm(bench)
    with _redis(bench) as url, bench.setting(REDIS_URL=url), ExitStack() as running:
        commands = [("worker", "--concurrency=1", f"--hostname={n}@bench") for n in range(workers)]
        for command in (*commands, ("beat",)):
            if command == ("beat",):
                time.sleep(4 * workers)  # They take a few seconds to start, which is not timed.
                for file in files:
                    shutil.copy(file.path, inbox)
            process = running.enter_context(
                bench.start(
                    *_CELERY, *command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
                )
            )
            running.callback(process.terminate)
        limit = time.monotonic() + _PATIENCE
        while len(list(inbox.iterdir())) == len(files) and time.monotonic() < limit:
            time.sleep(0.02)
        started = time.perf_counter()
        while bench.sql(_UNFINISHED, large.DATABASE) != (done + len(files), False):
            if time.monotonic() > limit:
                sys.exit("The workers did not finish.")
            time.sleep(0.5)
        seconds = time.perf_counter() - started
    return seconds, [lanes.result(bench, file) for file in files]


@contextmanager
def _redis(bench: Bench) -> Iterator[str]:
    found = next(programs.candidates("redis-server"), None)
    program = found or programs.fetch("redis-server", "7") / "redis-server"
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    # Debian's is a link to a program that looks at the name by which it was run.
    command = "redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", ""
    with bench.start(
        *command, executable=program, cwd=bench.folder, stdout=subprocess.PIPE
    ) as server:
        try:
            if not any(b"Ready to accept" in line for line in server.stdout or ()):
                sys.exit("Redis did not start.")
            yield f"redis://127.0.0.1:{port}/0"
        finally:
            server.kill()
