"""Where higher apps say what the register holds, for the gaps in a draft."""

from collections.abc import Callable, Collection, Mapping
from typing import Any

from smrs.parties.models import Distributor

# For each of the MPANs: item names and their JSON values. An item that it lacks is left out.
SOURCES: list[Callable[[Distributor, Collection[str]], Mapping[str, Mapping[str, Any]]]] = []

# Gives a mark of how far the register has got, with the points changed since an earlier mark.
CHANGES: list[Callable[[int | None], tuple[int, Collection[int]]]] = []


def items(distributor: Distributor, mpans: Collection[str]) -> dict[str, dict[str, Any]]:
    found: dict[str, dict[str, Any]] = {mpan: {} for mpan in mpans}
    for source in SOURCES if mpans else ():
        for mpan, values in source(distributor, mpans).items():
            found.setdefault(mpan, {}).update(values)
    return found
