"""The distributor creates, changes, disconnects or reconnects a point."""

from datetime import date
from typing import Any

from registration import edits
from registration.instructions import Action, DistributorChange
from registration.mhhs import modes
from registration.processes.base import BaseFacts
from smrs.register import items
from smrs.register.timeline import Dated, Timeline

# What may have led to each action, the usual one first (BSCP501 4.3.1, 4.3.4; REC Schedule 27 4.1).
CAUSES: dict[Action | None, dict[str, str]] = {
    Action.CREATE: {
        "connection": "New connection",
        "agreement": "Agreement with a supplier",
        "decision": "The distributor's own decision",
        "cmrs": "Transfer from CMRS",
    },
    Action.CHANGE: {"notified": "Change notified", "paf": "Postcode Address File update"},
    Action.DISCONNECT: items.DISCONNECTION_CAUSES,
    Action.RECONNECT: {"error": "Disconnection reversed"},
    Action.MIGRATE: {"migration": "Migration to MHHS"},
    Action.REVERSE_MIGRATE: {"migration": "Reverse migration from MHHS"},
}
_ENDING = ("disconnection_date", "disconnection_cause")
# Set by an action or by the service, never as a value.
_NOT_VALUES = (*_ENDING, "metered_changed")
OWN_ITEMS = frozenset(
    name
    for name, item in items.ITEMS.items()
    if item.owner is items.Owner.DISTRIBUTOR and name not in _NOT_VALUES
)

# A new point may say which mode it starts in, or when it moves (A45).
OF_CREATION = OWN_ITEMS | {items.MODE, "mhhs_from"}


class Facts(BaseFacts):
    instruction: DistributorChange

    def work_out(self) -> None:
        sent, before = self.instruction, self.before
        self.action, self.malformed = sent.action, sent.malformed
        self.named = frozenset((*sent.values, *sent.malformed))
        self.effective_date = sent.from_date or self.context.today
        causes = CAUSES.get(sent.action, {})
        self.cause = sent.cause or next(iter(causes), "")
        heard = f", {sent.cause_date}" if sent.cause_date else ""
        self.reason = f"{causes.get(self.cause, '')}{heard}"
        self.changes: dict[str, Dated] = {}
        self.details: dict[str, Any] = {}
        if sent.action in (Action.CREATE, Action.CHANGE):
            self._sort_values()
        if sent.action is Action.CREATE:
            self.after = None if before else self._created()
        elif before and sent.action is Action.CHANGE:
            self.after = self._changed(before)
        elif before and sent.action is Action.DISCONNECT:
            ending = dict(zip(_ENDING, (self.effective_date, self.cause), strict=True))
            self.after = edits.set_details(before, ending)
        elif before and sent.action is Action.RECONNECT:
            self.after = edits.set_details(before, dict.fromkeys(_ENDING))

    def _sort_values(self) -> None:
        for name, (value, start, qualifier) in self.instruction.values.items():
            if name in OWN_ITEMS and name in items.UNDATED:
                self.details[name] = value
            elif name in OWN_ITEMS and value:
                usual = items.DATED[name].qualifier
                qualifier = (qualifier or usual.default) if usual else None
                start = start or self.effective_date
                self.changes[name] = Dated(start, value, qualifier, self.change_id)

    def _created(self) -> Timeline:
        """A Skeleton Record (BSCP501 3.6.1)."""
        first: date = min([self.effective_date, *(one.start for one in self.changes.values())])
        defaults = {name: item.default for name, item in items.ITEMS.items() if item.default}
        values = {
            name: Dated(first, value, None, self.change_id)
            for name, value in defaults.items()
            if name in items.DATED
        }
        details = {name: value for name, value in defaults.items() if name in items.UNDATED}
        blank = Timeline(self.instruction.mpan or "", details, {})
        point = edits.set_values(edits.set_details(blank, self.details), values | self.changes)
        mode, migration = map(self.instruction.values.get, (items.MODE, "mhhs_from"))
        if migration and migration.value:
            return modes.set_mode(point, items.MHHS, max(first, migration.value), self.change_id)
        if mode.value == items.MHHS if mode else self.context.options.new_points == "mhhs":
            return modes.set_mode(point, items.MHHS, first, self.change_id)
        return point

    def _changed(self, before: Timeline) -> Timeline:
        details = dict(self.details)
        if details.get("metered", before.details["metered"]) != before.details["metered"]:
            details["metered_changed"] = "Y"
        return edits.set_values(edits.set_details(before, details), self.changes)
