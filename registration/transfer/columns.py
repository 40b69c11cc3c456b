"""The columns of the register file and the meter file, and how their cells are read."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from smrs.core import formats
from smrs.core.errors import BadValue, quoted
from smrs.register import items, records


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
        item.name: item.format.parse
        for owner in (items.ITEMS | items.REGISTRATION | items.METER).values()
        for item in filter(None, (owner, owner.qualifier))
    },
}


class Layout(NamedTuple):
    columns: Sequence[str]
    required: Sequence[str]  # In the header.
    on_every_row: Sequence[str]


REGISTER = Layout(
    records.COLUMNS, ("mpan", "from_date", "address_1", "postcode", "gsp_group"), ("from_date",)
)
_OF_A_METER = ("mpan", "serial_number", "installation_date")
METERS = Layout(records.METER_COLUMNS, _OF_A_METER, _OF_A_METER)


def parse(
    layout: Layout, columns: Sequence[str], cells: Sequence[str]
) -> tuple[dict[str, Any], list[str]]:
    """The values of the cells that are not empty, and what is wrong with the row."""
    values, faults = {}, []
    for column, text in zip(columns, cells, strict=True):
        if text:
            try:
                values[column] = _PARSERS[column](text)
            except BadValue as error:
                faults.append(f"{column} {quoted(text)} {error}")
        elif column in layout.on_every_row:
            faults.append(f"{column} is empty")
    values.pop("mpan", None)
    values.pop("status", None)
    return values, faults
