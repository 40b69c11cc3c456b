"""Writing what was typed in a form as the distributor's file, so that both take one path."""

import io
import re
import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import IO, Any

from registration.channels import distributor_file
from registration.transfer import columns
from smrs.core import tables
from smrs.core.errors import Faults, Refused
from smrs.register import items

MOST_IN_AN_ESTATE = 5000
Row = Mapping[str, Any]


def as_file(rows: Sequence[Row]) -> IO[bytes]:
    """Each has a reference, so that making the same change again is not taken for a duplicate."""
    used = {name for row in rows for name, value in row.items() if value}
    header = [one for one in distributor_file.COLUMNS if one in used | {*distributor_file.REQUIRED}]
    reference, out = f"form-{uuid.uuid4()}", io.StringIO()
    cells = ([*(row.get(name) or "" for name in header), reference] for row in rows)
    tables.write(out, [*header, "reference"], cells)
    return io.BytesIO(out.getvalue().encode(errors="replace"))


def pasted(text: str) -> list[Row]:
    """Rows under the template's header, or else an address to a line, ending in its postcode."""
    lines = text.splitlines()
    if "postcode" in map(tables.fold, re.split("[,;\t|]", lines[0])):
        return table(io.BytesIO(text.encode(errors="replace")), "The rows")
    return _limited(_addresses(lines))


def table(stream: IO[bytes], name: str) -> list[Row]:
    faults, known = Faults(), distributor_file.COLUMNS
    found = tables.read(stream, name, required=["postcode"], optional=known, faults=faults)
    columns.refuse_misspelt(name, found, known)

    def rows() -> Iterator[Row]:
        for line, cells in found.rows:
            row = {column: cell for column, cell in zip(found.columns, cells, strict=True) if cell}
            if row.get("action", "create").lower() != "create":
                faults.add(line, "only new points belong here")
            yield row
        faults.refuse_if_any(f"{name} cannot be read")

    return _limited(rows())


def _addresses(lines: Sequence[str]) -> Iterator[Row]:
    faults = Faults()
    for number, line in enumerate(lines, start=1):
        parts = [part.strip() for part in re.split("\t" if "\t" in line else ",", line)]
        if not (parts := [part for part in parts if part]):
            continue
        if not 2 <= len(parts) <= len(items.ADDRESS):
            faults.add(number, "give one to nine lines of address and a postcode, between commas")
        yield dict(zip(items.ADDRESS_LINES, parts[:-1], strict=False)) | {"postcode": parts[-1]}
    faults.refuse_if_any("The addresses cannot be read")


def _limited(rows: Iterable[Row]) -> list[Row]:
    kept = list(islice(rows, MOST_IN_AN_ESTATE + 1))
    if len(kept) > MOST_IN_AN_ESTATE:
        raise Refused(f"Upload more than {MOST_IN_AN_ESTATE:,} points as the distributor's file.")
    if not kept:
        raise Refused("There are no addresses.")
    return kept
