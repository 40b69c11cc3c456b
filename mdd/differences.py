"""How the staged release differs from the one in force."""

from dataclasses import dataclass, field

from mdd import staging
from smrs.core import db

SAMPLE = 5  # Of each kind of change, for each table.

# Written without IS NOT DISTINCT FROM, which would stop PostgreSQL from hashing the join.
_SAME_ROW = """
    new."table" = old."table" AND new.key = old.key AND new.description = old.description
    AND new.other = old.other
    AND coalesce(new.from_date, '-infinity') = coalesce(old.from_date, '-infinity')
    AND coalesce(new.to_date, 'infinity') = coalesce(old.to_date, 'infinity')
"""
IS_GONE = f"NOT EXISTS (SELECT FROM staged new WHERE {_SAME_ROW})"
NEW_ROWS = f"""
    SELECT DISTINCT * FROM staged new
    WHERE NOT EXISTS (SELECT FROM {staging.IN_FORCE} old WHERE {_SAME_ROW})
"""
_TEXT = """concat_ws(', ', 'to ' || to_date, nullif(description, ''), nullif(other, '{}')::text)"""
_CHANGES = f"""
    WITH sides AS (
        SELECT *, true AS is_new FROM ({NEW_ROWS}) added
        UNION ALL SELECT *, false FROM {staging.IN_FORCE} old WHERE {IS_GONE}
    ), paired AS (
        SELECT "table", key, min(from_date) AS from_date,
            CASE WHEN bool_and(is_new) THEN 'added' WHEN bool_or(is_new) THEN 'altered'
                ELSE 'removed' END AS kind,
            min({_TEXT}) FILTER (WHERE NOT is_new) AS was,
            min({_TEXT}) FILTER (WHERE is_new) AS becomes
        FROM sides GROUP BY {staging.identity("sides")}
    )
    SELECT "table", kind, total, key, from_date, was, becomes FROM (
        SELECT *, count(*) OVER alike AS total,
            row_number() OVER (alike ORDER BY key, from_date) AS place
        FROM paired WINDOW alike AS (PARTITION BY "table", kind)
    ) ranked WHERE place <= {SAMPLE} ORDER BY "table", kind, place
"""


@dataclass
class Difference:
    """One table's. A row is altered if it keeps its key and its first day."""

    added: int = 0
    removed: int = 0
    altered: int = 0
    sample: list[str] = field(default_factory=list)


def by_table(candidate: staging.Candidate) -> dict[str, Difference]:
    if not candidate.previous:
        sql = 'SELECT "table", count(*) FROM (SELECT DISTINCT * FROM staged) once GROUP BY 1'
        return {table: Difference(added=count) for table, count in db.fetch(sql)}
    found: dict[str, Difference] = {}
    for table, kind, total, key, first, was, becomes in db.fetch(_CHANGES):
        difference = found.setdefault(table, Difference())
        setattr(difference, kind, total)
        start, details = f" from {first}" if first else "", was or becomes
        if kind == "altered":
            details = f"({was}) becomes ({becomes})"
        difference.sample.append(f"{kind} {key}{start}{f': {details}' if details else ''}")
    return found
