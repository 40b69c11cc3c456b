"""A recovery drill: restore a backup into a scratch installation, verify it, and record that."""

import math
import os
import subprocess
import sys
import tempfile
import time
from datetime import datetime
from pathlib import Path

from smrs.core import clock, commands
from smrs.core.errors import Refused, printable
from smrs.desk import hours, usecases
from smrs.desk.models import RestoreTest
from smrs.site.backup import archive
from smrs.site.postgres import PrivateServer

_SMRS = (sys.executable, "-P", "-c", "from smrs.site.cli import main; main()")
# The copy is held, and has no way to the real database, broker or counterparties.
_KEPT = ("SMRS_CACHE", "SMRS_NOW", "SMRS_DATABASE_MEMORY_MB")
_DROPPED = ("SMRS_", "DJANGO_", "PG", "DATABASE_URL", "REDIS_URL")


def run(path: Path, scratch: Path | None, *, actor: str, now: datetime) -> RestoreTest:
    """A backup that fails is recorded too. Raises `Refused` if the drill cannot be tried."""
    if scratch and not scratch.is_dir():
        raise Refused(f"{printable(str(scratch))} is not a folder.")
    began, taken_at = time.monotonic(), now
    with commands.open_input(path) as stream:
        try:
            taken_at = archive.Reader(stream, path.name).manifest.taken_at
        except Refused as damage:
            has_passed, findings = False, [str(damage)]
        else:
            has_passed, findings = _restore_and_verify(path, scratch)
    seconds = time.monotonic() - began
    if seconds > hours.RECOVERY_LIMIT.total_seconds():
        has_passed, findings = False, [*findings, "It took more than 48 hours."]
    return usecases.record_restore_test(
        tested_on=clock.today(),
        backup_taken_at=min(taken_at, now),
        minutes=math.ceil(seconds / 60),
        has_passed=has_passed,
        findings="\n".join([f"A drill with {printable(path.name)}.", *findings]),
        actor=actor,
        now=clock.now(),
    )


def _restore_and_verify(path: Path, scratch: Path | None) -> tuple[bool, list[str]]:
    variables = {k: v for k, v in os.environ.items() if k in _KEPT or not k.startswith(_DROPPED)}
    variables.setdefault("SMRS_DATABASE_MEMORY_MB", "2048")  # The real one may share the machine.
    findings: list[str] = []
    with tempfile.TemporaryDirectory(prefix="smrs-drill-", dir=scratch) as folder:
        home = Path(folder).resolve()
        try:
            for command in ["restore", "--hold", str(path.resolve())], ["verify"]:
                result = subprocess.run(
                    [*_SMRS, *command],
                    env=variables | {"SMRS_HOME": str(home)},
                    capture_output=True,
                    text=True,
                    errors="replace",
                )
                said = result.stdout + (result.stderr if result.returncode else "")
                findings += map(printable, said.splitlines()[:60])
                if result.returncode:
                    return False, findings
        finally:
            PrivateServer(home / "postgres").stop()
    return True, findings
