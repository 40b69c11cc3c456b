"""Whether the audit trail is whole, and ends in the register as it stands (BSCP501 2.9)."""

from collections.abc import Sequence

from registration.verify.findings import Findings
from smrs.core import db
from smrs.register import rows
from smrs.register.models import Change

_CHANGES = Change._meta.db_table


def check(after: int, last: int, findings: Findings) -> None:
    """For MPANs above one and up to another. A range also takes in any point that has vanished."""
    bounds = [after, last]
    _check_versions(bounds, findings)
    columns = ("distributor_id", *rows.POINT_COLUMNS)
    tables = [("details", rows.POINT_TABLE, rows.POINT_HISTORY_TABLE, "mpan", "mpan", columns)]
    for part in rows.PARTS:
        name, columns = str(part.model._meta.verbose_name_plural), ("point_id", *part.columns)
        tables.append((name, part.table, part.history_table, "point_id", "id", columns))
    for name, table, history, point, key, columns in tables:
        within = f"{point} > %s AND {point} <= %s"
        now, then = (", ".join(f"{side}.{one}" for one in columns) for side in ("held", "told"))
        for (mpan,) in db.fetch(
            f"""
            SELECT DISTINCT coalesce(held.{point}, told.{point})
            FROM (SELECT * FROM {table} WHERE {within}) held FULL JOIN (
                SELECT * FROM (
                    SELECT DISTINCT ON ({key}) * FROM {history}
                    WHERE {within} ORDER BY {key}, history_id DESC
                ) latest WHERE history_type <> '-'
            ) told ON held.{key} = told.{key}
            WHERE ({now}) IS DISTINCT FROM ({then}) ORDER BY 1
            """,
            bounds * 2,
        ):
            findings.fault(mpan, f"its {name} differ from their latest history.")
        for (mpan,) in db.fetch(
            f"SELECT {point} FROM (SELECT {point}, change_id FROM {history} WHERE {within} EXCEPT"
            f" SELECT point_id, id FROM {_CHANGES} WHERE point_id > %s AND point_id <= %s) lost"
            " GROUP BY 1 ORDER BY 1",
            bounds * 2,
        ):
            findings.fault(mpan, f"the history of its {name} names a Change that it does not have.")


def _check_versions(bounds: Sequence[int], findings: Findings) -> None:
    for mpan, version, previous in db.fetch(
        f"""
        SELECT point_id, version, previous FROM (
            SELECT point_id, version, recorded_at, lag(version, 1, 0) OVER own AS previous,
                lag(recorded_at) OVER own AS previous_at
            FROM {_CHANGES} WHERE point_id > %s AND point_id <= %s
            WINDOW own AS (PARTITION BY point_id ORDER BY version)
        ) steps WHERE version <> previous + 1 OR recorded_at < previous_at ORDER BY 1, 2
        """,
        bounds,
    ):
        if version == previous + 1:
            findings.fault(mpan, f"version {version} was recorded before version {previous}.")
        else:
            findings.fault(mpan, f"version {previous + 1} is missing from its audit trail.")
