"""The table of seals that an auditor keeps outside the system, and brings back."""

import re
from collections.abc import Callable, Iterator
from datetime import date
from typing import IO, Any, NamedTuple

from django.db.models import QuerySet

from smrs.core import formats, tables
from smrs.core.errors import BadValue, Faults, Refused, place, quoted
from smrs.parties.models import Distributor
from smrs.seals.models import Seal

COLUMNS = ("distributor", "day", "changes", "seal")
_NEEDED = ("distributor", "day", "seal")


class Copy(NamedTuple):
    mpid: str
    day: date
    digest: str
    place: str


def rows(seals: QuerySet[Seal]) -> Iterator[tuple[Any, ...]]:
    ordered = seals.order_by("distributor__mpid", "day")
    return ordered.values_list("distributor__mpid", "day", "changes", "digest").iterator()


def read(stream: IO[bytes], name: str) -> list[Copy]:
    """Raises `Refused` unless every row can be checked, so that none is passed over unseen."""
    faults, copies = Faults(), []
    known = set(Distributor.objects.values_list("mpid", flat=True))

    def parse_mpid(text: str) -> str:
        if text.upper() not in known:
            raise BadValue("is not served here")
        return text.upper()

    parsers: dict[str, Callable[[str], Any]] = {
        "distributor": parse_mpid,
        "day": formats.parse_date,
        "seal": _parse_digest,
    }
    table = tables.read(stream, name, required=_NEEDED, optional=COLUMNS, faults=faults)
    for line, cells in table.rows:
        row, values = dict(zip(table.columns, cells, strict=True)), []
        for column, parse in parsers.items():
            try:
                values.append(parse(row[column]))
            except BadValue as error:
                faults.add(line, f"{column} {quoted(row[column])} {error}", name)
        if len(values) == len(parsers):
            copies.append(Copy._make([*values, place(name, line)]))
    faults.refuse_if_any("The seals cannot be read")
    if not copies:
        raise Refused(f"{name} holds no seal.")
    return copies


def _parse_digest(text: str) -> str:
    if not re.fullmatch("[0-9a-fA-F]{64}", text):
        raise BadValue("is not 64 hexadecimal digits")
    return text.lower()
