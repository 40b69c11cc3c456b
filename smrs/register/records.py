"""A point on one day, as the register file's columns. The export, `show` and the API share it."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any, Protocol

from smrs.core.working_days import DAY
from smrs.register import items
from smrs.register.timeline import OPEN, Era, Status, Timeline


class Point(Protocol):
    """A `Timeline`, or one party's view of it."""

    @property
    def mpan(self) -> str: ...

    @property
    def details(self) -> Mapping[str, Any]: ...

    def status_on(self, day: date, today: date = OPEN) -> Status: ...


def columns_of(item: items.Item) -> list[str]:
    """A dated item's columns."""
    return [item.name, *([item.qualifier.name] if item.qualifier else []), f"{item.name}_from"]


def _columns() -> Iterator[str]:
    address = [*items.ADDRESS, "uprn"]
    yield from ("mpan", "from_date", "status", *address)
    for name, item in items.DATED.items():
        if name == items.OF_REGISTRATION[0]:
            yield from items.REGISTRATION
        yield from columns_of(item)
    yield "carried_over"
    yield from (name for name in items.UNDATED if name not in address)


# Columns that came later go last, so that a program which counts the others still finds them.
_OF_MHHS = (items.MODE, *items.MHHS_SITE, *items.MHHS_ONLY)
_LATER = [
    *(one for name in _OF_MHHS for one in columns_of(items.DATED[name])),
    "awaits_agents",
]
COLUMNS = (*(column for column in _columns() if column not in _LATER), *_LATER)
METER_COLUMNS = (
    "mpan",
    "serial_number",
    "meter_type",
    "installation_date",
    "removal_date",
    "asset_provider",
    "asset_provider_from",
    "location",
    "make_and_type",
    "esme_id",
    "digits",
)
_NAMES = {
    name: (f"{name}_from", item.qualifier.name if item.qualifier else None)
    for name, item in items.DATED.items()
}
_BLANK = dict.fromkeys(COLUMNS)


def last_day(end: date) -> date | None:
    """The industry's "effective to" date, which is the last day included."""
    return None if end == OPEN else end - DAY


def record(point: Point, era: Era, day: date, today: date = OPEN) -> dict[str, Any]:
    """Every column, in order, with None where there is no value. `day` decides the status."""
    row: dict[str, Any] = {**_BLANK, **point.details}
    row.update(mpan=point.mpan, from_date=era.start, status=point.status_on(day, today).value)
    if supply := era.registration:
        row.update(
            supplier=supply.supplier,
            supply_start_date=supply.start,
            supply_end_date=last_day(supply.end),
            css_registration_id=supply.css_id,
        )
    carried = []
    for name, dated in era.values.items():
        if dated.value:
            from_column, qualifier_column = _NAMES[name]
            row[name], row[from_column] = dated.value, dated.start
            if qualifier_column:
                # An agent imported before its point had a class has no type of its own.
                row[qualifier_column] = dated.qualifier or (era.kind and era.kind.agent_type)
            if dated.carried:
                carried.append(name)
    row["carried_over"] = " ".join(sorted(carried)) or None
    return row


def on(point: Timeline, day: date, today: date = OPEN) -> dict[str, Any] | None:
    era = point.era_on(day)
    return record(point, era, day, today) if era else None


def history(point: Timeline) -> list[dict[str, Any]]:
    """A record for each era, with the status that the point had at the era's end."""
    return [record(point, era, era.end - DAY) for era in point.eras]


def meters(point: Timeline, day: date | None = None) -> list[dict[str, Any]]:
    """The meter file's rows: those in place on a day, or all that there have been."""
    chosen = point.meters_on(day) if day else point.meters
    rows = ({"mpan": point.mpan, **meter._asdict()} for meter in chosen)
    return [{column: row[column] for column in METER_COLUMNS} for row in rows]
