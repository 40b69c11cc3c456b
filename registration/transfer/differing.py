"""How two timelines of one point differ, in the terms of the register's tables. No Django."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from datetime import date
from typing import Any, NamedTuple

from registration.transfer import under_way
from smrs.register import items, records
from smrs.register.timeline import Era, Proposal, Timeline, meter_key, registration_key

_Cell = tuple[str, Any, Any]  # A column, ours and theirs.


class Difference(NamedTuple):
    """`day` is the first on which it holds, or None for what has no date."""

    mpan: str
    item: str
    day: date | None
    ours: str | None
    theirs: str | None


def between(ours: Timeline, theirs: Timeline) -> list[Difference]:
    found = (
        *_undated(ours, theirs),
        *_dated(ours, theirs),
        *_rows("meter", ours.meters, theirs.meters, meter_key, _in_words),
        *_rows(
            "switch",
            under_way.unsecured(ours),
            under_way.unsecured(theirs),
            registration_key,
            lambda one: _in_words((one.supplier, one.standing, one.css_id)),
        ),
        *_rows("proposal", ours.proposals, theirs.proposals, _asked, lambda p: _in_words(p[1:])),
    )
    return [
        Difference(ours.mpan, item, day, _text(old), _text(new)) for day, (item, old, new) in found
    ]


def _text(value: object) -> str | None:
    return None if value is None else str(value)


def _in_words(values: Sequence[object]) -> str:
    return " ".join(str(value) for value in values if value)


def _asked(proposal: Proposal) -> tuple[date, str, str]:
    return proposal.start, proposal.service, proposal.provider


def _undated(ours: Timeline, theirs: Timeline) -> Iterator[tuple[None, _Cell]]:
    for name in items.UNDATED if ours.details != theirs.details else ():
        if (old := ours.details.get(name)) != (new := theirs.details.get(name)):
            yield None, (name, old, new)


def _dated(ours: Timeline, theirs: Timeline) -> Iterator[tuple[date, _Cell]]:
    if ours.values == theirs.values and ours.secured == theirs.secured:
        return
    before: list[_Cell] = []
    for day in sorted({era.start for era in (*ours.eras, *theirs.eras)}):
        old, new = (
            records.record(side, side.era_on(day) or Era(day, day, None, {}), day)
            for side in (ours, theirs)
        )
        cells = [(column, old[column], new[column]) for column in _columns(old, new)]
        yield from ((day, cell) for cell in cells if cell not in before)
        before = cells


def _columns(old: dict[str, Any], new: dict[str, Any]) -> Iterator[str]:
    """The first that differs of each item's. A date that differs with its value says no more."""

    def first(*columns: str) -> list[str]:
        return [column for column in columns if old[column] != new[column]][:1]

    is_other_supply = bool(first("supplier", "supply_start_date"))
    yield from (found := first("supplier", "supply_start_date", "css_registration_id"))
    for name, item in items.DATED.items():
        own = records.columns_of(item)
        own = first(*(own[:-1] if is_other_supply and name in items.OF_REGISTRATION else own))
        found += own
        yield from own
    if not found:
        yield from first("carried_over")


def _rows(
    item: str,
    ours: Sequence[Any],
    theirs: Sequence[Any],
    key: Callable[[Any], tuple[date, Hashable, Hashable]],
    words: Callable[[Any], str],
) -> Iterator[tuple[date, _Cell]]:
    if ours == theirs:
        return
    sides: dict[Any, tuple[list[str], list[str]]] = {}
    for index, rows in enumerate((ours, theirs)):
        for row in rows:
            sides.setdefault(key(row), ([], []))[index].append(words(row))
    for (day, *_), (old, new) in sorted(sides.items()):
        if sorted(old) != sorted(new):
            yield day, (item, "; ".join(old) or None, "; ".join(new) or None)
