from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from registration.context import Context
from smrs.register.timeline import MOST_ERAS, Timeline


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
