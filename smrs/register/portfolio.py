"""Reading a party's own points: one, a page, or all that match some filters."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from itertools import groupby
from operator import itemgetter
from typing import Any

from smrs.core import clock, db
from smrs.parties import identity
from smrs.parties.models import Party
from smrs.register import access, items, news, reading, rows
from smrs.register.access import Record, Sight, View
from smrs.register.models import Change
from smrs.register.timeline import Era, Registration, Standing, Status

BATCH_SIZE = 1000
LEGACY, MHHS = MODES = ("legacy", "mhhs")
_ERAS, _POINTS = rows.ERAS.table, rows.POINT_TABLE
_DETAILS = ", ".join(rows.POINT_COLUMNS)
_FIRST_DETAIL = 3
_FIRST_OF_ERA = _FIRST_DETAIL + len(rows.POINT_COLUMNS)
_SELECT = f"""
    SELECT mpan::text, supply.last, supply.css_registration_id, {_DETAILS}, {rows.ERAS.selection}
    FROM {_POINTS} JOIN {_ERAS} era ON point_id = mpan LEFT JOIN LATERAL (
        SELECT coalesce(upper(effective), '9999-12-31') AS last, css_registration_id
        FROM {rows.REGISTRATIONS.table} WHERE point_id = mpan AND standing = '{Standing.SECURED}'
        AND lower(effective) = era.supply_start_date LIMIT 1
    ) supply ON true WHERE distributor_id = %s
"""
_OF_THE_DISTRIBUTOR = [n for n, i in items.UNDATED.items() if i.owner is items.Owner.DISTRIBUTOR]


@dataclass(frozen=True)
class Filters:
    """Each is judged by what the party sees, so one on an item that it may not see finds none."""

    on: date | None = None
    agent: str | None = None
    role: str | None = None  # The place in which to look for the agent. Default: any.
    status: str | None = None
    postcode: str | None = None
    changed_since: datetime | None = None
    mode: str | None = None  # One of `MODES`.

    @property
    def places(self) -> Sequence[str]:
        return [self.role] if self.role else access.PLACES

    def admit(self, record: Record) -> bool:
        return (
            self.status in (None, record["status"])
            and self.postcode in (None, record.get("postcode"))
            and (not self.agent or self.agent in map(record.get, self.places))
        )


def sight_of(party: Party) -> Sight:
    return access.sight(party.party_id, party.distributor.mpid)


def views(party: Party, mpans: Collection[str], today: date) -> dict[str, View]:
    """Those of the points that have a day of the party's, in MPAN order and without meters.

    It takes one query, and a second if the party has left any of them.
    """
    sight = sight_of(party)
    if not (mpans and (sight.place or sight.sees_all)):
        return {}
    params: list[Any]
    if len(mpans) == 1:  # Far quicker to plan than a list.
        sql, params = f"{_SELECT} AND mpan = %s", [party.distributor_id, *map(int, mpans)]
    else:
        sql = f"{_SELECT} AND mpan = ANY(%s::bigint[]) AND point_id = ANY(%s::bigint[])"
        params = [party.distributor_id, *[db.numbers(mpans)] * 2]
    found = {}
    fetched = sorted(db.fetch(sql, params), key=itemgetter(0, _FIRST_OF_ERA))
    for mpan, group in groupby(fetched, itemgetter(0)):
        of_point = list(group)
        details = rows.parse_point(of_point[0][_FIRST_DETAIL:_FIRST_OF_ERA])
        if eras := sight.own(map(_era, of_point), details):
            found[mpan] = View(sight, mpan, eras, details, (), today)
    return _with_memories(found)


def _era(row: Sequence[Any]) -> Era:
    start, end, _, values = rows.ERAS.parse(row[_FIRST_OF_ERA:])
    supplier, since = row[_FIRST_OF_ERA + 2 : _FIRST_OF_ERA + 4]
    supply = Registration(since, supplier, row[1], css_id=row[2]) if supplier else None
    return Era(start, end, supply, values)


def whole_view(
    party: Party, mpan: str, today: date, *, known_at: datetime | None = None
) -> View | None:
    """With its meters. An earlier view has only those of its days that are the party's still."""
    with db.snapshot():
        now = _whole_views(party, [mpan], today).get(mpan)
        if not (now and known_at):
            return now
        then = _whole_views(party, [mpan], today, known_at).get(mpan)
        kept = then and then.within(now.periods)
        return _with_memories({mpan: kept})[mpan] if kept else None


def record(
    party: Party, mpan: str, today: date, *, on: date | None, known_at: datetime | None = None
) -> Record | None:
    if known_at:
        view = whole_view(party, mpan, today, known_at=known_at)
    else:
        view = views(party, [mpan], today).get(mpan)
    return view.record(on, today) if view else None


def meters(
    party: Party, mpan: str, today: date, *, known_at: datetime | None = None
) -> list[Record] | None:
    """None if the point is not the party's. An asset provider's points are those of its meters."""
    if party.role != identity.ASSET_PROVIDER:
        view = whole_view(party, mpan, today, known_at=known_at)
        return view.meters() if view else None
    now, then = (
        access.provided_by(point, party.mpid) if point else []
        for point in (
            reading.timeline(party.distributor, mpan, known_at=at) for at in (None, known_at)
        )
    )
    key = itemgetter("serial_number", "installation_date")
    return [meter for meter in then if key(meter) in map(key, now)] or None


def _whole_views(
    party: Party, mpans: Collection[str], today: date, known_at: datetime | None = None
) -> dict[str, View]:
    sight, as_at = sight_of(party), min(today, clock.london_date(known_at)) if known_at else today
    points = reading.load(party.distributor, mpans, known_at=known_at).timelines.values()
    seen = (access.view_of(point, sight, as_at) for point in points)
    return _with_memories({view.mpan: view for view in seen if view})


def _with_memories(found: dict[str, View]) -> dict[str, View]:
    """Give each view of a point that the party has left the undated items as it left them.

    If that was before this register began, it gets the distributor's items as first recorded.
    """
    left = {
        mpan: clock.london_instant(view.end, time.min)
        for mpan, view in found.items()
        if view.has_left
    }
    if not left:
        return found
    for mpan, was_held, *details in db.fetch(
        f"""
        SELECT DISTINCT ON (mpan) core::text, history_date < left_at, {_DETAILS}
        FROM {rows.POINT_HISTORY_TABLE}
        JOIN unnest(%s::bigint[], %s::timestamptz[]) gone(core, left_at) ON core = mpan
        ORDER BY mpan, CASE WHEN history_date < left_at THEN -history_id ELSE history_id END
        """,
        [db.numbers(left), list(left.values())],
    ):
        held = rows.parse_point(details)
        kept = held if was_held else {n: held[n] for n in _OF_THE_DISTRIBUTOR if n in held}
        found[mpan] = replace(found[mpan], remembered=kept)
    return found


def matching(
    party: Party, filters: Filters, today: date, *, after: int = 0, batch_size: int = BATCH_SIZE
) -> Iterator[Record]:
    """The party's records in MPAN order, read as they are wanted."""
    for mpans in candidates(party, filters, today, after=after, batch_size=batch_size):
        if filters.changed_since:
            seen = _changed(party, mpans, filters.changed_since, today)
        else:
            seen = list(views(party, mpans, today).values())
        for view in seen:
            if filters.mode and view.is_mhhs(filters.on, today) != (filters.mode == MHHS):
                continue
            if (one := view.record(filters.on, today)) and filters.admit(one):
                yield one


def _changed(party: Party, mpans: Sequence[str], since: datetime, today: date) -> list[View]:
    with db.snapshot():
        then = _whole_views(party, mpans, today, since - timedelta(microseconds=1))
        now = _whole_views(party, mpans, today)
    return [view for mpan, view in now.items() if news.between(then.get(mpan), view)]


def candidates(
    party: Party, filters: Filters, today: date, *, after: int = 0, batch_size: int = BATCH_SIZE
) -> Iterator[list[str]]:
    """Batches of MPANs that include every match, found by index. Only a `View` can confirm one."""
    sight = sight_of(party)
    if not (sight.place or sight.sees_all):
        return
    tests = dict(_tests(sight, filters, today))
    floor, last = reading.mpan_range(party.distributor)
    after = max(after, floor)
    sql = (
        f"SELECT point_id FROM {_ERAS} era WHERE point_id > %s AND point_id <= %s"
        f" AND {' AND '.join(tests)} ORDER BY 1 LIMIT %s"
    )
    params = [value for values in tests.values() for value in values]
    while True:
        found = [row[0] for row in db.fetch(sql, [after, last, *params, batch_size])]
        if found:
            yield [str(mpan) for mpan in dict.fromkeys(found)]
        if len(found) < batch_size:
            return
        after = found[-1]


def _tests(sight: Sight, filters: Filters, today: date) -> Iterator[tuple[str, list[Any]]]:
    of_point = f"EXISTS (SELECT FROM {_POINTS} WHERE mpan = era.point_id AND {{}})".format
    if filters.on:
        yield "effective @> %s::date", [filters.on]
    else:
        yield "coalesce(upper(effective), 'infinity') > %s", [today]
    if sight.place:
        yield f"{sight.place} = %s", [sight.party.mpid]
    if filters.agent:
        places = [place for place in access.PLACES if place in filters.places]
        yield f"%s IN ({', '.join(places)})", [filters.agent]
    if filters.status == Status.DISCONNECTED:
        yield of_point("disconnection_date IS NOT NULL"), []
    elif filters.status == Status.NEW:
        yield "supplier IS NULL", []
    elif filters.status == Status.REGISTERED:
        yield f"(energisation_status IS NULL OR {of_point('awaits_agents IS NOT NULL')})", []
    if filters.mode == MHHS:
        yield f"({items.MODE} = %s OR {of_point('mhhs_from IS NOT NULL')})", [items.MHHS]
    elif filters.mode:
        yield f"{items.MODE} IS DISTINCT FROM %s", [items.MHHS]
    if filters.postcode:
        test = of_point("postcode = %s")
        if sight.place and filters.on and filters.on < today:  # It may remember another postcode.
            yield f"(upper(effective) <= %s OR {test})", [today, filters.postcode]
        else:
            yield test, [filters.postcode]
    if filters.changed_since:
        changes = f"SELECT FROM {Change._meta.db_table} WHERE point_id = era.point_id"
        yield f"EXISTS ({changes} AND recorded_at >= %s)", [filters.changed_since]
