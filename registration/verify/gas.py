"""Whether the gas register is what its history says, and has told CSS of the right points."""

from registration.gas.models import GasChange, GasPoint
from registration.gas.points import Point
from registration.verify.findings import Findings
from smrs.core import db
from smrs.gateway.models import CssMessage, InboundFile
from smrs.parties.models import Distributor

_POINTS, _CHANGES = GasPoint._meta.db_table, GasChange._meta.db_table


def check(distributor: Distributor, findings: Findings) -> int:
    """Returns how many gas points the distributor keeps."""
    _check_history(distributor, findings)
    count = 0
    held = GasPoint.objects.filter(distributor=distributor).order_by("mprn")
    for page in db.chunks(held.iterator(1000), 1000):
        count += len(page)
        named = db.numbers(row.mprn for row in page)
        creations = CssMessage.objects.filter(mpan__any=named, type="CreateRMP")
        created = set(creations.values_list("mpan", flat=True))
        for row in page:
            if fault := _fault(row, is_created=row.mprn in created):
                findings.fault(row, fault)
    return count


def _check_history(distributor: Distributor, findings: Findings) -> None:
    """By its changes' files too, to take in a point that has vanished."""
    for mprn, is_gone, is_whole in db.stream(
        f"""
        SELECT coalesce(held.mprn, told.point_id), held.mprn IS NULL, told.changes = held.version
        FROM (SELECT * FROM {_POINTS} WHERE distributor_id = %s) held FULL JOIN (
            SELECT point_id, count(*) AS changes, max(c.version) AS version
            FROM {_CHANGES} c JOIN {InboundFile._meta.db_table} f ON f.id = c.file_id
            WHERE f.distributor_id = %s GROUP BY 1
        ) told ON told.point_id = held.mprn
        LEFT JOIN {_CHANGES} c ON (c.point_id, c.version) = (told.point_id, told.version)
        WHERE (held.version, held.version, held.state)
            IS DISTINCT FROM (told.changes, told.version, c.state)
        ORDER BY 1
        """,
        [distributor.pk] * 2,
    ):
        if is_gone:
            fault = "it has a history, but is not in the gas register."
        elif is_whole:
            fault = "it differs from its latest history."
        else:
            fault = "its history does not hold each of its versions."
        findings.fault(f"MPRN {mprn}", fault)


def _fault(row: GasPoint, *, is_created: bool) -> str | None:
    try:
        point = Point.from_json(row.mprn, row.state)
        drawn = point.drawn()
    except (AttributeError, KeyError, TypeError, ValueError):
        return "it cannot be read."
    if wrong := [name for name, value in drawn.items() if getattr(row, name) != value]:
        return f"it is listed under the wrong {' and '.join(wrong)}."
    if not is_created and (point.is_known_to_css or not point.exclusion):
        return "there is no Create RMP for it."
    if is_created and not point.is_known_to_css:
        return "there is a Create RMP for it, though it has always been left out of CSS."
    return None
