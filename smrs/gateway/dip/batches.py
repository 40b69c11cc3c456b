"""Putting a queue into batches of one interface, without upsetting any point's order."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple


class Waiting(NamedTuple):
    pk: int
    point: int  # 0 if it stands outside any point's order.
    interface: str
    has_failed: bool = False


def plan(
    queue: Iterable[Waiting], *, size: int, may_share: bool
) -> Iterator[tuple[str, list[int]]]:
    """Every point's first message goes in one wave, its second in the next, and so on.

    With `may_share`, a point's run of one interface stays in one wave. In a wave those that have
    failed go last, so that a few which always fail cannot starve the rest.
    """
    last: dict[int, tuple[int, bool, str]] = {}
    keys: dict[tuple[int, bool, str], tuple[int, bool, str]] = {}  # One copy of each, for memory.
    groups = defaultdict(list)
    for pk, point, interface, has_failed in queue:
        key = 0, has_failed, interface
        if before := last.get(point):
            is_a_run = may_share and before[1:] == key[1:]
            key = before[0] + (not is_a_run), has_failed, interface
        if point:
            last[point] = keys.setdefault(key, key)
        groups[key].append(pk)
    last.clear()
    for (_, _, interface), ids in sorted(groups.items(), key=lambda one: (one[0][:2], one[1][0])):
        for start in range(0, len(ids), size):
            yield interface, ids[start : start + size]
