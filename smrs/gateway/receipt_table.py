"""The network's delivery receipts. Provisional: no format is public, so this table is our own."""

import os
import re
import time
from collections.abc import Iterator
from datetime import datetime
from typing import IO, NamedTuple

from smrs.core import clock, formats, tables, text
from smrs.core.errors import BadValue, Faults, Refused, printable, quoted
from smrs.gateway.flows import reader

SECONDS_STILL = 60
_REQUIRED, _DETAIL = ("file", "outcome", "time"), "detail"
_ALIASES = {"file name": "file", "timestamp": "time", "details": _DETAIL}
_OUTCOMES = {"delivered": True, "failed": False}
_DETAIL_KEPT = 500
_INSTANT = re.compile(
    r"(?P<day>.+?),?[T ]+(?P<hour>\d\d?)(?P<rest>:\d\d(:\d\d(\.\d+)?)?) ?"
    r"(?P<zone>Z|UTC|GMT|BST|[+-]\d\d(:?\d\d)?)?",
    re.ASCII,
)
_ZONES = {"UTC": "Z", "GMT": "Z", "BST": "+01:00", None: ""}


class Receipt(NamedTuple):
    line: int
    name: str
    has_arrived: bool
    at: datetime
    detail: str


def is_one(stream: IO[bytes]) -> bool:
    """By its header. Two of its columns will do, so that the lack of a third can be reported."""
    try:
        stream.seek(0)
        if reader.glimpse(text.lines(stream)):
            return False
        stream.seek(0)
        table = tables.read(
            stream, "", required=(), optional=_REQUIRED, aliases=_ALIASES, faults=Faults()
        )
        return len(table.columns) >= 2
    except Refused:
        return False
    finally:
        stream.seek(0)


def seems_whole(stream: IO[bytes]) -> bool:
    """It has no trailer, and a writer may pause between rows, so it must also have lain still."""
    stream.seek(max(stream.seek(0, os.SEEK_END) - 4, 0))
    has_line_end = stream.read().rstrip(b"\0").endswith((b"\n", b"\r"))
    # The writer lives by the real clock, even in a sandbox.
    return has_line_end and time.time() - os.fstat(stream.fileno()).st_mtime >= SECONDS_STILL


def read(stream: IO[bytes], faults: Faults) -> Iterator[Receipt]:
    """A bad row is one fault. Raises `Refused` if the table as a whole cannot be read."""
    stream.seek(0)
    table = tables.read(
        stream, "", required=_REQUIRED, optional=[_DETAIL], aliases=_ALIASES, faults=faults
    )
    for line, cells in table.rows:
        row, causes = dict(zip(table.columns, cells, strict=True)), []
        if not row["file"]:
            causes.append("the file is not named")
        if (outcome := row["outcome"].lower()) not in _OUTCOMES:
            causes.append(f"the outcome {quoted(row['outcome'])} is not delivered or failed")
        try:
            at = parse_instant(row["time"])
        except BadValue as error:
            causes.append(f"the time {quoted(row['time'])} {error}")
        if causes:
            faults.add(line, ", and ".join(causes))
        else:
            detail = printable(" ".join(row.get(_DETAIL, "").split()))[:_DETAIL_KEPT]
            name = re.split(r"[/\\]", row["file"])[-1]
            yield Receipt(line, name, _OUTCOMES[outcome], at, detail)


def parse_instant(written: str) -> datetime:
    if not (match := _INSTANT.fullmatch(written.removeprefix("'"))):
        raise BadValue("is not a date and time such as 2024-06-03T10:00:00+01:00")
    day, zone = formats.parse_date(match["day"]), _ZONES.get(match["zone"], match["zone"])
    return clock.parse_instant(f"{day}T{match['hour']:0>2}{match['rest']}{zone}")
