"""The register's only writer: lock points, then save their new timelines with their history."""

import json
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, NamedTuple

from django.db import connection

from smrs.core import clock, db
from smrs.parties.models import Distributor
from smrs.register import reading, rows
from smrs.register.models import Change
from smrs.register.timeline import Timeline

_CHANGE_COLUMNS = (
    "id point_id version recorded_at effective_date summary line reason"
    " distributor_id actor authority user_id inbound_file_id"
).split()
_HISTORY_COLUMNS = [
    "history_type",
    "change_id",
    "history_date",
    "history_change_reason",
    "history_user_id",
]


class Cause(NamedTuple):
    """Who asks for a batch of changes, on what authority and why (BSCP501 2.9)."""

    actor: str
    authority: str
    reason: str = ""
    user_id: int | None = None
    inbound_file_id: int | None = None


class Revision(NamedTuple):
    """A point's new timeline, which is one Change."""

    change_id: int
    timeline: Timeline
    effective_date: date
    summary: Sequence[Mapping[str, Any]] = ()
    line: int | None = None
    reason: str = ""  # Besides any of the whole batch.


@dataclass
class Locked:
    """Points that only this transaction can change. Good for one `save`."""

    distributor: Distributor
    loaded: reading.Loaded
    latest: dict[str, tuple[int, datetime]]  # Each point's version, and when it was recorded.

    @property
    def timelines(self) -> Mapping[str, Timeline]:
        return self.loaded.timelines


def lock(distributor: Distributor, mpans: Collection[str]) -> Locked:
    """Lock those of the points that exist, and read them."""
    assert connection.in_atomic_block, "A lock lasts only as long as its transaction."
    # In MPAN order, so that two batches cannot deadlock.
    existing = [
        row[0]
        for row in db.fetch(
            f"SELECT mpan FROM {rows.POINT_TABLE} WHERE mpan = ANY(%s::bigint[])"
            " AND distributor_id = %s ORDER BY mpan FOR NO KEY UPDATE",
            [db.numbers(mpans), distributor.pk],
        )
    ]
    if not existing:
        return Locked(distributor, reading.Loaded(), {})
    # A later statement, because only that sees what was committed while we waited.
    latest = db.fetch(
        f"""
        SELECT mpan::text, version, recorded_at FROM unnest(%s::bigint[]) mpan, LATERAL (
            SELECT version, recorded_at FROM {Change._meta.db_table}
            WHERE point_id = mpan ORDER BY version DESC LIMIT 1
        ) last
        """,
        [db.numbers(existing)],
    )
    return Locked(
        distributor,
        reading.load(distributor, existing),
        {mpan: (version, recorded_at) for mpan, version, recorded_at in latest},
    )


def reserve_change_ids(count: int) -> list[int]:
    """Ids for `Dated.set_by` and `Revision`. Take them after `lock`, so that they rise."""
    return db.reserve_ids(Change, count)


def save(locked: Locked, revisions: Sequence[Revision], cause: Cause) -> None:
    """Record the revisions in order. History gets every step, and the tables only the last."""
    now = clock.now()  # Read under the lock, so that no earlier Change can follow a later one.
    stamp, distributor_id = now.isoformat(), locked.distributor.pk
    shared = db.line(
        distributor_id, cause.actor, cause.authority, cause.user_id, cause.inbound_file_id
    )
    user = db.cell(cause.user_id)
    current, latest = dict(locked.timelines), dict(locked.latest)
    points = _Points(distributor_id)
    parts = [_Rows(part, locked.loaded.row_ids) for part in rows.PARTS]
    changes = []
    for change_id, after, effective_date, summary, line, own_reason in revisions:
        mpan, reason = after.mpan, db.cell(". ".join(filter(None, (cause.reason, own_reason))))
        version, previous = latest.get(mpan, (0, now))
        latest[mpan] = version + 1, max(previous, now)
        at = stamp if previous <= now else previous.isoformat()  # Even if the clock was set back.
        changes.append(
            f"{change_id}\t{mpan}\t{version + 1}\t{at}\t{effective_date}"
            f"\t{db.cell(json.dumps(summary))}\t{db.cell(line)}\t{reason}\t{shared}"
        )
        history = f"{change_id}\t{at}\t{reason or db.NULL}\t{user}"
        before, current[mpan] = current.get(mpan), after
        points.revise(before, after, history)
        for part in parts:
            part.revise(before, after, history)
        if before:
            before.shed()
    points.write()
    db.copy(Change._meta.db_table, _CHANGE_COLUMNS, changes)
    for part in parts:
        part.write()


class _Points:
    def __init__(self, distributor_id: int) -> None:
        self._distributor_id = distributor_id
        self._history: list[str] = []
        self._created: dict[str, str] = {}
        self._updated: dict[str, Mapping[str, Any]] = {}

    def revise(self, before: Timeline | None, after: Timeline, history: str) -> None:
        if before and before.details == after.details:
            return
        line = f"{after.mpan}\t{self._distributor_id}\t{rows.point_line(after.details)}"
        self._history.append(f"{line}\t{'~' if before else '+'}\t{history}")
        if not before or after.mpan in self._created:
            self._created[after.mpan] = line
        else:
            self._updated[after.mpan] = {"mpan": after.mpan, **after.details}

    def write(self) -> None:
        table, columns = rows.POINT_TABLE, ("mpan", "distributor_id", *rows.POINT_COLUMNS)
        db.copy(table, columns, self._created.values())
        if self._updated:
            assignments = ", ".join(f"{name} = new.{name}" for name in rows.POINT_COLUMNS)
            db.execute(
                f"UPDATE {table} old SET {assignments}"
                f" FROM json_populate_recordset(NULL::{table}, %s) new WHERE old.mpan = new.mpan",
                [json.dumps(list(self._updated.values()), default=str)],
            )
        db.copy(rows.POINT_HISTORY_TABLE, (*columns, *_HISTORY_COLUMNS), self._history)


class _Rows:
    """The differences in one table. A new row has a negative id until its real one is taken."""

    def __init__(self, part: rows.Part, ids: dict[tuple[str, str, Hashable], int]) -> None:
        self._part, self._ids = part, ids
        self._new = 0
        self._history: list[tuple[int, str]] = []
        self._final: dict[int, str | None] = {}

    def revise(self, before: Timeline | None, after: Timeline, history: str) -> None:
        part = self._part
        old_rows, new_rows = part.rows(before) if before else (), part.rows(after)
        if old_rows is new_rows:
            return
        old = {part.key(row): row for row in old_rows}
        for row in new_rows:
            key = part.key(row)
            was = old.pop(key, None)
            if was == row:
                continue
            if was is None:
                self._new += 1
                self._ids[part.table, after.mpan, key] = -self._new
            row_id = self._ids[part.table, after.mpan, key]
            self._final[row_id] = line = f"{after.mpan}\t{part.line(row)}"
            self._history.append((row_id, f"{line}\t{'+' if was is None else '~'}\t{history}"))
        for key, row in old.items():
            row_id = self._ids.pop((part.table, after.mpan, key))
            self._final[row_id] = None
            self._history.append((row_id, f"{after.mpan}\t{part.line(row)}\t-\t{history}"))

    def write(self) -> None:
        part = self._part
        taken = db.reserve_ids(part.model, self._new)

        def real(row_id: int) -> int:
            return row_id if row_id > 0 else taken[-row_id - 1]

        # Changed rows go and come back under their ids. That costs PostgreSQL what an UPDATE
        # would, and no half-applied state can trip the exclusion constraint.
        if replaced := [row_id for row_id in self._final if row_id > 0]:
            db.execute(
                f"DELETE FROM {part.table} WHERE id = ANY(%s::bigint[])", [db.numbers(replaced)]
            )
        columns = ("id", "point_id", *part.columns)
        final = (f"{real(row_id)}\t{line}" for row_id, line in self._final.items() if line)
        db.copy(part.table, columns, final)
        history = (f"{real(row_id)}\t{line}" for row_id, line in self._history)
        db.copy(part.history_table, (*columns, *_HISTORY_COLUMNS), history)


def analyse() -> None:
    """After a bulk load, so that the planner does not take the tables for empty."""
    tables = [rows.POINT_TABLE, rows.POINT_HISTORY_TABLE, Change._meta.db_table]
    tables += [name for part in rows.PARTS for name in (part.table, part.history_table)]
    db.execute(f"ANALYZE {', '.join(tables)}")
