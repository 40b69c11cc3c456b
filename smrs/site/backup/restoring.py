"""Restoring a backup into an empty database, whole or not at all."""

import os
import re
from datetime import datetime
from pathlib import Path

from django.db.migrations.loader import MigrationLoader

from smrs.core import db, installation
from smrs.core.errors import Refused
from smrs.gateway import folders
from smrs.register import settling
from smrs.site import environment, setup
from smrs.site.backup import archive, clients, holding
from smrs.site.backup.archive import Manifest


def restore(backup: archive.Reader, *, hold: bool, actor: str, now: datetime) -> None:
    """A live installation is always held. Raises `Refused`."""
    manifest = backup.manifest
    installation.check_clock(is_sandbox=manifest.is_sandbox)
    require_known_version(manifest)
    if manifest.postgresql > clients.server_major():
        raise Refused(
            f"The backup is from PostgreSQL {manifest.postgresql}, and this is"
            f" {clients.server_major()}. Set DATABASE_URL to a server that is no older."
        )
    is_held = hold or not manifest.is_sandbox
    with db.claim("initialise", wait=True):
        _require_empty()
        # In the restore's own transaction, so that there is never a copy that could send.
        sql = holding.hold_sql(manifest.taken_at, actor=actor, now=now) if is_held else ""
        clients.load(backup.chunks(archive.DUMP), holding.FORGET_TRANSACTIONS + sql)
    setup.initialise(None, sandbox=manifest.is_sandbox, now=now)
    for member, (name, arrived) in manifest.inbound.items():
        _put_back(backup, member, name, arrived)
    db.execute("ANALYZE")  # A dump has no statistics.
    settling.settle()
    holding.open_case(now)


def require_known_version(manifest: Manifest) -> None:
    ours = {".".join(key) for key in MigrationLoader(None).disk_migrations}
    if later := sorted(set(manifest.migrations) - ours):
        raise Refused(
            f"The backup is from a later version of smrs, which has {later[0]!a}."
            " Install that version."
        )


def _require_empty() -> None:
    if not db.fetch("SELECT FROM pg_tables WHERE schemaname = ANY(current_schemas(false))"):
        return
    what = "an installation" if installation.find() else "tables"
    if environment.private_server():
        where, remedy = f"SMRS_HOME {environment.home()}", "Set SMRS_HOME to an empty folder"
    else:
        where, remedy = "The database at DATABASE_URL", "Point it at an empty database"
    raise Refused(
        f"{where} already holds {what}, and a restore never overwrites."
        f" {remedy}, and do not run `smrs init` there first."
    )


def _put_back(backup: archive.Reader, member: str, name: str, arrived: float) -> None:
    """With its time, which decides its receipt day. If it was collected too, it is a duplicate."""
    plain = re.sub(r"[^\w.-]", "_", name, flags=re.ASCII)[-200:].lstrip(".") or "file"
    path = folders.inbound() / plain
    while path.exists():
        path = path.with_name(f"again_{path.name}")
    draft = Path(path.parent, f".{path.name}")  # Hidden from a worker until it is whole.
    with draft.open("wb") as out:
        out.writelines(backup.chunks(member))
    os.utime(draft, (arrived, arrived))
    draft.rename(path)
