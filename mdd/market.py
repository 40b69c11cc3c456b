"""The snapshot that rules ask: was this code valid on this day? No Django."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from mdd import tables
from mdd.tables import Table

# A row's first and last days, both included, as MDD gives them.
Period = tuple[date, date]


class NotLoaded(Exception):
    """The check cannot be made, which is neither a pass nor a failure (A60)."""

    def __init__(self, table: str) -> None:
        super().__init__(table)
        self.table = table


@dataclass(frozen=True)
class Market:
    """One release, as it bears on one distributor. `release` is None if none is loaded."""

    distributor: str
    release: int | None = None
    # By table, then by key, with a space between its parts.
    periods: Mapping[str, Mapping[str, Sequence[Period]]] = field(default_factory=dict)
    digest: str = ""

    def lists(self, table: Table, *key: str, on: date) -> bool:
        """Raises `NotLoaded`. Leave the distributor out of the key."""
        try:
            rows = self.periods[table.name]
        except KeyError:
            raise NotLoaded(table.name) from None
        text = " ".join((self.distributor, *key) if table.by_distributor else key)
        for first, last in rows.get(text, ()):  # noqa: SIM110  (Twice as quick as any().)
            if first <= on <= last:
                return True
        return False

    def has_role(self, mpid: str, role: str, on: date) -> bool:
        return self.lists(tables.ROLES, mpid, role, on=on)
