"""Finding, in SQL alone, the points that cannot differ from an extract.

Each load keeps a digest of each point's rows. If the rows are the same next time, and the point
has had no Change since, it still agrees with them. Any other point is compared in full.
"""

import hashlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from registration.models import ExtractDigest
from registration.transfer import columns, staging
from smrs.core import db
from smrs.parties.models import Distributor
from smrs.register import reading, rows
from smrs.register.models import Change

# Raise this if the same rows come to mean something else.
_VERSION = 1
_TABLE, _KEPT, _CHANGES = "staged_points", ExtractDigest._meta.db_table, Change._meta.db_table
_NAMES = [layout.name for layout in columns.LAYOUTS]
_COLUMNS = ", ".join(
    ["mpan bigint, size integer, is_same boolean", *(f"{name} bigint" for name in _NAMES)]
)
# The points that hold something which a table with no row for them would take away.
_HOLDERS = {
    "meters": f"{rows.METERS.table} WHERE true",
    "switches": f"{rows.REGISTRATIONS.table} WHERE standing = 'pending'",
    "proposals": f"{rows.PROPOSALS.table} WHERE true",
}
DOUBTFUL = f"SELECT mpan FROM {_TABLE} WHERE NOT is_same"
IN_THE_REGISTER_FILE = f"SELECT mpan FROM {_TABLE} WHERE register IS NOT NULL"


@contextmanager
def taken(files: Sequence[staging.File], *, compare: bool) -> Iterator[tuple[int, int]]:
    """Digest the staged rows. Yields how many points, and rows, are known to agree.

    Unless it is to `compare`, none is, and `DOUBTFUL` lists them all.
    """
    at = {file.layout.name: index for index, file in enumerate(files)}
    # A sum, so that the order of the rows does not matter.
    sums = {
        name: f"(sum(hashtextextended(cells, {_seed(files[at[name]])}))"
        f" FILTER (WHERE file = {at[name]}) % {2**63 - 1})::bigint"
        if name in at
        else "NULL::bigint"
        for name in _NAMES
    }
    agreed = " AND ".join(_agrees(name) for name in at) if compare else "false"
    # What is known of a table that this load leaves out stays known.
    merged = (f"new.{name}" if name in at else f"old.{name}" for name in _NAMES)
    with db.scratch_table(_TABLE, _COLUMNS):
        db.execute(
            f"""
            INSERT INTO {_TABLE}
            SELECT new.mpan, size, coalesce(old.mpan IS NOT NULL AND {agreed}, false),
                   {", ".join(merged)}
            FROM (
                SELECT mpan, count(*) size, {", ".join(f"{sql} {n}" for n, sql in sums.items())}
                FROM {staging.TABLE} GROUP BY mpan
            ) new LEFT JOIN (
                SELECT * FROM {_KEPT} kept WHERE NOT EXISTS (
                    SELECT FROM {_CHANGES} WHERE point_id = kept.mpan AND id > kept.last_change
                )
            ) old USING (mpan)
            """
        )
        db.execute(f"ANALYZE {_TABLE}")
        [counts] = db.fetch(f"SELECT count(*), coalesce(sum(size), 0) FROM {_TABLE} WHERE is_same")
        yield counts


def keep() -> None:
    """Call this once every doubtful point is locked and agrees with its rows."""
    names = ["last_change", *_NAMES]
    db.execute(
        f"""
        INSERT INTO {_KEPT} (mpan, {", ".join(names)})
        SELECT mpan, (SELECT coalesce(max(id), 0) FROM {_CHANGES}), {", ".join(_NAMES)}
        FROM {_TABLE} WHERE NOT is_same ORDER BY mpan
        ON CONFLICT (mpan) DO UPDATE SET {", ".join(f"{name} = excluded.{name}" for name in names)}
        """
    )


def absent(distributor: Distributor) -> Iterator[str]:
    """In order, the points that we hold and that none of the files names."""
    found = db.stream(
        f"SELECT mpan::text FROM {rows.POINT_TABLE} held WHERE mpan > %s AND mpan <= %s"
        f" AND NOT EXISTS (SELECT FROM {_TABLE} WHERE mpan = held.mpan) ORDER BY held.mpan",
        reading.mpan_range(distributor),
    )
    return (mpan for (mpan,) in found)


def _agrees(name: str) -> str:
    silent = "true"
    if name in _HOLDERS:
        holds = f"EXISTS (SELECT FROM {_HOLDERS[name]} AND point_id = new.mpan)"
        silent = f"new.register IS NULL OR NOT {holds}"
    return f"CASE WHEN new.{name} IS NULL THEN {silent} ELSE new.{name} = old.{name} END"


def _seed(file: staging.File) -> int:
    """The same cells under other headings are other rows."""
    return int.from_bytes(hashlib.sha256(repr((_VERSION, file.columns)).encode()).digest()[:7])
