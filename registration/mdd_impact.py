"""The points that a release of MDD would make invalid, found in SQL and never one by one."""

from collections.abc import Iterator
from typing import NamedTuple

from mdd import impact, tables
from mdd.tables import Table
from smrs.core import db
from smrs.parties import identity
from smrs.parties.models import Distributor
from smrs.register import items
from smrs.register.models import Era, MeteringPoint

_ERAS = Era._meta.db_table
# An MPAN starts with its distributor's id, which spares a join to every point.
_AREA = "point_id / 100000000000"
_DISTRIBUTORS = f"{Distributor._meta.db_table} d"
_CLASSES = items.MEASUREMENT_CLASSES


class _Check(NamedTuple):
    """A look-up that the rules make, as SQL over an era. It does not apply if a part is NULL."""

    table: Table
    columns: tuple[str, ...]
    role: str = ""
    when: str = "true"

    @property
    def key(self) -> str:
        parts = ["d.mpid"] * self.table.by_distributor + [*self.columns, self.role]
        joined = " || ' ' || ".join(filter(None, parts))
        return f"CASE WHEN {self.when} THEN {joined} END"


def _class_is(*, half_hourly: bool) -> str:
    codes = (f"'{code}'" for code, kind in _CLASSES.items() if kind.half_hourly == half_hourly)
    return f"measurement_class IN ({', '.join(codes)})"


def _agent(name: str) -> _Check:
    """In the role that `Era.party` gives it: by Measurement Class, or failing that by its type."""
    by_class = " ".join(
        f"WHEN measurement_class = '{code}' THEN '{items.role_of(name, kind)}'"
        for code, kind in _CLASSES.items()
    )
    hh, nhh = (items.role_of(name, items.MeasurementClass("", is_hh)) for is_hh in (True, False))
    role = f"CASE {by_class} WHEN {name}_type = 'H' THEN '{hh}' ELSE '{nhh}' END"
    # MDD does not list the roles of MHHS.
    return _Check(tables.ROLES, (name,), role, f"{items.MODE} IS DISTINCT FROM '{items.MHHS}'")


_HH, _NHH = _class_is(half_hourly=True), _class_is(half_hourly=False)
_CHECKS = (
    _Check(tables.ROLES, ("supplier",), f"'{identity.SUPPLIER}'"),
    _Check(tables.ROLES, ("smso",), f"'{identity.SMART_METERING_OPERATOR}'"),
    *map(_agent, items.AGENTS),
    _Check(tables.GSP_GROUPS, ("gsp_group",)),
    _Check(tables.DISTRIBUTOR_GROUPS, ("gsp_group",)),
    _Check(tables.LLFCS, ("llfc",)),
    _Check(tables.AREA_MTCS, ("mtc",)),
    _Check(tables.PROFILE_CLASSES, ("profile_class",)),
    _Check(tables.SSCS, ("ssc",)),
    _Check(tables.CONSUMPTION_SETS, ("gsp_group", *items.PROFILE), when=f"({_HH}) IS NOT TRUE"),
    _Check(tables.MTC_LLFCS, ("mtc", "llfc"), when=_HH),
    _Check(tables.MTC_SSCS, ("mtc", "ssc"), when=_NHH),
)


def install() -> None:
    """Called as the app starts."""
    impact.FINDERS.append(impact.Finder(MeteringPoint.objects.exists, _queries))


def _queries() -> Iterator[str]:
    first_day = "lower(e.effective * l.days)"
    for check in _checks_failed():
        code = " || ' ' || ".join(check.columns)
        yield f"""
            SELECT DISTINCT ON (e.point_id, l.key) d.mpid, lpad(e.point_id::text, 13, '0'),
                '{"+".join(check.columns)}', {code}, {first_day}, supplier, l."table"
            FROM {_ERAS} e
            JOIN {_DISTRIBUTORS} ON d.short_code::bigint = {_AREA}
            JOIN lapsed l ON l."table" = '{check.table.name}' AND l.key = {check.key}
                AND l.days && e.effective
            WHERE NOT EXISTS (
                SELECT FROM {MeteringPoint._meta.db_table} p
                WHERE p.mpan = e.point_id AND p.disconnection_date <= {first_day}
            )
            ORDER BY e.point_id, l.key, {first_day}
        """


def _checks_failed() -> list[_Check]:
    """One pass gathers the distinct codes in use. Most releases lapse none of them."""
    affected = {name for (name,) in db.fetch('SELECT DISTINCT "table" FROM lapsed')}
    checks = [check for check in _CHECKS if check.table.name in affected]
    if not checks:
        return []
    columns = {"measurement_class", items.MODE}
    columns.update(column for check in checks for column in check.columns)
    columns |= {f"{name}_type" for name in items.AGENTS if name in columns}
    keys = ", ".join(f"({at}, '{one.table.name}', {one.key})" for at, one in enumerate(checks))
    failed = db.fetch(
        f"""
        SELECT DISTINCT used.at FROM (
            SELECT DISTINCT {_AREA} AS area, {", ".join(sorted(columns))} FROM {_ERAS}
            WHERE effective && (SELECT daterange(min(lower(days)), NULL) FROM lapsed)
        ) e
        JOIN {_DISTRIBUTORS} ON d.short_code::bigint = e.area
        CROSS JOIN LATERAL (VALUES {keys}) used (at, "table", key)
        JOIN lapsed USING ("table", key)
        """
    )
    return [checks[at] for (at,) in failed]
