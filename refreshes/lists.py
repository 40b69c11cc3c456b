"""A list of MPANs that someone saved as a file."""

from typing import IO

from smrs.core import tables, text
from smrs.core.errors import BadValue, Faults, Refused, printable

LARGEST = 20 << 20
_ALIASES = dict.fromkeys(("mpans", "mpan core", "msid", "msids"), "mpan")


def read(stream: IO[bytes], name: str) -> str:
    """A table's `mpan` column, or else the whole text, for `mpans.split`. Raises `Refused`."""
    name, faults = printable(name), Faults()
    if stream.seek(0, 2) > LARGEST:
        raise Refused(f"{name} is over {LARGEST >> 20} MB, too large for a list of MPANs.")
    stream.seek(0)
    is_workbook = stream.read(2) == b"PK"
    stream.seek(0)
    try:
        rows = tables.read(stream, name, required=["mpan"], aliases=_ALIASES, faults=faults).rows
    except Refused:  # It has no header.
        stream.seek(0)
        if not is_workbook:
            return _text(stream, name)
        faults = Faults()
        rows = tables.read_by_position(stream, name, faults=faults)
    pasted = "\n".join(cells[0] for _, cells in rows)
    faults.refuse_if_any(f"{name} cannot be read")
    return pasted


def _text(stream: IO[bytes], name: str) -> str:
    try:
        whole = "".join(text.lines(stream))
    except BadValue as error:
        raise Refused(f"A line of {name} {error}.") from None
    if "\0" in whole:
        raise Refused(f"{name} is not text, CSV or XLSX.")
    return whole
