"""The sandbox's CSS: its own record of each point, under the table of REC Schedule 27 2.3.

It shares no logic with the code that writes our messages, so that the two can disagree.
"""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

from registration.sandbox import css_gas

CREATED, OPERATIONAL, TERMINATED = "Created", "Operational", "Terminated"
RMP_STATUSES = {
    "New": CREATED,
    "Registered": CREATED,
    "Traded": OPERATIONAL,
    "Disconnected": TERMINATED,
}
_MOVES = {CREATED: (OPERATIONAL, TERMINATED), OPERATIONAL: (TERMINATED,)}
_OTHER_TYPES = ("SupplierArrangedAppointments", "AssetOwnership", "RefreshRequest")


class Forbidden(Exception):
    """The status table does not allow it."""


class Supply(NamedTuple):
    id: str
    supplier: str
    start: date


@dataclass(slots=True)
class Rmp:
    """`supplies` are its secured registrations, in date order, until it is de-activated."""

    status: str
    supplies: list[Supply] = field(default_factory=list)

    def is_active(self, today: date) -> bool:
        return any(one.start <= today for one in self.supplies)


@dataclass
class Css:
    points: dict[str, Rmp] = field(default_factory=dict)
    taken: Counter[str] = field(default_factory=Counter)
    refusals: list[str] = field(default_factory=list)
    # Messages that it took and has yet to act on.
    inbox: list[dict[str, Any]] = field(default_factory=list)
    _seen: set[str] = field(default_factory=set)
    gas_points: dict[str, css_gas.GasRmp] = field(default_factory=dict)

    def take(self, message: dict[str, Any], today: date) -> None:
        """One of our messages. A repeat does nothing. Raises `Forbidden`."""
        if message["messageId"] in self._seen:
            return
        kind, data = message["messageType"], message["data"]
        try:
            if data.get("fuelType") != "G":
                self._apply(kind, data["mpxn"], data.get("rmpStatus"), today)
            elif why_not := css_gas.apply(self.gas_points, kind, data):
                raise Forbidden(why_not)
        except Forbidden as refusal:
            self.refusals.append(f"CSS refused {kind} for {data['mpxn']}: {refusal}")
            raise
        self._seen.add(message["messageId"])
        self.taken[kind] += 1
        self.inbox.append(message)

    def check_registration(self, mpan: str, supplier: str) -> None:
        """Raises `Forbidden` unless this supplier may register the point."""
        point = self._point(mpan)
        if point.status == TERMINATED:
            raise Forbidden("A Terminated point cannot be registered.")
        if point.status == CREATED and point.supplies:
            raise Forbidden("A Created point allows only a first registration.")
        if point.status == OPERATIONAL and not point.supplies:
            raise Forbidden("An Operational point allows only a switch.")
        if point.supplies and point.supplies[-1].supplier == supplier:
            raise Forbidden(f"{supplier} has the point already.")

    def secure(self, mpan: str, supply: Supply) -> None:
        self.check_registration(mpan, supply.supplier)
        self.points[mpan].supplies.append(supply)

    def deactivate(self, mpan: str, today: date) -> Supply:
        point = self._point(mpan)
        if point.status != TERMINATED or not point.is_active(today):
            raise Forbidden("Only a Terminated point's active registration can be de-activated.")
        ending, point.supplies = point.supplies[-1], []
        return ending

    def _point(self, mpan: str) -> Rmp:
        if mpan not in self.points:
            raise Forbidden("There is no such point.")
        return self.points[mpan]

    def _apply(self, kind: str, mpan: str, status: str | None, today: date) -> None:
        if kind == "CreateRMP":
            if mpan in self.points:
                raise Forbidden("The point exists already.")
            if status != CREATED:
                raise Forbidden(f"A new point is Created, not {status}.")
            self.points[mpan] = Rmp(CREATED)
            return
        point = self._point(mpan)
        if kind == "UpdateRMP":
            point.status = _moved(point, str(status), today)
        elif kind not in _OTHER_TYPES:
            raise Forbidden(f"{kind} is not a type of message.")


def _moved(point: Rmp, status: str, today: date) -> str:
    if status == point.status:
        return status
    if point.status == TERMINATED and status in (CREATED, OPERATIONAL):
        if not point.is_active(today):
            raise Forbidden("A Terminated point comes back only with an active registration.")
    elif status not in _MOVES.get(point.status, ()):
        raise Forbidden(f"A point cannot go from {point.status} to {status}.")
    elif status == OPERATIONAL and not point.supplies:
        raise Forbidden("A point with no registration cannot be Operational.")
    return status
