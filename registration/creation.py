"""What a new point needs from the database before it is decided: an MPAN, and its look-alikes."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from registration.instructions import Action, DistributorChange, Instruction
from registration.models import MpanCounter
from smrs.core import db, mpans, tables
from smrs.parties.models import Distributor
from smrs.register import items, rows

_BATCH = 1000


def _is_creation(instruction: Instruction) -> bool:
    return isinstance(instruction, DistributorChange) and instruction.action is Action.CREATE


def lock(distributor: Distributor) -> None:
    """A new point has no row to lock, so one lock covers them all. Take it before any point's."""
    db.lock(f"new points {distributor.pk}")


def prepare(distributor: Distributor, instructions: Sequence[Instruction]) -> Sequence[Instruction]:
    """As `Creations.prepare`, using up the MPANs that it gives."""
    if not any(map(_is_creation, instructions)):
        return instructions
    lock(distributor)
    creations = Creations(distributor)
    prepared = creations.prepare(instructions)
    MpanCounter.objects.update_or_create(distributor=distributor, defaults={"last": creations.last})
    return prepared


class Creations:
    """Saves nothing, so a dry run can use it."""

    def __init__(self, distributor: Distributor) -> None:
        self._distributor = distributor
        counter = MpanCounter.objects.filter(distributor=distributor).first()
        self.last = counter.last if counter else 0

    def prepare(self, instructions: Sequence[Instruction]) -> Sequence[Instruction]:
        """Give each new point an MPAN if it has none, and name any live point at its address."""
        new = [
            one for one in instructions if isinstance(one, DistributorChange) and _is_creation(one)
        ]
        if not new:
            return instructions
        free = self._free({one.mpan for one in instructions})
        known = self._live_points([_details(one) for one in new])
        prepared = []
        for one in instructions:
            if isinstance(one, DistributorChange) and _is_creation(one):
                mpan = one.mpan or (None if "mpan" in one.malformed else next(free))
                keys = list(_keys(_details(one)))
                twins = sorted({twin for key in keys for twin in known[key]} - {mpan})
                for key in keys if mpan else ():
                    known[key].append(str(mpan))
                one = replace(one, mpan=mpan, twins=tuple(twins[:5]))
            prepared.append(one)
        return prepared

    def _free(self, named: set[str | None]) -> Iterator[str]:
        sql = f"SELECT mpan::text FROM {rows.POINT_TABLE} WHERE mpan = ANY(%s::bigint[])"
        while True:
            stems = (
                f"{self._distributor.short_code}{self.last + n:010}" for n in range(1, _BATCH + 1)
            )
            candidates = [stem + mpans.check_digit(stem) for stem in stems]
            used = named.union(row[0] for row in db.fetch(sql, [db.numbers(candidates)]))
            for mpan in candidates:
                self.last += 1
                if mpan not in used:
                    yield mpan

    def _live_points(self, sought: Sequence[Mapping[str, Any]]) -> defaultdict[str, list[str]]:
        columns = ("postcode", "uprn", *items.ADDRESS_LINES)
        found = defaultdict(list)
        for mpan, *values in db.fetch(
            f"SELECT mpan::text, {', '.join(columns)} FROM {rows.POINT_TABLE}"
            " WHERE (postcode = ANY(%s::text[]) OR uprn = ANY(%s::text[]))"
            " AND distributor_id = %s AND disconnection_date IS NULL",
            [
                *(list({one.get(name) for one in sought}) for name in columns[:2]),
                self._distributor.pk,
            ],
        ):
            for key in _keys(dict(zip(columns, values, strict=True))):
                found[key].append(mpan)
        return found


def _details(instruction: DistributorChange) -> dict[str, Any]:
    return {name: one.value for name, one in instruction.values.items()}


def _keys(details: Mapping[str, Any]) -> Iterator[str]:
    """Two addresses match whichever lines their words are on, and whatever their punctuation."""
    words = " ".join(filter(None, map(details.get, items.ADDRESS)))
    if words:
        yield tables.fold(words)
    if uprn := details.get("uprn"):
        yield f"uprn {uprn}"
