"""Setting what we told a recipient of one point, in one flow, against what the old system did."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

from moving.parallel import flows, meanings, messages
from moving.parallel.findings import Difference, Kind
from moving.parallel.meanings import Settled
from smrs.parties.identity import CSS, DIP

_SHOWN = 1000  # Characters of an instruction.
_MOST_TRIED = 20


class Told(NamedTuple):
    """They sort by what is matched together, the first three fields, and then in sending order."""

    flow: str
    recipient: str
    subject: str
    turn: tuple[int, int, int]
    is_ours: bool
    is_in_period: bool
    identity: str  # The same in a file or message that was sent again.
    source: int  # Its file's place in a list of names.
    line: int
    body: str


class _Read(NamedTuple):
    told: Told
    meaning: Settled


class Matcher:
    """`totals` counts ours, theirs and the same, by flow."""

    def __init__(self, names: Sequence[str], ignored: Collection[str]) -> None:
        self._names, self._ignored = names, ignored
        self.totals: Counter[tuple[str, str]] = Counter()
        self.across_the_edge = 0

    def differences(self, group: Sequence[Told]) -> Iterator[Difference]:
        flow = group[0].flow
        ours = [one for one in group if one.is_ours]
        theirs = _once_each([one for one in group if not one.is_ours])
        our_texts = [one.body for one in ours if one.is_in_period]
        their_texts = [one.body for one in theirs if one.is_in_period]
        self.totals[flow, "ours"] += len(our_texts)
        self.totals[flow, "theirs"] += len(their_texts)
        if our_texts == their_texts:  # Nearly always, and then nothing need be parsed.
            self.totals[flow, "same"] += len(our_texts)
        else:
            yield from self._match(flow, [*map(self._read, ours)], [*map(self._read, theirs)])

    def _match(
        self, flow: str, all_ours: list[_Read], all_theirs: list[_Read]
    ) -> Iterator[Difference]:
        ours, our_edge = _by_period(all_ours)
        theirs, their_edge = _by_period(all_theirs)
        self.totals[flow, "same"] += _drop_those_in_step(ours, theirs)
        for one, other in _take_equals(ours, theirs):
            yield self._difference(Kind.THE_ORDER_DIFFERS, one, other)
        # One system may have sent just inside the period what the other sent just outside it.
        _take_equals(our_edge, their_edge)
        for side, pairs in (
            ("theirs", _take_equals(ours, their_edge)),
            ("ours", _take_equals(theirs, our_edge)),
        ):
            self.across_the_edge += len(pairs)
            self.totals.update({(flow, side): len(pairs), (flow, "same"): len(pairs)})
        for one in ours:
            if found := _take_nearest(one, theirs):
                for field in meanings.differences(one.meaning, found.meaning):
                    whole = self._difference(Kind.A_FIELD_DIFFERS, one, found)
                    yield whole._replace(**field._asdict())
            else:
                yield self._difference(Kind.ONLY_OURS, one, None)
        for other in theirs:
            yield self._difference(Kind.ONLY_THEIRS, None, other)

    def _read(self, told: Told) -> _Read:
        is_json = told.recipient in (str(CSS), str(DIP))
        meaning = messages.meaning(told.body) if is_json else flows.meaning(told.flow, told.body)
        return _Read(told, meanings.settled(meaning, self._ignored))

    def _difference(self, kind: Kind, ours: _Read | None, theirs: _Read | None) -> Difference:
        sides = [one.told if one else None for one in (ours, theirs)]
        told = next(filter(None, sides))
        texts = (one.body[:_SHOWN].replace("\n", " ") if one else "" for one in sides)
        places = (f"{self._names[one.source]} {one.line}" if one else "" for one in sides)
        return Difference(kind, told.flow, "", told.subject, told.recipient, *texts, *places)


def _once_each(told: list[Told]) -> list[Told]:
    """Without the copies that resends left in the old system's folder."""
    firsts: dict[object, Told] = {}
    for one in told:
        firsts.setdefault((one.identity or one.turn, one.body), one)
    return list(firsts.values())


def _by_period(read: list[_Read]) -> tuple[list[_Read], list[_Read]]:
    inside = [one for one in read if one.told.is_in_period]
    return inside, [one for one in read if not one.told.is_in_period]


def _drop_those_in_step(ours: list[_Read], theirs: list[_Read]) -> int:
    """Remove the runs that both have in the same order. Returns how many pairs that is."""
    both = [[one.meaning for one in side] for side in (ours, theirs)]
    if both[0] == both[1]:
        runs = [(0, 0, len(ours))]
    else:
        found = SequenceMatcher(None, both[0], both[1]).get_matching_blocks()
        runs = [(a, b, size) for a, b, size in found]
    for our_start, their_start, size in reversed(runs):
        del ours[our_start : our_start + size], theirs[their_start : their_start + size]
    return sum(size for _, _, size in runs)


def _take_equals(left: list[_Read], right: list[_Read]) -> list[tuple[_Read, _Read]]:
    """Remove and return the pairs that mean the same."""
    waiting: dict[Settled, list[_Read]] = {}
    for one in reversed(right):
        waiting.setdefault(one.meaning, []).append(one)
    pairs = [(one, waiting[one.meaning].pop()) for one in left if waiting.get(one.meaning)]
    taken = {id(one) for pair in pairs for one in pair}
    for side in left, right:
        side[:] = [one for one in side if id(one) not in taken]
    return pairs


def _take_nearest(one: _Read, others: list[_Read]) -> _Read | None:
    """Remove the likest that is of the same type, or differs in nothing else."""
    fit = []
    for at, other in enumerate(others[:_MOST_TRIED]):
        count = sum(1 for _ in meanings.differences(one.meaning, other.meaning))
        if count == 1 or meanings.type_of(one.meaning) == meanings.type_of(other.meaning):
            fit.append((count, at))
    return others.pop(min(fit)[1]) if fit else None
