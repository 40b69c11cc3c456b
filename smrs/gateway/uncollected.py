"""What lies in the inbound folder. It has arrived, whether or not we were running (A2)."""

import re
from collections.abc import Iterator
from datetime import datetime
from typing import IO, NamedTuple

from smrs.core.errors import printable
from smrs.gateway import collection, intake
from smrs.gateway.dip import arrays
from smrs.gateway.messages import CSS_MESSAGES
from smrs.parties.models import Distributor


class Lying(NamedTuple):
    flow: str
    arrived_at: datetime


def files_for(distributor: Distributor, now: datetime) -> Iterator[Lying]:
    """Reads only how each opens. One that would be refused on that alone is left out."""
    for path in collection.waiting():
        modified = now.timestamp()
        try:
            modified = path.stat().st_mtime
            with path.open("rb") as stream:
                flow = _flow_for(distributor, stream)
        except FileNotFoundError:
            continue  # It has just been collected.
        except OSError:
            flow = ""  # We may not read it, so it could be anything.
        if flow is not None:
            yield Lying(flow, collection.arrival(modified, now))


def names_for(distributor: Distributor) -> Iterator[str]:
    """Of every file that may be its own: all but the flow files addressed to another party."""
    for path in collection.waiting():
        try:
            with path.open("rb") as stream:
                header = intake.header_of(stream)
        except FileNotFoundError:
            continue
        except OSError:
            header = None
        if not header or header.recipient == distributor.service:
            yield printable(path.name)


def _flow_for(distributor: Distributor, stream: IO[bytes]) -> str | None:
    if arrays.is_one(stream):
        return None  # The DIP's messages count in no service level.
    if intake.looks_like_css(stream):
        first = re.search(rb"\b([0-9]{2})[0-9]{11}\b", stream.read(1 << 16))
        is_its_own = first and first[1].decode() == distributor.short_code
        return CSS_MESSAGES if is_its_own or Distributor.objects.count() == 1 else None
    header = intake.header_of(stream)
    return header.flow.name if header and header.recipient == distributor.service else None
