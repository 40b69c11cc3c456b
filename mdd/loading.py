"""Loading a release, whole or not at all. It replaces the last, whose rows stay as history."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import IO

from mdd import differences, impact, queries, requests, staging
from mdd.models import Entry, Release
from mdd.tables import TABLES
from smrs.cases import usecases as cases
from smrs.core import clock, db
from smrs.core.errors import counted, printable
from smrs.core.progress import Progress, no_progress
from smrs.core.queries import calendar

_ENTRIES = Entry._meta.db_table
_DAYS_TO_REVIEW = 5


@dataclass
class Result:
    number: int
    tables: dict[str, int] = field(default_factory=dict)
    added: int = 0
    removed: int = 0
    is_repeat: bool = False
    warnings: list[str] = field(default_factory=list)
    altered: int = 0
    changes: dict[str, differences.Difference] = field(default_factory=dict)
    invalid: impact.Summary = field(default_factory=impact.Summary)


def load(
    path: Path,
    *,
    actor: str,
    now: datetime,
    dry_run: bool = False,
    progress: Progress = no_progress,
    on_invalid: Callable[[Iterator[impact.Invalid]], None] | None = None,
) -> Result:
    """Raises `Refused`, with the release in force untouched, if any row cannot be read.

    `on_invalid` is given every point that it makes invalid, of which the result has only a sample.
    """
    with staging.of_path(path, progress) as candidate, _assessed(candidate, now) as result:
        if on_invalid and result.invalid.points:
            on_invalid(impact.rows())
        if not dry_run:
            _apply(candidate, result, printable(path.resolve().name), actor, now)
            if candidate.is_set:
                requests.mark_answered(now=now)
    return result


def load_arrival(
    stream: IO[bytes],
    *,
    name: str,
    actor: str,
    now: datetime,
    dry_run: bool = False,
    progress: Progress = no_progress,
) -> Result:
    """As `load`, for a set that no person chose. So an older one raises `Superseded`."""
    with staging.of_set(stream, progress) as candidate:
        _refuse_if_superseded(candidate)
        with _assessed(candidate, now) as result:
            if not dry_run:
                _apply(candidate, result, name, actor, now)
    return result


def _refuse_if_superseded(candidate: staging.Candidate) -> None:
    previous, number = candidate.previous, candidate.number
    if previous and previous.number > number:
        raise staging.Superseded(f"Set {number} is older than release {previous.number}.")
    # A late copy for another distributor must not undo a correction with the same number.
    is_other = previous and previous.number == number and previous.digest != candidate.digest
    if is_other and Release.objects.filter(digest=candidate.digest).exists():
        raise staging.Superseded(f"Set {number} was loaded before, and has since been corrected.")


@contextmanager
def _assessed(candidate: staging.Candidate, now: datetime) -> Iterator[Result]:
    """Within this, `impact` has the points that the result counts as invalid."""
    result, previous = Result(candidate.number, candidate.tables), candidate.previous
    result.warnings += _warnings(candidate)
    result.changes = differences.by_table(candidate)
    for one in result.changes.values():
        result.added += one.added
        result.removed += one.removed
        result.altered += one.altered
    result.is_repeat = bool(previous and previous.number == candidate.number and not result.changes)
    with ExitStack() as stack:
        if result.removed or result.altered:
            stack.enter_context(impact.of_candidate(candidate, today=clock.london_date(now)))
            result.invalid = impact.summary()
        yield result


def _apply(
    candidate: staging.Candidate, result: Result, source: str, actor: str, now: datetime
) -> None:
    if result.is_repeat:
        return
    release = Release.objects.create(
        number=candidate.number,
        source=source,
        digest=candidate.digest,
        tables=candidate.tables,
        loaded_at=now,
        loaded_by=actor,
        is_whole=candidate.is_whole,
    )
    db.execute(
        f"UPDATE {_ENTRIES} old SET removed_in_id = %s"
        f" WHERE removed_in_id IS NULL AND {differences.IS_GONE}",
        [release.pk],
    )
    db.execute(
        f"INSERT INTO {_ENTRIES} ({staging.NAMES}, added_in_id)"
        f" SELECT *, %s FROM ({differences.NEW_ROWS}) added",
        [release.pk],
    )
    db.execute(f"ANALYZE {_ENTRIES}")
    if result.invalid.points:
        impact.keep(release)
        advice = (
            "No point was altered. The release's page and `smrs mdd invalid` list them all."
            " The first are:"
        )
        cases.open_case(
            f"mdd invalid {release.pk}",
            distributor=None,
            title=f"{release} leaves {counted(result.invalid.points, 'point')} invalid",
            detail="\n".join([advice, *map(impact.describe, result.invalid.sample)]),
            due_at=calendar().deadline(clock.london_date(now), _DAYS_TO_REVIEW),
            now=now,
        )


def _warnings(candidate: staging.Candidate) -> Iterator[str]:
    previous, loaded = candidate.previous, candidate.tables
    if previous and previous.number > candidate.number:
        yield f"Release {candidate.number} is older than {previous.number}, which it replaces."
    yield from candidate.warnings
    needed = queries.missing_tables(loaded)
    for name in needed:
        yield f"The release lacks {name}, so the checks that need it will not be made."
    if others := [name for name in TABLES if name not in loaded and name not in needed]:
        yield f"It also lacks these, which no check needs: {', '.join(others)}."
