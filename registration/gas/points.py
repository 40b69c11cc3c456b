"""A gas point in memory, and the status table of REC Schedule 27 2.4. No Django."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum
from typing import Any, NamedTuple

from smrs.register.items import ADDRESS_LINES
from smrs.register.timeline import Registration, Standing


class Status(StrEnum):
    """The table's rows, from the top. Isolated is a Live point with its flag set (note 4)."""

    LIVE = "Live"
    ISOLATED = "Isolated"
    DEAD = "Dead"
    EXTINCT = "Extinct"


class Row(NamedTuple):
    rmp_status: str
    may_register: bool
    may_deactivate: bool
    may_revert_to: tuple[Status, ...]


TABLE = {
    Status.LIVE: Row("Operational", True, False, ()),
    Status.ISOLATED: Row("Dormant", True, True, (Status.LIVE,)),
    Status.DEAD: Row("Terminated", False, True, (Status.ISOLATED, Status.LIVE)),
    Status.EXTINCT: Row("Terminated", False, True, ()),
}
# The kinds that CSS never hears of (3.2), by the flag that marks each.
EXCLUSIONS = {
    "nts": "on the National Transmission System",
    "shared": "shared",
    "supplier_exempt": "Supplier Exempt",
    "lpg": "on a liquefied petroleum gas network",
}
MANAGER, PROVIDERS = "meter_equipment_manager", "meter_asset_providers"
LABELS = {
    "meter_point_status": "Supply Meter Point Status",
    "isolated": "Isolation Flag",
    "nts": "National Transmission System",
    "shared": "Shared",
    "supplier_exempt": "Supplier Exempt",
    "lpg": "Liquefied petroleum gas",
    **{name: f"Address line {name[-1]}" for name in ADDRESS_LINES},
    "postcode": "Postcode",
    "uprn": "UPRN",
    "dcc_service_flag": "DCC Service Flag",
    PROVIDERS: "Meter Asset Providers",
}
DEFAULTS = {"meter_point_status": Status.LIVE.value} | dict.fromkeys(["isolated", *EXCLUSIONS], "N")


def may_move(old: Status, new: Status) -> bool:
    """Any move down the table is allowed (A49), and one up it only as the table says."""
    order = list(Status)
    return order.index(new) >= order.index(old) or new in TABLE[old].may_revert_to


class Supply(NamedTuple):
    """A Registration as CSS reported it, with its latest Meter Equipment Manager."""

    id: str
    supplier: str
    start: date
    standing: str
    last_day: date | None = None  # Set only by a de-activation.
    manager: str | None = None
    manager_from: date | None = None
    earlier: tuple[tuple[str | None, date], ...] = ()  # The appointments before that, in order.

    @property
    def appointments(self) -> tuple[tuple[str | None, date], ...]:
        return (*self.earlier, (self.manager, self.manager_from)) if self.manager_from else ()

    def manager_on(self, day: date) -> str | None:
        """The latest appointment may be dated ahead."""
        return next((mpid for mpid, start in reversed(self.appointments) if start <= day), None)

    def appointing(self, manager: str | None, day: date) -> "Supply":
        earlier = tuple(one for one in self.appointments if one[1] < day)
        return self._replace(manager=manager, manager_from=day, earlier=earlier)

    @property
    def registration(self) -> Registration:
        return Registration(self.start, self.supplier, css_id=self.id)

    def __str__(self) -> str:
        ending = f", de-activated after {self.last_day}" if self.last_day else ""
        return f"{self.supplier} from {self.start}, {self.standing}{ending}"


@dataclass(frozen=True)
class Point:
    """`dates` says when each item last changed, even to nothing, and when `status` did."""

    mprn: str
    values: Mapping[str, str]
    dates: Mapping[str, date] = field(default_factory=dict)
    supplies: tuple[Supply, ...] = ()  # In order of start date.
    is_known_to_css: bool = False

    @property
    def status(self) -> Status:
        recorded = Status(self.values["meter_point_status"])
        is_isolated = recorded is Status.LIVE and self.values["isolated"] == "Y"
        return Status.ISOLATED if is_isolated else recorded

    @property
    def rmp_status(self) -> str | None:
        """None for a point that is left out of CSS."""
        return None if self.exclusion else TABLE[self.status].rmp_status

    @property
    def exclusion(self) -> str:
        """Why it is left out of CSS, if it is."""
        return " and ".join(why for flag, why in EXCLUSIONS.items() if self.values[flag] == "Y")

    @property
    def address(self) -> str:
        return ", ".join(filter(None, map(self.values.get, ADDRESS_LINES)))

    def those(self, standing: Standing) -> list[Supply]:
        return [one for one in self.supplies if one.standing == standing]

    def supply_on(self, day: date) -> Supply | None:
        started = [one for one in self.those(Standing.SECURED) if one.start <= day]
        return started[-1] if started and day <= (started[-1].last_day or date.max) else None

    def drawn(self) -> dict[str, Any]:
        """The columns by which it is found."""
        return {
            "status": self.status.value,
            "is_excluded": bool(self.exclusion),
            "address": self.address,
            "postcode": self.values["postcode"].replace(" ", ""),
            "pending_from": min((one.start for one in self.those(Standing.PENDING)), default=None),
        }

    def as_json(self) -> dict[str, Any]:
        return {
            "values": dict(self.values),
            "dates": {name: str(day) for name, day in self.dates.items()},
            "supplies": [
                [part and str(part) for part in one[:-1]]
                + [[mpid, str(start)] for mpid, start in one.earlier]
                for one in self.supplies
            ],
            "is_known_to_css": self.is_known_to_css,
        }

    @classmethod
    def from_json(cls, mprn: str, held: Mapping[str, Any]) -> "Point":
        def day(text: str | None) -> Any:
            return text and date.fromisoformat(text)

        def supply(parts: list[Any]) -> Supply:
            key, supplier, start, standing, last_day, manager, since, *rest = parts
            appointed = manager, day(since), tuple((mpid, day(text)) for mpid, text in rest)
            return Supply(key, supplier, day(start), standing, day(last_day), *appointed)

        supplies = tuple(map(supply, held["supplies"]))
        dates = {name: day(text) for name, text in held["dates"].items()}
        return cls(mprn, held["values"], dates, supplies, held["is_known_to_css"])


def edits(before: Point | None, after: Point) -> Iterator[dict[str, str | None]]:
    """The difference, for people to read."""
    old_supplies = {one.id: one for one in before.supplies} if before else {}
    pairs: list[tuple[str, Any, Any]] = [
        ("RMP Status", before and before.rmp_status, after.rmp_status)
    ]
    for name, label in LABELS.items():
        if before or after.values.get(name) != DEFAULTS.get(name):
            pairs.append((label, before and before.values.get(name), after.values.get(name)))
    for one in after.supplies:
        old = old_supplies.get(one.id)
        pairs.append(("Registration", old and str(old), str(one)))
        pairs.append(("Meter Equipment Manager", old and old.manager, one.manager))
    return ({"label": label, "old": old, "new": new} for label, old, new in pairs if old != new)
