from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from registration.context import Context
from smrs.gateway.messages import Message
from smrs.register.timeline import MOST_ERAS, Dated, Era, Timeline


class BaseFacts:
    """What every process gives its rules and the processor.

    `after` is the point as it would stand, with as much of the instruction as can be applied. If
    no rule rejects the instruction it is saved, unless it is None or the same as `before`.
    """

    after: Timeline | None = None
    # Other points that the instruction alters. Each is in `linked`, and has no dated change.
    others_after: Sequence[Timeline] = ()
    # The fields sent, for rules that run only on some.
    named: frozenset[str] = frozenset()
    reason = ""  # For the Change.
    alert = ""  # Something for staff to look at, although the instruction was accepted.
    correlation: str | None = None  # Of the DIP conversation that its notices belong to.

    def __init__(
        self,
        instruction: Any,
        before: Timeline | None,
        context: Context,
        change_id: int,
        linked: Mapping[str, Timeline],
    ) -> None:
        self.instruction, self.before, self.linked = instruction, before, linked
        self.context, self.market, self.change_id = context, context.market, change_id
        self.effective_date: date = context.today
        self.work_out()

    def is_overgrown(self) -> bool:
        """Whether the instruction adds to a history that is already as long as may be."""
        if not (self.before and self.after):
            return False
        return len(self.after.eras) > max(MOST_ERAS, len(self.before.eras))

    def work_out(self) -> None:
        raise NotImplementedError

    def more_messages(self, before: Timeline, after: Timeline) -> Sequence[Message]:
        """Any that this kind of instruction causes, besides the notices that every change does."""
        return ()


class RecordFacts(BaseFacts):
    """For the rules on the record as it would stand (VAL-18)."""

    changes: dict[str, Dated]  # Values that other rules have already checked alone.
    # Each era that would differ, with the items that differ in it.
    altered: list[tuple[Era, set[str]]]

    def eras_changing(self, *names: str) -> Iterator[Era]:
        """The eras in which the instruction alters a combination of these items."""
        for era, changed in self.altered:
            if not changed.isdisjoint(names):
                yield era
