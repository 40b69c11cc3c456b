"""Putting a queue into batches of one interface, without upsetting any point's order."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple


class Waiting(NamedTuple):
    pk: int
    point: int  # 0 if it stands outside any point's order.
    interface: str
    failures: int = 0


def plan(
    queue: Iterable[Waiting], *, size: int, may_share: bool
) -> Iterator[tuple[str, list[int]]]:
    """Every point's first message goes in one wave, its second in the next, and so on.

    With `may_share`, a point's run of one interface stays in one wave. In a wave those that have
    failed least go first, so that a few which always fail cannot starve the rest. Without it, what
    has failed twice goes in ever smaller batches, since one message may be failing all of its own.
    """
    last: dict[int, tuple[int, int, str]] = {}
    keys: dict[tuple[int, int, str], tuple[int, int, str]] = {}  # One copy of each, for memory.
    groups = defaultdict(list)
    for pk, point, interface, failures in queue:
        key = 0, failures, interface
        if before := last.get(point):
            is_a_run = may_share and before[1:] == key[1:]
            key = before[0] + (not is_a_run), failures, interface
        if point:
            last[point] = keys.setdefault(key, key)
        groups[key].append(pk)
    last.clear()
    in_order = sorted(groups.items(), key=lambda one: (one[0][:2], one[1][0]))
    for (_, failures, interface), ids in in_order:
        quarterings = 0 if may_share else max(failures - 1, 0)
        most = max(min(size, len(ids)) >> 2 * quarterings, 1)
        for start in range(0, len(ids), most):
            yield interface, ids[start : start + most]
