"""One object: the summary's keys, the stamp, and each table under its name."""

import json
from collections.abc import Container
from decimal import Decimal
from typing import IO, Any

from reporting.documents import Column, Document, Stamp
from reporting.formats import cells
from smrs.core import db

_encode = json.JSONEncoder(default=cells.plain).encode


def write(document: Document, stamp: Stamp, out: IO[bytes]) -> None:
    about = {"title": document.title, "period": document.period, "standing": document.standing}
    head = dict(document.summary or {})
    head[_unused("stamp", head)] = about | stamp._asdict()
    head[_unused("notes", head)] = list(document.notes)
    entries = (f"{_encode(name)}: {_encode(value)}" for name, value in head.items())
    out.write(("{\n" + ",\n".join(entries)).encode())
    taken = set(head)
    for table in document.tables:
        taken.add(name := _unused(table.name, taken))
        out.write(f",\n{_encode(name)}: [".encode())
        separator = "\n  "
        for batch in db.chunks(cells.rows(table), 2000):
            lines = (_encode(dict(map(_entry, table.columns, row))) for row in batch)
            out.write((separator + ",\n  ".join(lines)).encode())
            separator = ",\n  "
        out.write(b"\n]")
    out.write(b"\n}\n")


def _entry(column: Column, value: Any) -> tuple[str, Any]:
    value = cells.plain(value, column.kind)
    if isinstance(value, Decimal):  # A number, not money, as the database sums or averages it.
        value = int(value) if value == int(value) else float(value)
    return column.name, value


def _unused(name: str, taken: Container[str]) -> str:
    while name in taken:
        name += "_table"
    return name
