"""An extract's rows, as SQL that the database writes out itself. Use it inside one snapshot.

`Holding` has a digest of each row that the reader holds. A day's changes look only at the points
that have a new Change, or whose next date has come, and keep those whose digest differs.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from typing import Any

from reporting.documents import Column, Query, Table
from reporting.feeds.models import Extract, Holding
from reporting.register import columns
from reporting.register.columns import ERAS, POINTS
from reporting.register.extract import parse_columns, parse_filters
from smrs.core import db
from smrs.register import reading
from smrs.register.models import Change, SettledChange, Watermark

ACTION = Column("action", "Action")
_HELD = Holding._meta.db_table
_LOOKED_AT, _FOUND = "extract_looked_at", "extract_found"
# Every day that a column or a filter turns on. Other dates are only ever shown.
_NEXT_DAY = f"""least(
    CASE WHEN e.id IS NOT NULL THEN upper(e.effective) ELSE (
        SELECT min(lower(effective)) FROM {ERAS}
        WHERE point_id = p.mpan AND lower(effective) > asked.day
    ) END,
    CASE WHEN p.disconnection_date > asked.day THEN p.disconnection_date END,
    CASE WHEN p.deregistration_date > asked.day THEN p.deregistration_date END
)"""


class Rows:
    def __init__(self, extract: Extract, day: date) -> None:
        self._extract, self._day = extract, day
        self._fields, filters = parse_columns(extract.columns), parse_filters(extract.where)
        self._range = reading.mpan_range(extract.distributor)
        used = {one.name for one in self._fields} | {one.field.name for one in filters}
        # `day` is a date, so it is safe to write in.
        self._source = f"""
            FROM (SELECT DATE '{day}' AS day, DATE '{day}' AS today) asked CROSS JOIN {POINTS} p
            LEFT JOIN {ERAS} e ON e.point_id = p.mpan AND e.effective @> asked.day
            {"" if used.isdisjoint(columns.OF_REGISTRATION) else columns.JOIN_REGISTRATION}
        """
        conditions = [one.condition() for one in filters]
        # As in the reports, a point goes once its de-registration notice has come (A53).
        self._has_row = (
            "e.id IS NOT NULL"
            " AND (p.deregistration_date IS NULL OR p.deregistration_date > asked.day)"
        ) + "".join(f" AND {one.sql}" for one in conditions)
        self._values = [value for one in conditions for value in one.params]

    def whole(self) -> tuple[Table, int]:
        """Every row in MPAN order, and how many there are."""
        source = f"{self._source} WHERE p.mpan > %s AND p.mpan <= %s AND {self._has_row}"
        params = [*self._range, *self._values]
        [(count,)] = db.fetch(f"SELECT count(*) {source}", params)
        query = Query(f"SELECT {columns.selection(self._fields)} {source} ORDER BY p.mpan", params)
        return Table("points", "Points", columns.headings(self._fields), query), count

    def hold_whole(self) -> None:
        """Note that the reader starts again, from `whole`."""
        db.execute(f"DELETE FROM {_HELD} WHERE extract_id = %s", [self._extract.pk])
        if self._extract.has_changes:
            db.execute(
                f"INSERT INTO {_HELD} (extract_id, mpan, digest, next_day)"
                f" SELECT %s, p.mpan, {self._state()} WHERE p.mpan > %s AND p.mpan <= %s",
                [self._extract.pk, *self._values, *self._range],
            )

    @contextmanager
    def changes(self, watermark: int) -> Iterator[tuple[Table, int]]:
        """The rows that differ from those held, and how many. Afterwards they are held."""
        found = "mpan bigint, was bigint, digest bigint, next_day date"
        with db.scratch_table(_LOOKED_AT, "mpan bigint"), db.scratch_table(_FOUND, found):
            self._choose(watermark)
            # Each OFFSET keeps the planner from reading a whole table for a few points.
            db.execute(
                f"""
                INSERT INTO {_FOUND}
                SELECT one.mpan,
                    (SELECT digest FROM {_HELD} WHERE extract_id = %s AND mpan = one.mpan), state.*
                FROM {_LOOKED_AT} one,
                    LATERAL (SELECT {self._state()} WHERE p.mpan = one.mpan OFFSET 0) state
                """,
                [self._extract.pk, *self._values],
            )
            db.execute(f"ANALYZE {_FOUND}")
            [(count,)] = db.fetch(
                f"SELECT count(*) FROM {_FOUND} WHERE was IS DISTINCT FROM digest"
            )
            yield self._differing(), count
            db.execute(
                f"""
                INSERT INTO {_HELD} (extract_id, mpan, digest, next_day)
                SELECT %s, mpan, digest, next_day FROM {_FOUND} ON CONFLICT (extract_id, mpan)
                DO UPDATE SET digest = excluded.digest, next_day = excluded.next_day
                """,
                [self._extract.pk],
            )

    def _state(self) -> str:
        """A point's digest and next day, as the rest of a SELECT. It takes the filters' values."""
        cells = ", ".join(one.sql for one in self._fields)
        digest = f"CASE WHEN {self._has_row} THEN hashtextextended(ROW({cells})::text, 0) END"
        return f"{digest} AS digest, {_NEXT_DAY} AS next_day {self._source}"

    def _choose(self, watermark: int) -> None:
        """As `settling.points_changed_after`, but in the database: an import changes millions.

        A Change that has no number yet is looked at again once it has, and then differs no more.
        """
        change, settled = Change._meta.db_table, SettledChange._meta.db_table
        params: list[Any] = [watermark, str(Watermark.objects.get().transaction_id)]
        db.execute(
            f"""
            INSERT INTO {_LOOKED_AT} SELECT mpan FROM (
                SELECT (SELECT point_id FROM {change} WHERE id = change_id)
                FROM {settled} WHERE number > %s
                UNION
                SELECT point_id FROM {change} WHERE transaction_id >= %s::xid8
                    AND NOT EXISTS (SELECT FROM {settled} WHERE change_id = id OFFSET 0)
                UNION
                SELECT mpan FROM {_HELD} WHERE extract_id = %s AND next_day <= %s
            ) touched (mpan) WHERE mpan > %s AND mpan <= %s ORDER BY mpan
            """,
            [*params, self._extract.pk, self._day, *self._range],
        )
        db.execute(f"ANALYZE {_LOOKED_AT}")

    def _differing(self) -> Table:
        _, *others = self._fields  # The MPAN is always first.
        sql = f"""
            SELECT CASE WHEN one.digest IS NULL THEN 'remove'
                WHEN one.was IS NULL THEN 'add' ELSE 'change' END, one.mpan::text, cells.*
            FROM {_FOUND} one LEFT JOIN LATERAL (
                SELECT {columns.selection(others)} {self._source}
                WHERE p.mpan = one.mpan AND one.digest IS NOT NULL OFFSET 0
            ) cells ON true
            WHERE one.was IS DISTINCT FROM one.digest ORDER BY one.mpan
        """
        return Table("changes", "Changes", [ACTION, *columns.headings(self._fields)], Query(sql))
