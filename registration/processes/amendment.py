"""Staff amend a point by hand, or undo changes to it (BSCP501 2.7.4)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from registration.amendments import corrections, reversal, slots
from registration.amendments.corrections import Correction
from registration.instructions import Instruction
from registration.mhhs import modes
from registration.notices import amendments as notices
from registration.processes.base import RecordFacts
from smrs.gateway.messages import Message
from smrs.register import items
from smrs.register.timeline import Era, Incoherent, Registration, Timeline

LINKS = ("primary_mpan", "shared_main_mpan")


@dataclass(frozen=True, kw_only=True)
class Amend(Instruction):
    """`undo` has the latest Change first. `received` gives Registrations' receipt days."""

    corrections: Sequence[Correction] = ()
    undo: Sequence[reversal.Step] = ()
    received: Mapping[date, date] = field(default_factory=dict)


class Facts(RecordFacts):
    """The rules look only at what would differ, so they serve a correction and an undo alike.

    `after` is None if the point is unknown, or if the result could not be stored.
    """

    instruction: Amend

    def work_out(self) -> None:
        self.impossible: list[str] = []
        self.clashes: list[str] = []
        self.differences: dict[slots.Slot, tuple] = {}
        self.changes, self.altered = {}, []
        if not (before := self.before):
            return
        after, self.impossible = corrections.apply(
            before, self.instruction.corrections, self.market, self.change_id
        )
        for step in self.instruction.undo:
            # A Change may also have spelt out an imported migration, which is not to be undone.
            step = step._replace(was=step.was and modes.spelt_out(step.was, self.change_id))
            after, clashes = reversal.reverse(after, step, self.change_id)
            self.clashes += clashes
        if after.registrations == before.registrations:  # A new tuple is taken for a switch.
            after = replace(after, registrations=before.registrations)
        else:  # The rules must see the services that a moved Registration takes over.
            after = modes.conform(after, self.change_id)
        try:
            if not after.eras:
                raise Incoherent("it would have no dated item")
        except Incoherent as error:
            self.impossible.append(f"The result cannot be held: {error}.")
            return
        self.differences = slots.differences(before, after)
        self.after = after if self.differences else before
        self.named = frozenset(slot.item for slot in self.differences)
        self.altered = list(self._altered(before, after))
        days = [slot.day for slot in self.differences if slot.day != date.min]
        self.effective_date = min(days, default=self.context.today)

    def new_detail(self, name: str) -> object:
        """An undated item's value, if the amendment gives it one."""
        return self.differences.get(slots.Slot(name), (None, None))[1]

    def new_registrations(self) -> list[Registration]:
        if not (self.before and self.after):
            return []
        known = {one[:2] for one in self.before.secured}
        return [one for one in self.after.secured if one[:2] not in known]

    def more_messages(self, before: Timeline, after: Timeline) -> Sequence[Message]:
        return notices.refreshes(before, after, self.context, self.instruction.received)

    def _altered(self, before: Timeline, after: Timeline) -> Sequence[tuple[Era, set[str]]]:
        """An era of the result is cut where one of the old timeline's began."""
        altered = []
        for day in sorted({era.start for side in (before, after) for era in side.eras}):
            old, new = before.era_on(day), after.era_on(day)
            changed = {name for name in items.DATED if _said(old, name) != _said(new, name)}
            if new and new.is_mhhs:  # MDD lists neither the roles nor the data of MHHS.
                changed.difference_update(modes.OF_A_MODE)
            if new and changed:
                altered.append((new._replace(start=day), changed))
        return altered


def suppliers_concerned(before: Timeline | None, after: Timeline | None) -> list[str]:
    """Those whose Registrations would differ, and who must therefore agree (BSCP501 2.7.4)."""
    if not (before and after):
        return []
    old, new = ({one[:4] for one in side.registrations} for side in (before, after))
    return sorted({supplier for _, supplier, *_ in old ^ new})


def _said(era: Era | None, name: str) -> tuple[str | None, ...]:
    dated = era.values.get(name) if era else None
    return (dated.value, dated.qualifier) if dated and dated.value else ()
