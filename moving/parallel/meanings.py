"""What an instruction means, as records of named fields, and how two of them differ. No Django."""

from collections import Counter
from collections.abc import Collection, Iterator
from itertools import zip_longest
from typing import NamedTuple

# The records of each kind. Their order means nothing, and an empty field is left out.
Meaning = dict[str, list[dict[str, str]]]
Row = tuple[tuple[str, str], ...]
Settled = tuple[tuple[str, tuple[Row, ...]], ...]

_TYPES = ("J0723", "J1109", "eventCode")
_MOST_TRIED = 20


class FieldDifference(NamedTuple):
    field: str
    ours: str
    theirs: str


def as_parent(row: dict[str, str]) -> dict[str, str]:
    """For the records under one of several, since it matters which one they are under."""
    return {f"{name} (above it)": value for name, value in row.items()}


def settled(meaning: Meaning, ignored: Collection[str]) -> Settled:
    """In one order, so that two which mean the same are equal."""

    def row(fields: dict[str, str]) -> Row:
        return tuple(one for one in sorted(fields.items()) if _code(one[0]) not in ignored)

    return tuple((name, tuple(sorted(map(row, rows)))) for name, rows in sorted(meaning.items()))


def type_of(one: Settled) -> list[str]:
    return [
        value for _, rows in one for row in rows for name, value in row if _code(name) in _TYPES
    ]


def differences(ours: Settled, theirs: Settled) -> Iterator[FieldDifference]:
    our_rows, their_rows = dict(ours), dict(theirs)
    for record in sorted(our_rows.keys() | their_rows.keys()):
        left, right = Counter(our_rows.get(record, ())), Counter(their_rows.get(record, ()))
        for our_row, their_row in _paired(
            [*(left - right).elements()], [*(right - left).elements()]
        ):
            if our_row is None or their_row is None:
                yield FieldDifference(f"{record}: the record", _text(our_row), _text(their_row))
            else:
                for name, *values in _fields(our_row, their_row):
                    yield FieldDifference(f"{record}: {name}", *values)


def _paired(ours: list[Row], theirs: list[Row]) -> Iterator[tuple[Row | None, Row | None]]:
    """Each of the fewer takes the one most like it."""
    is_swapped = len(ours) > len(theirs)
    fewer, more = (theirs, ours) if is_swapped else (ours, theirs)
    nearest = []
    for row in fewer:
        distances = [len(_fields(row, other)) for other in more[:_MOST_TRIED]]
        nearest.append(more.pop(distances.index(min(distances))))
    for one, other in zip_longest(fewer, nearest + more):
        yield (other, one) if is_swapped else (one, other)


def _fields(ours: Row, theirs: Row) -> list[tuple[str, str, str]]:
    left, right = dict(ours), dict(theirs)
    both = ((name, left.get(name, ""), right.get(name, "")) for name in sorted({*left, *right}))
    return [one for one in both if one[1] != one[2]]


def _text(row: Row | None) -> str:
    if row is None:
        return ""
    return ", ".join(f"{_code(name)} {value}" for name, value in row) or "empty"


def _code(name: str) -> str:
    return name.partition(" ")[0]
