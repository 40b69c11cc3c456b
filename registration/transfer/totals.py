"""What an import read and loaded, to set against the old system's own figures."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date

from smrs.core.errors import FAULTS_SHOWN, counted, place
from smrs.register.timeline import Status, Timeline


@dataclass
class Totals:
    rows_read: int = 0
    rows_loaded: int = 0
    rows_repeated: int = 0
    rows_already_held: int = 0
    points: int = 0
    eras: int = 0
    registrations: int = 0
    meters: int = 0
    parties_admitted: int = 0
    # Of the new points, on the day of the import.
    by_status: dict[str, int] = field(default_factory=lambda: dict.fromkeys(map(str, Status), 0))
    by_supplier: Counter[str] = field(default_factory=Counter)
    switches: int = 0
    proposals: int = 0
    # The rest are only of a catch-up. With no register file, no point is absent from it.
    is_catch_up: bool = False
    same: int = 0
    changed: int = 0
    absent: int | None = None
    by_difference: Counter[str] = field(default_factory=Counter)  # Points, by the item.

    def count(self, point: Timeline, today: date) -> None:
        self.points += 1
        self.eras += len(point.eras)
        self.registrations += len(point.secured)
        self.by_status[point.status(today)] += 1
        era = point.era_on(today)
        self.by_supplier[era.registration.supplier if era and era.registration else "none"] += 1

    def lines(self) -> Iterator[str]:
        yield (
            f"Rows: {self.rows_read:,} read = {self.rows_loaded:,} loaded"
            f" + {self.rows_repeated:,} repeated + {self.rows_already_held:,} already held."
        )
        if self.is_catch_up:
            yield from self._caught_up()
        yield (
            f"New: {counted(self.points, 'point')}, {counted(self.eras, 'era')},"
            f" {counted(self.registrations, 'registration')}, {counted(self.meters, 'meter row')}."
        )
        if self.switches or self.proposals:
            yield (
                f"New switches, pending or withdrawn: {self.switches:,}."
                f" New proposed appointments: {self.proposals:,}."
            )
        if self.points:
            for title, counts in ("status", self.by_status), ("supplier", self.by_supplier):
                parts = (f"{name} {count:,}" for name, count in sorted(counts.items()) if count)
                yield f"Points by {title} today: {', '.join(parts)}."
        yield f"Parties admitted: {self.parties_admitted:,}."

    def _caught_up(self) -> Iterator[str]:
        named = self.same + self.changed + self.points
        yield (
            f"Points: {named:,} in the extract = {self.same:,} same + {self.changed:,} changed"
            f" + {self.points:,} new."
        )
        if self.absent is not None:
            yield (
                f"Register: {named + self.absent:,} held = {named:,} in the extract"
                f" + {self.absent:,} absent from it, and left alone."
            )
        if self.by_difference:
            ranked = sorted(self.by_difference.items(), key=lambda pair: (-pair[1], pair[0]))
            yield f"Points changed, by item: {', '.join(f'{name} {n:,}' for name, n in ranked)}."


class Warnings:
    """Equal warnings counted together, with the first line of each. Its size is bounded."""

    def __init__(self) -> None:
        self._kinds: dict[tuple[str, str], tuple[int, int]] = {}
        self._others = 0

    def add(self, line: int, message: str, source: str) -> None:
        first, count = self._kinds.get((source, message), (line, 0))
        if count or len(self._kinds) < 100 * FAULTS_SHOWN:
            self._kinds[source, message] = min(first, line), count + 1
        else:
            self._others += 1

    def lines(self) -> Iterator[str]:
        ranked = sorted(self._kinds.items(), key=lambda kind: (-kind[1][1], kind[1][0]))
        for (source, message), (line, count) in ranked[:FAULTS_SHOWN]:
            more = f" and {count - 1:,} more" if count > 1 else ""
            yield f"{place(source, line)}{more}: {message}."
        if others := self._others + sum(count for _, (_, count) in ranked[FAULTS_SHOWN:]):
            yield f"... and {others:,} more."
