"""The points whose codes one release lists and a later one does not, from today on (MDD-07).

This app knows which codes lapse. The register is above it, and says through `FINDERS` who has them.
"""

from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import NamedTuple

from mdd import queries, staging, tables
from mdd.market import Period
from mdd.models import Entry, InvalidPoint, Release
from smrs.core import db
from smrs.parties.models import Distributor

SAMPLE = 20
_DAY = timedelta(days=1)


class Invalid(NamedTuple):
    distributor: str
    mpan: str
    item: str
    code: str
    invalid_from: date
    supplier: str | None
    table: str


_INVALID = """
    distributor text, mpan text, item text, code text, invalid_from date, supplier text,
    "table" text
"""


class Finder(NamedTuple):
    has_points: Callable[[], bool]
    # Reads the table `lapsed` ("table", key, days), and gives queries for the columns of `Invalid`.
    queries: Callable[[], Iterable[str]]


FINDERS: list[Finder] = []


@dataclass
class Summary:
    points: int = 0
    sample: list[Invalid] = field(default_factory=list)


@contextmanager
def of_candidate(candidate: staging.Candidate, *, today: date) -> Iterator[None]:
    """Within this, `rows` and `summary` say what the staged release would make invalid."""
    with _compared(staging.IN_FORCE, "staged", candidate.tables, today):
        yield


@contextmanager
def of_release_in_force(*, today: date, last_load_only: bool = False) -> Iterator[None]:
    """The same, for codes that any earlier release listed, or only the one before."""
    release = queries.current_release()
    removed = "removed_in_id IS NOT NULL"
    if release and last_load_only:
        removed = f"removed_in_id = {release.pk}"
    before = f"(SELECT * FROM {Entry._meta.db_table} WHERE {removed})"
    with _compared(before, staging.IN_FORCE, release.tables if release else (), today):
        yield


@contextmanager
def of_expiry(*, today: date, days: int) -> Iterator[None]:
    """The same, for any code ever listed that is not valid on each of the days to come."""
    release = queries.current_release()
    before = f"""(
        SELECT DISTINCT "table", key, date '{today}' AS from_date,
            date '{today + days * _DAY}' AS to_date FROM {Entry._meta.db_table}
    )"""
    with _compared(before, staging.IN_FORCE, release.tables if release else (), today):
        yield


def rows(limit: int | None = None) -> Iterator[Invalid]:
    sql = "SELECT * FROM invalid ORDER BY mpan, invalid_from, item, code LIMIT %s"
    return map(Invalid._make, db.stream(sql, [limit]))


def summary() -> Summary:
    [(points,)] = db.fetch("SELECT count(DISTINCT mpan) FROM invalid")
    return Summary(points, list(rows(SAMPLE)))


def keep(release: Release) -> None:
    """Store the rows, so that the release's page need not look through the register."""
    db.execute(
        f"""
        INSERT INTO {InvalidPoint._meta.db_table}
            (release_id, distributor_id, mpan, item, code, invalid_from, supplier, "table")
        SELECT %s, d.id, mpan::bigint, item, code, invalid_from, coalesce(supplier, ''), "table"
        FROM invalid JOIN {Distributor._meta.db_table} d ON d.mpid = invalid.distributor
        ORDER BY mpan, invalid_from, item, code
        """,
        [release.pk],
    )


def describe(one: Invalid) -> str:
    return f"{one.mpan}: {one.item} {one.code}, from {one.invalid_from}"


@contextmanager
def _compared(before: str, after: str, loaded: Collection[str], today: date) -> Iterator[None]:
    with (
        db.scratch_table("invalid", _INVALID),
        db.scratch_table("lapsed", '"table" text, key text, days daterange'),
    ):
        finders = [finder for finder in FINDERS if finder.has_points()]
        if finders and (lapses := _lapses(before, after, loaded, today)):
            db.copy("lapsed", ("table", "key", "days"), lapses)
            db.execute("ANALYZE lapsed")
            for finder in finders:
                for query in finder.queries():
                    db.execute(f"INSERT INTO invalid {query}")
        yield


def _lapses(before: str, after: str, loaded: Collection[str], today: date) -> list[str]:
    # A missing table fails no code: its check is not made (A60).
    checked = [table.name for table in tables.CHECKED if table.name in loaded]
    periods = """
        SELECT "table", key, greatest(from_date, %s) AS first, coalesce(to_date, %s) AS last
        FROM {} entry WHERE "table" = ANY(%s) AND (to_date IS NULL OR to_date >= %s)
    """
    found = db.fetch(
        f"""
        SELECT old."table", old.key, old.first, old.last, array_agg(new.first), array_agg(new.last)
        FROM ({periods.format(before)}) old
        LEFT JOIN ({periods.format(after)}) new USING ("table", key)
        GROUP BY 1, 2, 3, 4
        HAVING bool_or(new.first <= old.first AND new.last >= old.last) IS NOT TRUE
        """,
        [today, date.max, checked, today] * 2,
    )
    return [
        db.line(table, key, f"[{start},{end}]")
        for table, key, first, last, firsts, lasts in found
        for start, end in _uncovered(
            (first, last), [one for one in zip(firsts, lasts, strict=True) if one[0]]
        )
    ]


def _uncovered(period: Period, covers: Iterable[Period]) -> Iterator[Period]:
    first, last = period
    for start, end in sorted(covers):
        if start > last:
            break
        if end < max(first, start):
            continue
        if start > first:
            yield first, start - _DAY
        if end >= last:
            return
        first = end + _DAY
    if first <= last:
        yield first, last
