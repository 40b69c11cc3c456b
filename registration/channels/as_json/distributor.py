"""The distributor's instructions. Each is a row of its file, in which null clears an item."""

from registration.channels import distributor_file
from registration.channels.as_json import shapes
from registration.channels.as_json.base import Entry, JsonChannel
from registration.channels.as_json.shapes import Slot
from registration.channels.base import Origin
from registration.instructions import Action, DistributorChange
from registration.processes.distributor import CAUSES, OWN_ITEMS
from smrs.parties.identity import DISTRIBUTOR
from smrs.register import items

_FILE = distributor_file.DistributorsFile()
_CAUSES = "; ".join(f"to {action}, {', '.join(causes)}" for action, causes in CAUSES.items())


class DistributorsChanges(JsonChannel):
    name, roles = "changes", (DISTRIBUTOR,)
    flow, authority = _FILE.flow, _FILE.authority
    shape = {
        "mpan": Slot("The point. A new one may leave it to the service."),
        "number": shapes.NUMBER,
        "action": Slot("For the distributor. Default: change.", choices=tuple(map(str, Action))),
        "from_date": shapes.day(
            "When it takes effect: the Disconnection Date, or the first day in the new mode."
        ),
        "cause": Slot(f"For the distributor: {_CAUSES}. Default: the first."),
        "cause_date": shapes.day("When the works finished, or the distributor heard or decided."),
        "cmrs_start_date": shapes.day("For a transfer to CMRS, its first day there."),
        **shapes.of_items(*items.ITEMS),
    }

    def instruction(self, entry: Entry, origin: Origin) -> DistributorChange:
        cells = {"action": Action.CHANGE.value}
        for name, value in entry.fields.items():
            if isinstance(value, str):
                cells[name] = value.strip()
            elif name in OWN_ITEMS:
                cells[name] = distributor_file.CLEAR
        return _FILE.instruction(distributor_file.Row(entry.line, entry.number, cells), origin)
