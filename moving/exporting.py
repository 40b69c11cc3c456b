"""The way out: every table of a move, as the installation stood at one moment."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import IO, NamedTuple

from moving import leftovers, totals
from moving.folders import SENT, TOTALS
from moving.tables import catalogue, files
from registration.transfer import columns, exporting
from smrs.core import db, tables
from smrs.core.errors import Refused, printable
from smrs.core.progress import Progress, no_progress
from smrs.gateway import blobs
from smrs.parties.models import Distributor

TEMPLATES = {**catalogue.ENTRIES, TOTALS: totals.ENTRY}


class Export(NamedTuple):
    rows: dict[str, int]  # By table.
    unfinished: list[str]
    not_carried: list[str]


def export(
    distributor: Distributor,
    folder: Path,
    *,
    now: datetime,
    is_final: bool = False,
    progress: Progress = no_progress,
) -> Export:
    """Raises `Refused` if the folder is not empty, or if a final one would leave work undone."""
    with db.snapshot():
        unfinished = list(leftovers.unfinished(distributor, now))
        if is_final and unfinished:
            raise Refused("Nothing was exported, since work is unfinished:", unfinished)
        with _filling(folder):
            # Until it has its counts it does not load, so neither does an export that was killed.
            with _created(folder, TOTALS) as out:
                totals.write(out, dict.fromkeys(catalogue.ENTRIES), distributor, now)
            rows = {}
            for name in catalogue.ENTRIES:
                with _created(folder, name) as out:
                    rows[name] = _write(out, distributor, name)
                progress("Exporting", len(rows), len(catalogue.ENTRIES))
            (folder / SENT).mkdir()
            for file in files.still_wanted(distributor).iterator():
                with (folder / SENT / files.name_of(file)).open("xb") as copy:
                    copy.writelines(blobs.chunks(file.blob_id))
            with _created(folder, TOTALS) as out:
                totals.write(out, rows, distributor, now)
        return Export(rows, unfinished, list(leftovers.not_carried(distributor, now)))


def write_templates(folder: Path) -> None:
    """Each table with only its header. Raises `Refused` if the folder is not empty."""
    with _filling(folder):
        for entry in TEMPLATES.values():
            with _created(folder, entry.name) as out:
                tables.write(out, entry.columns, [])
        (folder / SENT).mkdir()


def _write(out: IO[str], distributor: Distributor, name: str) -> int:
    for table in *catalogue.BEFORE_REGISTER, *catalogue.AFTER_REGISTER:
        if table.name == name:
            return tables.write(out, table.names, map(table.written, table.rows(distributor)))
    layout = next(one for one in columns.LAYOUTS if one.name == name)
    return exporting.write(out, distributor, layout)


def _created(folder: Path, table: str) -> IO[str]:
    return (folder / f"{table}.csv").open("w", encoding="utf-8", newline="")


@contextmanager
def _filling(folder: Path) -> Iterator[None]:
    """An empty folder, which is left empty if it cannot be filled."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise Refused(f"{printable(str(folder))} is not an empty folder. Name a new one.")
    folder.mkdir(mode=0o750, parents=True, exist_ok=True)  # It will hold customers' addresses.
    try:
        yield
    except BaseException:
        for name in TEMPLATES:
            (folder / f"{name}.csv").unlink(missing_ok=True)
        shutil.rmtree(folder / SENT, ignore_errors=True)
        raise
