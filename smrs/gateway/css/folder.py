"""Reaching CSS through the gateway's folder, as files of JSON Lines."""

from collections.abc import Sequence

from smrs.core import db
from smrs.core.errors import Refused
from smrs.gateway import folders
from smrs.gateway.css.transport import Fate, Letter, Result
from smrs.gateway.models import CssMessage
from smrs.parties.models import Distributor


class Folder:
    at_once = 50_000

    def deliver(self, distributor: Distributor, letters: Sequence[Letter]) -> Result:
        # A fresh number, so that names sort in sending order even when an old message is resent.
        [number] = db.reserve_ids(CssMessage, 1)
        lines = (letter.as_json() + b"\n" for letter in letters)
        try:
            folders.publish(f"{distributor}_{number:012}.jsonl", lines, route="css")
        except OSError as error:
            place = folders.outbound("css")
            raise Refused(f"{place} cannot be written: {error.strerror}.") from None
        return Result(Fate.TAKEN)

    def close(self) -> None:
        pass
