"""Chosen columns of the register file, for the Authority (BSCP501 2.6.4)."""

import difflib
import re
from collections.abc import Sequence
from datetime import date, datetime
from typing import Any, NamedTuple

from reporting.documents import Document, Query, Table
from reporting.kinds import Kind, Parameter
from reporting.register import columns, days
from reporting.register.columns import Field
from smrs.core import clock, formats, markup
from smrs.core.errors import BadValue, quoted
from smrs.parties.models import Distributor

_FILTER = re.compile(r"([\w -]+?)\s*(!=|<=|>=|=|<|>)(.*)", re.ASCII)


class Filter(NamedTuple):
    """No values stands for an empty cell."""

    field: Field
    operator: str
    values: Sequence[Any]

    def __str__(self) -> str:
        return f"{self.field.name}{self.operator}{','.join(map(str, self.values))}"

    def condition(self) -> Query:
        value = f"({self.field.sql})"
        if self.operator not in ("=", "!="):
            return Query(f"{value} {self.operator} %s", self.values)
        kind = {"text": "text", "date": "date", "mpan": "bigint"}[self.field.format.kind]
        matches = f"{value} = ANY(%s::{kind}[])" if self.values else f"{value} IS NULL"
        return Query(
            matches if self.operator == "=" else f"({matches}) IS NOT TRUE",
            [list(self.values)] if self.values else [],
        )


def parse_columns(text: str) -> list[Field]:
    """Names with commas or spaces between. Raises `BadValue`."""
    names = dict.fromkeys(text.lower().replace(",", " ").split())
    if not names:
        raise BadValue("names no column")
    return [_field(name) for name in names]


def parse_filters(text: str) -> list[Filter]:
    """Such as `supplier=BGAS,OVOE; supply_start_date>=2026-01-01`. Raises `BadValue`."""
    return [_filter(part.strip()) for part in text.split(";") if part.strip()]


def build(distributor: Distributor, now: datetime, **arguments: Any) -> Document:
    day: date = arguments["on"] or clock.london_date(now)
    fields: list[Field] = arguments["columns"] or list(columns.FIELDS.values())
    filters: list[Filter] = arguments["where"] or []
    used = {field.name for field in fields} | {one.field.name for one in filters}
    join = "" if used.isdisjoint(columns.OF_REGISTRATION) else columns.JOIN_REGISTRATION
    source = days.source(distributor, day, now, join=join)
    conditions = [one.condition() for one in filters]
    query = Query(
        f"SELECT {columns.selection(fields)} {source.sql}"
        f"{''.join(f' AND {one.sql}' for one in conditions)} ORDER BY p.mpan",
        [*source.params, *(value for one in conditions for value in one.params)],
    )
    chosen = "; ".join(map(str, filters))
    return Document(
        KIND.title,
        markup.day(day),
        [Table("points", "Points", columns.headings(fields), query)],
        notes=[f"Only points where {chosen}." if chosen else "No filter applies.", *source.notes],
        summary={"date": day.isoformat(), "where": chosen},
    )


def _field(name: str) -> Field:
    if field := columns.FIELDS.get(name):
        return field
    near = difflib.get_close_matches(name[:40], columns.FIELDS, 1)
    hint = f" (is it {near[0]}?)" if near else ""
    raise BadValue(f"names {quoted(name)}, which is not a column of the register file{hint}")


def _filter(text: str) -> Filter:
    found = _FILTER.fullmatch(text)
    if not found:
        raise BadValue(f"holds {quoted(text)}, which is not a filter such as supplier=BGAS,OVOE")
    field, operator = _field(found[1].lower()), found[2]
    values = []
    for given in filter(None, map(str.strip, found[3].split(","))):
        try:
            values.append(field.format.parse(given))
        except BadValue as error:
            raise BadValue(f"gives {field.name} {quoted(given)}, which {error}") from None
    if operator not in ("=", "!=") and (field.format.kind != "date" or len(values) != 1):
        raise BadValue(f"uses {operator} on {field.name}, but it compares one date with another")
    return Filter(field, operator, values)


KIND = Kind(
    "extract",
    "Register extract",
    "Chosen columns of the register for chosen points, for the Authority (BSCP501 2.6.4).",
    build,
    [
        Parameter("on", "Settlement Day", formats.parse_date, "2026-06-01", is_required=False),
        Parameter("columns", "Columns", parse_columns, "mpan,supplier,postcode", is_required=False),
        Parameter(
            "where", "Filters", parse_filters, "supplier=BGAS,OVOE; metered=Y", is_required=False
        ),
    ],
    formats=("csv", "json", "xlsx"),
    is_long=True,
)
