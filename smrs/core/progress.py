"""How long jobs say how far they have come, without knowing who is watching."""

from collections.abc import Callable

# Takes the stage's name, the amount done and the total.
Progress = Callable[[str, int, int], None]


def no_progress(stage: str, done: int, total: int) -> None:
    pass
