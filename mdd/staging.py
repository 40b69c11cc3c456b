"""Putting the whole of a candidate release in a temporary table, from whichever form it came in."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

from mdd import queries, sets, sources, tables
from mdd.models import Entry, Release
from mdd.tables import TABLES
from smrs.core import commands, db
from smrs.core.errors import Faults, Refused
from smrs.core.progress import Progress
from smrs.core.queries import is_sandbox
from smrs.gateway.flows import envelopes

COLUMNS = ("table", *sources.Row._fields)
NAMES = ", ".join(f'"{column}"' for column in COLUMNS)
IN_FORCE = f"(SELECT {NAMES} FROM {Entry._meta.db_table} WHERE removed_in_id IS NULL)"
_TYPES = """
    "table" text, key text COLLATE "C", from_date date, to_date date, description text, other jsonb
"""


class Superseded(Refused):
    """A set is older than the release in force."""


@dataclass
class Candidate:
    """The release whose rows are in the table `staged`."""

    number: int
    digest: str
    previous: Release | None
    tables: dict[str, int] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    is_set: bool = False
    is_whole: bool = False


def identity(alias: str) -> str:
    """SQL for what makes a row the same row once altered. A clock interval is all key."""
    return f"""
        {alias}."table", {alias}.key, coalesce({alias}.from_date, '-infinity'),
        CASE WHEN {alias}."table" = 'Clock_Interval' THEN {alias}.other ELSE '{{}}' END
    """


@contextmanager
def of_path(path: Path, progress: Progress) -> Iterator[Candidate]:
    """A transaction in which no other load runs. Raises `Refused` if any row cannot be read."""
    if sets.is_flow(path):
        with commands.open_input(path) as stream, of_set(stream, progress) as candidate:
            yield candidate
        return
    with sources.opened(path) as source, db.scratch_table("staged", _TYPES):
        db.lock("mdd")
        yield _checked(_stage_tables(source, progress))


@contextmanager
def of_set(stream: IO[bytes], progress: Progress) -> Iterator[Candidate]:
    """The same, for a D0269 or D0270."""
    with db.scratch_table("staged", _TYPES):
        db.lock("mdd")
        yield _checked(_stage_set(stream, progress))


def _checked(candidate: Candidate) -> Candidate:
    if not candidate.tables:
        raise Refused(f"Release {candidate.number} was not loaded: its tables have no rows.")
    db.execute("ANALYZE staged")
    return candidate


def _stage_tables(source: sources.Source, progress: Progress) -> Candidate:
    counts: dict[str, int] = {}
    faults, digest = Faults(), hashlib.sha256(str(source.number).encode())

    def lines(name: str) -> Iterator[str]:
        for row in sources.rows(TABLES[name], source.files[name], faults):
            line = db.line(name, *row)
            digest.update(f"{line}\n".encode())
            counts[name] = counts.get(name, 0) + 1
            yield line

    done, total = 0, sum(file.size for file in source.files.values())
    for name, file in sorted(source.files.items()):
        db.copy("staged", COLUMNS, lines(name))
        done += file.size
        progress("Reading", done, total)
    faults.refuse_if_any(f"Release {source.number} was not loaded")
    warnings = []
    if source.skipped:
        warnings.append(f"Skipped, as not tables that we use: {', '.join(source.skipped[:30])}.")
    if empty := sorted(set(source.files) - set(counts)):
        warnings.append(f"Taken as missing, since they have no rows: {', '.join(empty)}.")
    return Candidate(source.number, digest.hexdigest(), queries.current_release(), counts, warnings)


def _stage_set(stream: IO[bytes], progress: Progress) -> Candidate:
    size = stream.seek(0, 2)
    found, previous, digest = sets.Set(stream), queries.current_release(), hashlib.sha256()
    if found.header.test_flag != envelopes.LIVE and not is_sandbox():
        raise Refused("The set is not flagged OPER, and this is a live installation.")

    def lines() -> Iterator[str]:
        for count, (table, row, status, number) in enumerate(found.updates()):
            line = db.line(table, *row)
            digest.update(f"{line}\t{status}\n".encode())
            if not count % 5000:
                progress("Reading", stream.tell(), size)
            if not found.is_incremental:
                yield line
            elif status != sets.Status.UNCHANGED:
                yield f"{line}\t{status}\t{number}"

    warnings = []
    if found.is_incremental:
        with db.scratch_table("updates", f"{_TYPES}, status smallint, line integer"):
            db.copy("updates", (*COLUMNS, "status", "line"), lines())
            previous = _base(found, previous)
            warnings = _merge(found, previous)
        digest.update(previous.digest.encode())
        is_whole = previous.is_whole
    else:
        db.copy("staged", COLUMNS, lines())
        is_whole = True
    digest.update(str(found.number).encode())
    counts = dict(db.fetch('SELECT "table", count(*) FROM staged GROUP BY 1 ORDER BY 1'))
    return Candidate(
        found.number, digest.hexdigest(), previous, counts, warnings, is_set=True, is_whole=is_whole
    )


def _base(found: sets.Set, release: Release | None) -> Release:
    """A set may also be laid over its own release, as a second copy or a correction is."""
    if release and release.number in (found.follows, found.number):
        return release
    if release and found.number < release.number:
        raise Superseded(f"Set {found.number} is older than release {release.number}.")
    held = f"release {release.number} is in force" if release else "no MDD is loaded"
    raise Refused(
        f"Set {found.number} changes release {found.follows}, but {held}. A complete set is needed."
    )


def _merge(found: sets.Set, base: Release) -> list[str]:
    """Stage the release in force as `updates` would leave it. Returns warnings."""
    db.execute("ANALYZE updates")
    named = {name for (name,) in db.fetch('SELECT DISTINCT "table" FROM updates')}
    # A few rows standing for a whole table would fail every code but theirs.
    lacking = [] if base.is_whole else sorted(named - set(base.tables))
    db.execute('DELETE FROM updates WHERE "table" = ANY(%s)', [lacking])
    same = f"({identity('old')}) = ({identity('new')})"
    if base.number != found.number:
        faults = Faults()
        for line, table, key, first in db.fetch(
            f"""
            SELECT line, "table", key, from_date FROM updates new
            WHERE status <> {sets.Status.ADDED} AND "table" = ANY(%s)
            AND NOT EXISTS (SELECT FROM {IN_FORCE} old WHERE {same})
            """,
            [[table.name for table in tables.CHECKED]],
        ):
            start = f" from {first}" if first else ""
            faults.add(line, f"release {base.number} has no {table} {key}{start} to alter")
        faults.refuse_if_any(f"Set {found.number} does not fit. A complete set is needed")
    db.execute(
        f"""
        INSERT INTO staged
        SELECT * FROM {IN_FORCE} old WHERE NOT EXISTS (SELECT FROM updates new WHERE {same})
        UNION ALL SELECT DISTINCT {NAMES} FROM updates WHERE status <> {sets.Status.REMOVED}
        """
    )
    return [f"Its changes to {name} were left out, as that table is missing." for name in lacking]
