"""What lies in the inbound folder. It has arrived, whether or not we were running (A2)."""

import re
from collections.abc import Iterator
from datetime import datetime
from typing import IO, NamedTuple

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


def _flow_for(distributor: Distributor, stream: IO[bytes]) -> str | None:
    if arrays.is_one(stream):
        return None  # The DIP's messages count in no service level.
    if intake.looks_like_css(stream):
        first = re.search(rb"\b([0-9]{2})[0-9]{11}\b", stream.read(1 << 16))
        is_its_own = first and first[1].decode() == distributor.short_code
        return CSS_MESSAGES if is_its_own or Distributor.objects.count() == 1 else None
    header = intake.header_of(stream)
    return header.flow.name if header and header.recipient == distributor.service else None
