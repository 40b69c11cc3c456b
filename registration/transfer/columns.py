"""The columns of the register file and the meter file, and how their cells are read."""

import difflib
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from smrs.core import formats, tables
from smrs.core.errors import BadValue, Refused, quoted
from smrs.register import items, records

# How SQL clients write an empty cell. NULL would otherwise pass for a participant id.
EMPTY = frozenset(("", "NULL", "\\N"))
_SPREADSHEET_ERROR = re.compile(r"#(N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!|SPILL!|#+)")
_END_DATES = ("supply_end_date", "disconnection_date", "green_deal_end_date", "removal_date")


def _profile_class(text: str) -> str | None:
    value: str = formats.PROFILE_CLASS.parse(text)
    return None if value == "00" else value  # What a half hourly bill shows (A25).


def _code_or_meaning(item: items.Item) -> Callable[[str], Any]:
    codes = {meaning.lower(): code for code, meaning in item.meanings.items()}
    return lambda text: codes.get(text.lower()) or item.format.parse(text)


def _item_names(text: str) -> frozenset[str]:
    names = frozenset(text.lower().split())
    if not names.issubset(items.OF_REGISTRATION):
        raise BadValue("is not a list of the supplier's items, with spaces between")
    return names


_PARSERS: dict[str, Callable[[str], Any]] = {
    "mpan": str,  # Read earlier, to bring each point's rows together.
    "status": str,
    "from_date": formats.parse_date,
    "carried_over": _item_names,
    **{f"{name}_from": formats.parse_date for name in items.DATED},
    **{
        item.name: _code_or_meaning(item) if item.meanings else item.format.parse
        for owner in (items.ITEMS | items.REGISTRATION | items.METER).values()
        for item in filter(None, (owner, owner.qualifier))
    },
    **dict.fromkeys(_END_DATES, formats.parse_end_date),
    "profile_class": _profile_class,
}


class Layout(NamedTuple):
    columns: Sequence[str]
    required: Sequence[str]  # In the header.
    on_every_row: Sequence[str]
    aliases: Mapping[str, str] | None = None


REGISTER = Layout(
    records.COLUMNS,
    ("mpan", "from_date", "address_1", "postcode", "gsp_group"),
    ("from_date",),
    {"supplier_from": "supply_start_date"},  # As every other dated item names its start.
)
_OF_A_METER = ("mpan", "serial_number", "installation_date")
METERS = Layout(records.METER_COLUMNS, _OF_A_METER, _OF_A_METER)


def parse(
    layout: Layout, columns: Sequence[str], cells: Sequence[str]
) -> tuple[dict[str, Any], list[str]]:
    """The values of the cells that are not empty, and what is wrong with the row."""
    values, faults = {}, []
    for column, text in zip(columns, cells, strict=True):
        if text not in EMPTY:
            try:
                if (value := parse_cell(column, text)) is not None:
                    values[column] = value
            except BadValue as error:
                faults.append(f"{column} {quoted(text)} {error}")
        elif column in layout.on_every_row:
            faults.append(f"{column} is empty")
    values.pop("mpan", None)
    values.pop("status", None)
    return values, faults


def parse_cell(column: str, text: str) -> Any:
    """Raises `BadValue`. None stands for a way of writing "no value"."""
    if text[0] == "#" and _SPREADSHEET_ERROR.fullmatch(text):
        raise BadValue("is a spreadsheet's error, not a value")
    return _PARSERS[column](text)


def refuse_misspelt(name: str, table: tables.Table, known: Sequence[str]) -> None:
    """A column of notes may be ignored. One that was meant to be ours would lose data."""
    absent = {tables.fold(column): column for column in known if column not in table.columns}
    for heading in table.unknown:
        if near := difflib.get_close_matches(tables.fold(heading), absent, 1, cutoff=0.85):
            raise Refused(f"{name}: there is no column {quoted(heading)}. Is it {absent[near[0]]}?")
