"""A timeline as table rows, and back."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property, lru_cache
from typing import Any

from django.db.models import Model

from smrs.core import db
from smrs.register import items, models, timeline
from smrs.register.timeline import OPEN, Dated, Era, Meter, Proposal, Registration, Timeline


@dataclass(frozen=True)
class Part:
    """One of the tables that hang off a point. A row keeps its id while its key stays the same."""

    model: type[Model]
    columns: Sequence[str]
    rows: Callable[[Timeline], Sequence[Any]]
    key: Callable[[Any], Hashable]
    line: Callable[[Any], str]
    parse: Callable[[Sequence[Any]], Any]

    @cached_property
    def table(self) -> str:
        return self.model._meta.db_table

    @cached_property
    def history_table(self) -> str:
        return history_table(self.model)

    @cached_property
    def selection(self) -> str:
        """What `parse` takes. The driver reads two dates far faster than a range."""
        bounds = "lower(effective), coalesce(upper(effective), '9999-12-31')"
        return ", ".join(bounds if column == "effective" else column for column in self.columns)


def history_table(model: Any) -> str:
    return str(model.history.model._meta.db_table)


@lru_cache(maxsize=20_000)
def _day(day: date) -> str:
    return "" if day == OPEN else day.isoformat()


def _era_layout() -> list[tuple[str, int, bool, bool]]:
    """For each item: its name, where its columns start as read, and which optional ones it has."""
    layout, at = [], 4
    for name, item in items.DATED.items():
        layout.append((name, at, bool(item.qualifier), name in items.OF_REGISTRATION))
        at += len(models.dated_columns(item))
    return layout


_ERA_LAYOUT = _era_layout()
_ABSENT = ["\t".join([db.NULL] * len(models.dated_columns(item))) for item in items.DATED.values()]
# The same, but with each item's place among the cells of `_era_line`.
_PLACES = {name: (place, *rest) for place, (name, _, *rest) in enumerate(_ERA_LAYOUT, start=2)}
_cell = lru_cache(maxsize=20_000)(db.cell)


def _era_line(era: Era) -> str:
    supply = era.registration
    cells = [
        f"[{_day(era.start)},{_day(era.end)})",
        f"{_cell(supply.supplier)}\t{_day(supply.start)}" if supply else f"{db.NULL}\t{db.NULL}",
    ]
    cells += _ABSENT
    for name, (start, value, qualifier, set_by, carried) in era.values.items():
        place, qualified, carriable = _PLACES[name]
        kind = f"\t{_cell(qualifier)}" if qualified else ""
        flag = ("\tt" if carried else "\tf") if carriable else ""
        cells[place] = f"{_day(start)}\t{_cell(value)}{kind}\t{set_by}{flag}"
    return "\t".join(cells)


def _parse_era(row: Sequence[Any]) -> Era:
    """Without its Registration, which `Timeline.eras` puts back."""
    new, values = tuple.__new__, {}  # Skips the argument handling, in the hottest loop of a read.
    for name, at, qualified, carriable in _ERA_LAYOUT:
        if start := row[at]:
            rest = at + 2 + qualified
            qualifier = row[at + 2] if qualified else None
            values[name] = new(
                Dated, (start, row[at + 1], qualifier, row[rest], carriable and row[rest + 1])
            )
    return Era(row[0], row[1], None, values)


ERAS = Part(
    models.Era,
    [
        "effective",
        "supplier",
        "supply_start_date",
        *(column for item in items.DATED.values() for column in models.dated_columns(item)),
    ],
    rows=lambda point: point.eras,
    key=lambda era: era.start,
    line=_era_line,
    parse=_parse_era,
)
REGISTRATIONS = Part(
    models.Registration,
    ["effective", "supplier", "standing", "css_registration_id"],
    rows=lambda point: point.registrations,
    key=timeline.registration_key,
    line=lambda one: db.line(
        f"[{_day(one.start)},{_day(one.end)})", one.supplier, one.standing, one.css_id
    ),
    parse=lambda row: Registration(row[0], row[2], row[1], row[3], row[4]),
)
METERS = Part(
    models.Meter,
    Meter._fields,
    rows=lambda point: point.meters,
    key=timeline.meter_key,
    line=lambda meter: db.line(*meter),
    parse=Meter._make,
)
PROPOSALS = Part(
    models.Proposal,
    Proposal._fields,
    rows=lambda point: point.proposals,
    key=lambda proposal: proposal.number,
    line=lambda proposal: db.line(*proposal),
    parse=Proposal._make,
)
PARTS = (ERAS, REGISTRATIONS, METERS, PROPOSALS)

POINT_TABLE = models.MeteringPoint._meta.db_table
POINT_HISTORY_TABLE = history_table(models.MeteringPoint)
POINT_COLUMNS = tuple(items.UNDATED)
_MPAN_COLUMNS = [name for name, item in items.UNDATED.items() if item.format.kind == "mpan"]


def point_line(details: Mapping[str, Any]) -> str:
    return db.line(*map(details.get, POINT_COLUMNS))


def parse_point(row: Sequence[Any]) -> dict[str, Any]:
    details = {name: value for name, value in zip(POINT_COLUMNS, row, strict=True) if value}
    for name in _MPAN_COLUMNS:
        if name in details:
            details[name] = str(details[name])
    return details
