"""Where higher apps say which files they take."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import IO

from smrs.core.progress import Progress
from smrs.gateway.models import InboundFile


@dataclass(frozen=True)
class Handler:
    # Reads a whole file and returns how many instructions it has. Raises `Refused`.
    count: Callable[[IO[bytes]], int]
    # Carries on from wherever the file had reached. Returns whether it decided or held anything.
    process: Callable[[InboundFile, Progress], bool]


HANDLERS: dict[str, Handler] = {}
