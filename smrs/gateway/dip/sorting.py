"""Whose messages are whose, where an installation serves several distributors."""

import re
import tempfile
from collections.abc import Iterator, Sequence
from typing import IO

from smrs.core.errors import Refused
from smrs.gateway.dip import arrays
from smrs.parties.models import Distributor

_POINT = re.compile(r'"(?:MPANCore|principalMPAN)"\s*:\s*"([0-9]{2})', re.IGNORECASE)


def owner(text: str, served: Sequence[Distributor]) -> Distributor | None:
    found = _POINT.search(text)
    return next((one for one in served if found and one.short_code == found[1]), None)


def parts(stream: IO[bytes]) -> Iterator[tuple[Distributor, IO[bytes]]]:
    """A file for each distributor, since staff see only their own. It is the file itself unless
    that is mixed. Messages that are nobody's go with the first, and are rejected there."""
    served = list(Distributor.objects.all())
    owners: list[Distributor] = []
    try:
        if len(served) > 1:
            found = (owner(text, served) for text in arrays.messages(stream))
            owners = list(dict.fromkeys(filter(None, found)))
    except Refused:
        pass  # Intake will refuse it whole.
    if len(owners) < 2:
        yield (owners or served)[0], stream
        return
    for one in owners:
        with tempfile.SpooledTemporaryFile(8 << 20) as part:
            own = (
                text.encode()
                for text in arrays.messages(stream)
                if (owner(text, served) or owners[0]) == one
            )
            for chunk in arrays.write(own):
                part.write(chunk)
            yield one, part
