"""Loading a release, whole or not at all. It replaces the last, whose rows stay as history."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from mdd import queries, sources
from mdd.models import Entry, Release
from mdd.tables import TABLES
from smrs.core import db
from smrs.core.errors import Faults, Refused, printable
from smrs.core.progress import Progress, no_progress

_COLUMNS = ("table", *sources.Row._fields)
_NAMES = ", ".join(f'"{column}"' for column in _COLUMNS)
_STAGED = '"table" text, key text COLLATE "C", from_date date, to_date date, description text'
_ENTRIES = Entry._meta.db_table
# Written without IS NOT DISTINCT FROM, which would stop PostgreSQL from hashing the join.
_SAME_ROW = """
    new."table" = old."table" AND new.key = old.key AND new.description = old.description
    AND new.other = old.other
    AND coalesce(new.from_date, '-infinity') = coalesce(old.from_date, '-infinity')
    AND coalesce(new.to_date, 'infinity') = coalesce(old.to_date, 'infinity')
"""
_GONE = f"old.removed_in_id IS NULL AND NOT EXISTS (SELECT FROM staged new WHERE {_SAME_ROW})"
_NEW = f"""
    SELECT DISTINCT * FROM staged new
    WHERE NOT EXISTS (SELECT FROM {_ENTRIES} old WHERE old.removed_in_id IS NULL AND {_SAME_ROW})
"""


@dataclass
class Result:
    number: int
    tables: dict[str, int] = field(default_factory=dict)
    added: int = 0
    removed: int = 0
    is_repeat: bool = False
    warnings: list[str] = field(default_factory=list)


def load(
    path: Path,
    *,
    actor: str,
    now: datetime,
    dry_run: bool = False,
    progress: Progress = no_progress,
) -> Result:
    """Raises `Refused`, with the release in force untouched, if any row cannot be read."""
    with sources.opened(path) as source, db.scratch_table("staged", f"{_STAGED}, other jsonb"):
        db.lock("mdd")
        result, digest = _stage(source, progress)
        previous = queries.current_release()
        result.warnings += _warnings(source, result, previous)
        result.is_repeat = bool(previous and previous.digest == digest)
        if dry_run or result.is_repeat:
            [(result.added,)] = db.fetch(f"SELECT count(*) FROM ({_NEW}) added")
            [(result.removed,)] = db.fetch(f"SELECT count(*) FROM {_ENTRIES} old WHERE {_GONE}")
            return result
        release = Release.objects.create(
            number=source.number,
            source=printable(path.resolve().name),
            digest=digest,
            tables=result.tables,
            loaded_at=now,
            loaded_by=actor,
        )
        result.removed = db.execute(
            f"UPDATE {_ENTRIES} old SET removed_in_id = %s WHERE {_GONE}", [release.pk]
        )
        result.added = db.execute(
            f"INSERT INTO {_ENTRIES} ({_NAMES}, added_in_id) SELECT *, %s FROM ({_NEW}) added",
            [release.pk],
        )
        db.execute(f"ANALYZE {_ENTRIES}")
    return result


def _stage(source: sources.Source, progress: Progress) -> tuple[Result, str]:
    result, faults = Result(source.number), Faults()
    digest = hashlib.sha256(str(source.number).encode())

    def lines(name: str) -> Iterator[str]:
        for row in sources.rows(TABLES[name], source.files[name], faults):
            line = db.line(name, *row)
            digest.update(f"{line}\n".encode())
            result.tables[name] = result.tables.get(name, 0) + 1
            yield line

    done, total = 0, sum(file.size for file in source.files.values())
    for name, file in sorted(source.files.items()):
        db.copy("staged", _COLUMNS, lines(name))
        done += file.size
        progress("Reading", done, total)
    faults.refuse_if_any(f"Release {source.number} was not loaded")
    if not result.tables:
        raise Refused(f"Release {source.number} was not loaded: its tables have no rows.")
    db.execute("ANALYZE staged")
    return result, digest.hexdigest()


def _warnings(source: sources.Source, result: Result, previous: Release | None) -> Iterator[str]:
    if previous and previous.number > source.number:
        yield f"Release {source.number} is older than {previous.number}, which it replaces."
    if source.skipped:
        yield f"Skipped, as not tables that we use: {', '.join(source.skipped[:30])}."
    if empty := sorted(set(source.files) - set(result.tables)):
        yield f"Taken as missing, since they have no rows: {', '.join(empty)}."
    needed = queries.missing_tables(result.tables)
    for name in needed:
        yield f"The release lacks {name}, so the checks that need it will not be made."
    if others := [name for name in TABLES if name not in result.tables and name not in needed]:
        yield f"It also lacks these, which no check needs: {', '.join(others)}."
