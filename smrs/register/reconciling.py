"""Comparing a party's own list of its points with the register. It uses no refresh."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import Any

from smrs.core import db
from smrs.parties.models import Party
from smrs.register import portfolio
from smrs.register.access import Record
from smrs.register.listings import Listed


class Kind(StrEnum):
    DIFFERS = "differs"
    NOT_HELD = "not-held"  # Another's point, or no point at all.
    NOT_LISTED = "not-listed"


@dataclass
class Counts:
    """Of points."""

    listed: int = 0
    matching: int = 0
    differing: int = 0
    not_held: int = 0
    not_listed: int = 0


def differences(
    party: Party,
    listed: Iterable[Listed],
    counts: Counts,
    *,
    on: date | None,
    today: date,
    is_whole: bool,
) -> Iterator[dict[str, Any]]:
    """In the list's order, and then the points left out of a whole list. It fills in `counts`."""
    seen = set[int]()
    for batch in db.chunks(listed, portfolio.BATCH_SIZE):
        held = _records(party, [one.mpan for one in batch], on, today)
        for row, mpan, values in batch:
            counts.listed += 1
            if not (ours := held.get(mpan)):
                counts.not_held += 1
                yield _difference(Kind.NOT_HELD, mpan, row)
                continue
            seen.add(int(mpan))
            unlike = [name for name, value in values.items() if value != ours[name]]
            counts.differing += bool(unlike)
            counts.matching += not unlike
            for name in unlike:
                yield _difference(Kind.DIFFERS, mpan, row, name, values[name], ours[name])
    for mpans in portfolio.candidates(party, portfolio.Filters(on), today) if is_whole else ():
        for mpan in _records(party, [one for one in mpans if int(one) not in seen], on, today):
            counts.not_listed += 1
            yield _difference(Kind.NOT_LISTED, mpan)


def _records(party: Party, mpans: list[str], on: date | None, today: date) -> dict[str, Record]:
    views = portfolio.views(party, mpans, today)
    return {mpan: one for mpan, view in views.items() if (one := view.record(on, today))}


def _difference(
    kind: Kind,
    mpan: str,
    row: int | None = None,
    item: str | None = None,
    yours: object = None,
    ours: object = None,
) -> dict[str, Any]:
    return {"kind": kind, "mpan": mpan, "row": row, "item": item, "yours": yours, "ours": ours}
