"""A supplier relates secondary points to a primary one, or parts them."""

from dataclasses import dataclass
from datetime import date

from registration import edits
from registration.instructions import Instruction
from registration.processes.base import BaseFacts
from registration.response_codes import MPAN_ACTIONS, RELATIONSHIP_ACTIONS, Link
from smrs.parties.identity import SUPPLIER, PartyId
from smrs.register.timeline import Timeline

ITEM = "primary_mpan"


@dataclass(frozen=True, kw_only=True)
class RelationshipChange(Instruction):
    """`mpan` is the primary point. Each secondary comes with its action code, as sent."""

    action: str | None
    secondaries: tuple[tuple[str, str | None], ...]


def supplier_of(point: Timeline, today: date) -> PartyId | None:
    """The link has no date, so a future supplier has a say only where nobody supplies today."""
    supply = next((one for one in point.secured if today < one.end), None)
    return PartyId(supply.supplier, SUPPLIER) if supply else None


class Facts(BaseFacts):
    """`own` holds the named points that the sender supplies. Rules look into no others."""

    instruction: RelationshipChange
    reason = "Related points"

    def work_out(self) -> None:
        sent = self.instruction
        self.points = {**self.linked, **({self.before.mpan: self.before} if self.before else {})}
        self.own = {
            mpan: point
            for mpan, point in self.points.items()
            if supplier_of(point, self.context.today) == sent.sender
        }
        self.primary = self.own.get(sent.mpan or "")
        self.overall = RELATIONSHIP_ACTIONS.get(sent.action or "")
        self.wishes = self._wishes()
        # The sender's points that would become secondaries.
        self.joining = [
            point
            for mpan, wish in self.wishes.items()
            if wish is Link.ADD and mpan != sent.mpan
            if (point := self.own.get(mpan)) and point.details.get(ITEM) != sent.mpan
        ]
        leaving = [
            point
            for mpan, point in self.linked.items()
            if self.wishes.get(mpan) is Link.REMOVE and point.details.get(ITEM) == sent.mpan
        ]
        self.others_after = [
            *(edits.set_details(point, {ITEM: sent.mpan}) for point in self.joining),
            *(edits.set_details(point, {ITEM: None}) for point in leaving),
        ]

    def may_part(self, mpan: str) -> bool:
        """Either supplier may end a link. Where there is none, a stranger's point is no
        different from one that does not exist."""
        secondary = self.points.get(mpan)
        is_linked = secondary and secondary.details.get(ITEM) == self.instruction.mpan
        return bool(is_linked and (self.primary or mpan in self.own))

    def _wishes(self) -> dict[str, Link | None]:
        """What is asked for each secondary: plain if all the codes that we know agree."""
        said: dict[str, set[Link | None]] = {}
        for mpan, action in self.instruction.secondaries:
            said.setdefault(mpan, {self.overall}).add(MPAN_ACTIONS.get(action or ""))
        known = {mpan: links - {None} for mpan, links in said.items()}
        return {mpan: links.pop() if len(links) == 1 else None for mpan, links in known.items()}
