"""Sharing a Working Day's places in one queue (BSCP501 2.7.2, 2.7.3). No Django, and no clock."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from datetime import date, datetime
from enum import StrEnum
from itertools import islice
from typing import NamedTuple

from smrs.core.working_days import Calendar


class Basis(StrEnum):
    """Why a request was served on a day, or was not."""

    SHARE = "share"  # One of its party's first five.
    SPARE = "spare"
    LOGGED_LATE = "late"  # It was logged after its day was fixed, and took a place left unused.
    EXTRA = "extra"  # Beyond those owed, by the setting.
    RELEASED = "released"  # Beyond those owed, by staff.
    CARRIED = "carried"


OWED = (Basis.SHARE, Basis.SPARE, Basis.LOGGED_LATE)


class Limits(NamedTuple):
    daily_places: int = 50
    first_share: int = 5
    extra_places: int = 0


class Waiting(NamedTuple):
    """An accepted request. These sort in order of arrival, and then of recording (A17)."""

    received_at: datetime
    id: int
    party: Hashable
    request_day: date


class Placing(NamedTuple):
    request: Waiting
    rank: int
    nth: int  # Among its own party's.
    basis: Basis


def allocate(waiting: Iterable[Waiting], day: date, limits: Limits) -> list[Placing]:
    """Rank every request that counts for the day: first shares by arrival, then the rest."""
    counts: Counter[Hashable] = Counter()
    numbered = []
    for request in sorted(one for one in waiting if one.request_day <= day):
        counts[request.party] += 1
        numbered.append((request, counts[request.party]))
    numbered.sort(key=lambda entry: entry[1] > limits.first_share)
    return [
        Placing(request, rank, nth, _basis(rank, nth, limits))
        for rank, (request, nth) in enumerate(numbered, start=1)
    ]


def _basis(rank: int, nth: int, limits: Limits) -> Basis:
    if rank <= limits.daily_places:
        return Basis.SHARE if nth <= limits.first_share else Basis.SPARE
    return Basis.EXTRA if rank <= limits.daily_places + limits.extra_places else Basis.CARRIED


def explain(rank: int, nth: int, basis: str, limits: Limits) -> str:
    """A placing in words that can be given to its party. They say nothing of any other."""
    places, share = limits.daily_places, limits.first_share
    own = f"It was number {nth:,} of its party's requests, and ranked {rank:,} that day."
    if basis == Basis.CARRIED:
        takers = "Earlier first shares" if nth <= share else "First shares and earlier requests"
        return f"{own} {takers} took all {places:,} places, so it was carried."
    outcomes = {
        Basis.SHARE: f"It had one of the {share} places that each party gets first.",
        Basis.SPARE: "It had a spare place. Those go by order of arrival.",
        Basis.LOGGED_LATE: "It was logged after the day was fixed, and had an unused place.",
        Basis.EXTRA: f"It was served beyond the {places:,} that were owed.",
    }
    return f"{own} {outcomes[Basis(basis)]}"


def forecast(
    waiting: Sequence[Waiting],
    first_day: date,
    calendar: Calendar,
    limits_on: Callable[[date], Limits],
) -> Iterator[tuple[Waiting, date]]:
    """The order in which they would be served, and on which days, if no more came."""
    queue = dict.fromkeys(sorted(waiting))
    by_party: dict[Hashable, dict[Waiting, None]] = {}
    for request in queue:
        by_party.setdefault(request.party, {})[request] = None
    day = first_day
    while queue:
        limits = limits_on(day)
        # Only the head of the queue, and of each party's, can be served. A backlog may be long.
        most = limits.daily_places + limits.extra_places
        heads = {one for own in by_party.values() for one in islice(own, limits.first_share)}
        for placing in allocate(heads.union(islice(queue, most)), day, limits)[:most]:
            del queue[placing.request], by_party[placing.request.party][placing.request]
            yield placing.request, day
        day = calendar.add(day, 1)
