"""Reading timelines, as they stand or as they were known, in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from itertools import groupby
from operator import itemgetter
from typing import Any

from smrs.core import db
from smrs.parties.models import Distributor
from smrs.register import items, rows
from smrs.register.timeline import Dated, Era, Outline, Registration, Timeline

PAGE_SIZE = 1000
_POINT_SELECTION = ", ".join(rows.POINT_COLUMNS)


@dataclass
class Loaded:
    timelines: dict[str, Timeline] = field(default_factory=dict)
    # The id of each row, by table, MPAN and the row's key.
    row_ids: dict[tuple[str, str, Hashable], int] = field(default_factory=dict)


def timeline(
    distributor: Distributor, mpan: str, *, known_at: datetime | None = None
) -> Timeline | None:
    with db.snapshot():
        return load(distributor, [mpan], known_at=known_at).timelines.get(mpan)


def every_timeline(
    distributor: Distributor, *, known_at: datetime | None = None
) -> Iterator[Timeline]:
    """The whole register in MPAN order, a page at a time. Call it inside `db.snapshot`."""
    after, last = mpan_range(distributor)
    sql = f"SELECT mpan FROM {rows.POINT_TABLE} WHERE mpan > %s AND mpan <= %s ORDER BY 1 LIMIT %s"
    while page := [row[0] for row in db.fetch(sql, [after, last, PAGE_SIZE])]:
        yield from load(distributor, page, known_at=known_at).timelines.values()
        after = page[-1]


def mpan_range(distributor: Distributor) -> tuple[int, int]:
    """Bounds on a distributor's MPANs, which all start with its id: above one, up to the other."""
    first = int(distributor.short_code) * 10**11
    return first - 1, first + 10**11 - 1


def load(
    distributor: Distributor, mpans: Collection[str | int], *, known_at: datetime | None = None
) -> Loaded:
    """Those of the points that exist, in MPAN order. The caller holds a lock or a snapshot."""
    return _load(distributor, _Source(db.numbers(mpans), known_at))


def as_of_changes(distributor: Distributor, last: Mapping[str, int]) -> dict[str, Timeline]:
    """Each point as it stood after its Changes up to an id, if it existed. Ids rise for a point."""
    source = _Source(db.numbers(last), None, db.numbers(last.values()))
    return _load(distributor, source).timelines


def _load(distributor: Distributor, source: "_Source") -> Loaded:
    points = source.fetch(
        rows.POINT_TABLE, rows.POINT_HISTORY_TABLE, "mpan", f"distributor_id, {_POINT_SELECTION}"
    )
    loaded = Loaded()
    if not points:
        return loaded
    found: dict[str, dict[str, list[Any]]] = {}
    for part in rows.PARTS:
        found[part.table] = of_point = defaultdict(list)
        for row in source.fetch(part.table, part.history_table, "point_id", part.selection):
            parsed = part.parse(row[2:])
            of_point[row[0]].append(parsed)
            loaded.row_ids[part.table, row[0], part.key(parsed)] = row[1]
    secondaries = {} if source.known_at or source.last_changes else _secondaries(source.mpans)
    eras, registrations, meters, proposals = (found[part.table] for part in rows.PARTS)
    for mpan, _, distributor_id, *details in sorted(points):
        if distributor_id == distributor.pk:
            loaded.timelines[mpan] = Timeline.from_eras(
                mpan,
                rows.parse_point(details),
                [era.values for era in sorted(eras[mpan])],
                registrations.get(mpan, ()),
                meters.get(mpan, ()),
                secondaries.get(mpan, ()),
                proposals.get(mpan, ()),
            )
    return loaded


def _secondaries(mpans: str) -> dict[str, list[str]]:
    found = defaultdict(list)
    for primary, secondary in db.fetch(
        f"SELECT primary_mpan::text, mpan::text FROM {rows.POINT_TABLE}"
        " WHERE primary_mpan = ANY(%s::bigint[]) ORDER BY mpan",
        [mpans],
    ):
        found[primary].append(secondary)
    return found


def supplied(
    distributor: Distributor, mpans: Collection[str | int], supplier: str, names: Sequence[str]
) -> Iterator[tuple[Timeline, Sequence[Era]]]:
    """In MPAN order, those of the points that a supplier ever held, and its `outlines` of them.

    Each timeline has the undated items and links, but only that supplier's secured Registrations
    and their modes. That is quicker to read than the whole.
    """
    listed = db.numbers(mpans)
    points = _Source(listed, None).fetch(rows.POINT_TABLE, "", "mpan", _POINT_SELECTION)
    ours = {row[0]: row[2:] for row in points if row[0].startswith(distributor.short_code)}
    secondaries = _secondaries(listed)
    for mpan, _, eras in outlines(ours, (*names, items.MODE), supplier):
        ends = {era.registration.start: era.end for era in eras if era.registration}
        modes = dict.fromkeys(era.values[items.MODE] for era in eras if items.MODE in era.values)
        point = Timeline(
            mpan,
            rows.parse_point(ours[mpan]),
            {items.MODE: tuple(modes)} if modes else {},
            tuple(Registration(start, supplier, end) for start, end in ends.items()),
            secondaries=tuple(secondaries.get(mpan, ())),
        )
        yield point, eras


def outlines(
    mpans: Collection[str | int], names: Sequence[str], supplier: str | None = None
) -> Iterator[Outline]:
    """Those of the points that exist, in MPAN order, with only the named dated items, and only
    the eras of any supplier that is given."""
    qualifiers = (items.DATED[name].qualifier for name in names)
    selection = ", ".join(
        f"{name}_from, {name}, {qualifier.name if qualifier else 'NULL'}"
        for name, qualifier in zip(names, qualifiers, strict=True)
    )
    found = db.fetch(
        f"""
        SELECT mpan::text, mhhs_from, lower(effective), coalesce(upper(effective), '9999-12-31'),
               supply_start_date, supplier, {selection}
        FROM {rows.POINT_TABLE} JOIN {rows.ERAS.table} ON point_id = mpan
        WHERE mpan = ANY(%s::bigint[]) AND point_id = ANY(%s::bigint[])
          AND (%s::text IS NULL OR supplier = %s) ORDER BY point_id, 3
        """,
        [*[db.numbers(mpans)] * 2, supplier, supplier],
    )
    new, places = tuple.__new__, [(name, 6 + 3 * at) for at, name in enumerate(names)]
    for (mpan, mhhs_from), eras in groupby(found, itemgetter(0, 1)):
        yield Outline(
            mpan,
            {"mhhs_from": mhhs_from} if mhhs_from else {},
            [
                Era(
                    row[2],
                    row[3],
                    Registration(row[4], row[5]) if row[5] else None,
                    {
                        name: new(Dated, (*row[at : at + 3], 0, False))
                        for name, at in places
                        if row[at]
                    },
                )
                for row in eras
            ],
        )


@dataclass
class _Source:
    mpans: str
    known_at: datetime | None
    last_changes: str = ""  # One for each MPAN.

    def fetch(
        self, table: str, history_table: str, point: str, selection: str
    ) -> list[tuple[Any, ...]]:
        """Each row's MPAN and id, then the selection."""
        row_id = "mpan" if point == "mpan" else "id"
        select = f"SELECT {point}::text, {row_id}, {selection} FROM"
        wanted = f"{point} = ANY(%s::bigint[])"
        bounds: list[Any]
        if self.last_changes:
            known, bounds = "change_id <= last", [self.mpans, self.last_changes]
            history_table += (
                f" JOIN unnest(%s::bigint[], %s::bigint[]) at(core, last) ON core = {point}"
            )
        elif self.known_at:
            known, bounds = f"{wanted} AND history_date <= %s", [self.mpans, self.known_at]
        else:
            return db.fetch(f"{select} {table} WHERE {wanted}", [self.mpans])
        # Clock times tie. History ids do not, and rise for a point because it is locked first.
        return db.fetch(
            f"""
            {select} (
                SELECT DISTINCT ON ({row_id}) * FROM {history_table}
                WHERE {known} ORDER BY {row_id}, history_id DESC
            ) known WHERE history_type <> '-'
            """,
            bounds,
        )
