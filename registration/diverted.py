"""The verdict on an entry of a file that is not for the electricity register."""

from collections.abc import Sequence
from dataclasses import dataclass

from registration.decide import Decision
from smrs.gateway.messages import Message


@dataclass(slots=True)
class Diverted(Decision):
    """It has no effects, since those are Changes to the electricity register."""

    has_changed: bool = False
    sent: Sequence[Message] = ()

    @property
    def messages(self) -> Sequence[Message]:
        return self.sent


def has_changed(decision: Decision) -> bool:
    return decision.has_changed if isinstance(decision, Diverted) else bool(decision.effects)
