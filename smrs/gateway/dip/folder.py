"""Reaching the DIP through the gateway's folder: a file is one array of one interface."""

from collections.abc import Iterator, Sequence

from smrs.core import db
from smrs.core.errors import Refused
from smrs.gateway import folders
from smrs.gateway.dip import arrays
from smrs.gateway.dip.answers import STATUS
from smrs.gateway.dip.models import DipMessage
from smrs.gateway.dip.transport import Fate, Letter, Result
from smrs.parties.models import Distributor


class Folder:
    at_once = 5000
    is_all_or_nothing = True

    def deliver(
        self, distributor: Distributor, interface: str, letters: Sequence[Letter]
    ) -> Iterator[Result]:
        # A fresh number, so that names sort in sending order even when an old message is resent.
        [number] = db.reserve_ids(DipMessage, 1)
        name = f"{distributor}_{number:012}_{interface}.json"
        route = "dip-status" if interface == STATUS else "dip"
        try:
            folders.publish(name, arrays.write(letter.text for letter in letters), route=route)
        except OSError as error:
            place = folders.outbound(route)
            raise Refused(f"{place} cannot be written: {error.strerror}.") from None
        yield Result(letters, Fate.TAKEN)

    def close(self) -> None:
        pass
