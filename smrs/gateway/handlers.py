"""Where higher apps say which flows they take."""

from collections.abc import Callable
from dataclasses import dataclass

from smrs.core.progress import Progress
from smrs.gateway.models import InboundFile


@dataclass(frozen=True)
class Handler:
    instruction_group: str  # The record that starts each instruction.
    # Carries on from wherever the file had reached. Returns whether it decided or held anything.
    process: Callable[[InboundFile, Progress], bool]


HANDLERS: dict[str, Handler] = {}
