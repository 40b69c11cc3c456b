"""Pure changes to the meters of a point."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from smrs.core.working_days import DAY
from smrs.register.timeline import OPEN, Meter, meter_key


class Fitted(NamedTuple):
    """A meter said to be in place. A part is None if it could not be read."""

    serial_number: str | None
    meter_type: str | None
    asset_provider: str | None
    installation_date: date | None


class Removed(NamedTuple):
    serial_number: str | None
    removal_date: date | None


class Draft:
    """A point's meters under revision, with a note of what really changes, and on which days."""

    def __init__(self, held: Iterable[Meter]) -> None:
        # By serial number, then installation date: the rows of one stay at the point, in order.
        self._stays: defaultdict[str, dict[date, list[Meter]]] = defaultdict(dict)
        for row in held:
            self._stays[row.serial_number].setdefault(row.installation_date, []).append(row)
        self.days: set[date] = set()
        self.providers: set[tuple[str, date]] = set()
        self.installed: set[date] = set()
        self.absent: list[tuple[str, date]] = []  # Meters named for a day when they were not there.
        self._moved: set[str] = set()

    def meters(self) -> tuple[Meter, ...]:
        rows = (row for stays in self._stays.values() for stay in stays.values() for row in stay)
        return tuple(sorted(rows, key=meter_key))

    def overlapping(self) -> list[str]:
        """The meters that would now be installed while already in place."""
        return [
            serial
            for serial in sorted(self._moved)
            if any(
                (stay[0].removal_date or OPEN) > following
                for (_, stay), (following, _) in pairwise(sorted(self._stays[serial].items()))
            )
        ]

    def fit(self, meter: Fitted, today: date) -> None:
        """Add a meter, or bring a held one up to date."""
        serial, kind, provider, start = meter
        if not start:
            return
        stay = self._stays[serial].get(start) if serial else None
        if not stay:
            self._note(start, provider)
            self.installed.add(start)
            if serial:
                self._stays[serial][start] = [Meter(serial, start, start, provider, kind)]
                self._moved.add(serial)
            return
        # A D0312 has no date for these, so they count from the latest day that they can.
        day = max(start, min(today, (stay[0].removal_date or OPEN) - DAY))
        if kind and kind != stay[0].meter_type:
            stay[:] = [row._replace(meter_type=kind) for row in stay]
            self._note(day)
        # An earlier provider is no news: a repeated D0312 must not undo a D0304.
        if provider and all(row.asset_provider != provider for row in stay):
            self._hand_over(stay, provider, day)

    def remove(self, meter: Removed) -> None:
        """Record a removal, or correct its date."""
        serial, day = meter
        if not day:
            return
        stays = self._stays[serial] if serial else {}
        if any(stay[0].removal_date == day for stay in stays.values()):
            return
        self._note(day)
        if not serial:
            return
        # Of a meter taken out and put back in one day, it is the earlier stay that ends.
        stay = stays.get(max((start for start in stays if start < day), default=day))
        if not stay:
            self.absent.append((serial, day))
            return
        if corrected := stay[0].removal_date:
            self._note(corrected)
        kept = [stay[0], *(row for row in stay[1:] if row.asset_provider_from < day)]
        stay[:] = [row._replace(removal_date=day) for row in kept]
        self._moved.add(serial)

    def change_provider(self, serial: str, provider: str | None, day: date) -> None:
        """Changes of provider already dated later stay."""
        for start, stay in self._stays[serial].items():
            if start <= day < (stay[0].removal_date or OPEN):
                begun = [row.asset_provider for row in stay if row.asset_provider_from <= day]
                if provider and begun[-1:] != [provider]:
                    self._hand_over(stay, provider, day)
                return
        self.absent.append((serial, day))
        self._note(day, provider)

    def _hand_over(self, stay: list[Meter], provider: str, day: date) -> None:
        new = stay[0]._replace(asset_provider=provider, asset_provider_from=day)
        others = (row for row in stay if row.asset_provider_from != day)
        stay[:] = sorted([*others, new], key=meter_key)
        self._note(day, provider)

    def _note(self, day: date, provider: str | None = None) -> None:
        self.days.add(day)
        if provider:
            self.providers.add((provider, day))
