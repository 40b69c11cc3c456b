"""The register file's columns as SQL, so that the database can write a report out itself.

They say what `smrs.register.records` says. `p` is the point, `e` its era, `r` that era's
Registration, and `asked` holds the `day` of the row and `today`.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from reporting.documents import Column
from smrs.core.errors import BadValue
from smrs.core.formats import DATE, MPAN, Format, choice, text
from smrs.register import items, records, rows
from smrs.register.timeline import Standing, Status

POINTS, ERAS = rows.POINT_TABLE, rows.ERAS.table
REGISTRATIONS, METERS = rows.REGISTRATIONS.table, rows.METERS.table
JOIN_REGISTRATION = f"""
    LEFT JOIN {REGISTRATIONS} r ON r.point_id = e.point_id
        AND r.standing = '{Standing.SECURED}' AND lower(r.effective) = e.supply_start_date
"""
OF_REGISTRATION = {
    "supply_end_date": "upper(r.effective) - 1",
    "css_registration_id": "r.css_registration_id",
}

# From today on, a Registration or an Energisation Status counts even if it is still to come (A46).
_STATUS = f"""CASE
    WHEN p.disconnection_date <= asked.day THEN '{Status.DISCONNECTED}'
    WHEN p.awaits_agents IS NOT NULL AND (e.supplier IS NOT NULL OR asked.day >= asked.today)
        THEN '{Status.REGISTERED}'
    WHEN e.energisation_status IS NOT NULL THEN '{Status.TRADED}'
    WHEN asked.day >= asked.today THEN (
        SELECT CASE WHEN count(energisation_status_from) > 0 THEN '{Status.TRADED}'
            WHEN count(supplier) > 0 THEN '{Status.REGISTERED}' ELSE '{Status.NEW}' END
        FROM {ERAS} WHERE point_id = e.point_id
    )
    WHEN e.supplier IS NOT NULL THEN '{Status.REGISTERED}'
    ELSE '{Status.NEW}' END"""


class Field(NamedTuple):
    name: str
    title: str
    format: Format
    sql: str

    @property
    def column(self) -> Column:
        if self.format.kind == "date":
            return Column(self.name, self.title, "date")
        try:
            self.format.parse("=")
        except BadValue:
            return Column(self.name, self.title)
        return Column(self.name, self.title, "text")  # It takes whatever someone typed.

    @property
    def selected(self) -> str:
        return f"({self.sql}){'::text' * (self.format.kind == 'mpan')} AS {self.name}"


def _dated(item: items.Item) -> Iterator[Field]:
    # An era that only ends a value holds its date, which the register file leaves out.
    def if_set(sql: str) -> str:
        return f"CASE WHEN e.{item.name} IS NOT NULL THEN {sql} END"

    yield Field(item.name, item.label, item.format, f"e.{item.name}")
    yield Field(f"{item.name}_from", f"{item.label} from", DATE, if_set(f"e.{item.name}_from"))
    if second := item.qualifier:
        sql = f"e.{second.name}"
        if item.name in items.AGENTS:
            classes = items.MEASUREMENT_CLASSES.items()
            types = " ".join(f"WHEN '{code}' THEN '{kind.agent_type}'" for code, kind in classes)
            sql = f"coalesce({sql}, CASE e.measurement_class {types} END)"
        yield Field(second.name, second.label, second.format, if_set(sql))


def _fields() -> Iterator[Field]:
    yield Field("mpan", "MPAN", MPAN, "p.mpan")
    yield Field("from_date", "From", DATE, "lower(e.effective)")
    yield Field("status", "Status", choice({one.value: one.value for one in Status}), _STATUS)
    for name, item in items.UNDATED.items():
        yield Field(name, item.label, item.format, f"p.{name}")
    for name, item in items.REGISTRATION.items():
        yield Field(name, item.label, item.format, OF_REGISTRATION.get(name, f"e.{name}"))
    for item in items.DATED.values():
        yield from _dated(item)
    carried = ", ".join(
        f"CASE WHEN e.{name}_carried AND e.{name} IS NOT NULL THEN '{name}' END"
        for name in sorted(items.OF_REGISTRATION)
    )
    yield Field("carried_over", "Carried over", text(200), f"nullif(concat_ws(' ', {carried}), '')")


_BY_NAME = {field.name: field for field in _fields()}
FIELDS = {name: _BY_NAME[name] for name in records.COLUMNS}
METER_FIELDS = [
    Field(name, item.label, item.format, f"m.{name}")
    if (item := items.METER.get(name))
    else Field(name, "MPAN", MPAN, "m.point_id")
    for name in records.METER_COLUMNS
]


def selection(fields: Iterable[Field]) -> str:
    return ", ".join(field.selected for field in fields)


def headings(fields: Iterable[Field]) -> list[Column]:
    return [field.column for field in fields]
