"""Whether the stored eras are those that each point's values and Registrations give."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

from registration.verify.findings import Findings
from smrs.core import db
from smrs.register import rows
from smrs.register.timeline import OPEN, Incoherent, Timeline


def check(points: Mapping[str, Timeline], findings: Findings) -> None:
    stored = defaultdict(list)
    for row in db.fetch(
        f"SELECT point_id::text, {rows.ERAS.selection} FROM {rows.ERAS.table}"
        " WHERE point_id = ANY(%s::bigint[]) ORDER BY point_id, effective",
        [db.numbers(points)],
    ):
        stored[row[0]].append(row[1:])
    for mpan, point in points.items():
        if fault := _fault(point, stored[mpan]):
            findings.fault(mpan, fault)


def _fault(point: Timeline, stored: Sequence[Sequence[Any]]) -> str | None:
    """A stored row opens with its start, end, supplier and Supply Start Date."""
    if not stored:
        return "it has no eras."
    for earlier, later in pairwise([*stored, [OPEN]]):
        if earlier[1] != later[0]:
            return f"its eras are not contiguous at {earlier[1]}."
    try:
        eras = {era.start: era for era in point.eras}
    except Incoherent as error:
        return f"its Registrations and its eras disagree: {error}."
    for row in stored:
        start, end, supplier, supply_start = row[:4]
        covering = [(one.supplier, one.start) for one in point.secured if one.covers(start)]
        if covering != ([(supplier, supply_start)] if supplier or supply_start else []):
            return f"its Registrations and its era from {start} disagree on the supplier."
        era = eras.get(start)
        if not era or (era.end, era.values) != (end, rows.ERAS.parse(row).values):
            return f"its era from {start} is not what its timeline gives."
    return None if len(eras) == len(stored) else "it lacks an era that its timeline gives."
