"""The distributor, CSS and suppliers, making seeded moves through one point's whole life.

A move is in its sender's own format, so the same history can go to `decide_all` or to a command.
"""

import json
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from registration.channels import css_format, distributor_file
from registration.channels.base import Origin
from smrs.parties.identity import PartyId
from smrs.register.timeline import OPEN
from tests import factories
from tests.properties import cases
from tests.properties.cases import DAY

DISTRIBUTOR, CSS = "DEMO:R", "CSS"
_TYPES = {
    "pending": "RegistrationPendingSynchronisation",
    "secured": "RegistrationSecuredActiveSynchronisation",
    "cancelled": "RegistrationCancelledSynchronisation",
    "deactivated": "RegistrationDeactivationNotice",
}


class Move(NamedTuple):
    kind: str
    sender: str
    content: dict

    def instruction(self):
        if self.sender == CSS:
            return css_format.read(1, json.dumps(self.content)).notice
        if self.sender == DISTRIBUTOR:
            row = distributor_file.Row(2, 1, {k: str(v) for k, v in self.content.items()})
            origin = Origin(PartyId.parse(DISTRIBUTOR), "", date.min)
            return distributor_file.DistributorsFile().instruction(row, origin)
        return factories.instruction(self.content, self.sender)


@dataclass
class Switch:
    """A Registration as CSS knows it, whatever we have heard."""

    id: str
    supplier: str
    start: date
    state: str


class Players(cases.Case):
    def begin(self, number):
        """The point as it is imported, or None if the distributor is yet to create it."""
        self.mpan, self.sent, self.delayed = factories.mpan(number), [], []
        point = self.point(number) if self.chance(0.6) else None
        self.switches = [
            Switch(one.css_id or f"old-{one.start}", one.supplier, one.start, "secured")
            for one in (point.registrations if point else ())
        ]
        return point

    def tomorrow(self, today):
        return today + self.choice((0, 0, 0, 0, 0, 0, 1, 1, 1, 2, 7, 30)) * DAY

    def lose_interest(self, point, today):
        """A point that cannot come back refuses most moves, so it is given only a few more."""
        if not (point and "disconnection_date" in point.details):
            return False
        is_over = "deregistration_date" in point.details or not cases.registration_on(point, today)
        return is_over and self.chance(0.2)

    def move(self, point, today):
        if not point:
            early = self.chance(0.1) and self._register(point, today)
            return early or self._create(today)
        is_off = "disconnection_date" in point.details
        is_traded = "energisation_status" in point.values
        weights = {
            self._instruct: 30 if is_traded else 60,
            self._change: 10,
            self._register: 12 if is_traded else 3 if point.secured else 30,
            self._settle: 15,
            self._withdraw: 12,
            self._repeat: 4,
            self._release: 5,
            self._disconnect: 3 if cases.registration_on(point, today) and not is_off else 0.3,
            self._reconnect: 20 if is_off else 0.2,
            self._deregister: 8 if is_off else 0.3,
        }
        while True:
            [play] = self.choices(list(weights), list(weights.values()))
            if move := play(point, today):
                return move

    def _instruct(self, point, today):
        if not point.secured and self.chance(0.9):
            return None
        sender, change = self.step(point, today)
        day, now = change.get("measurement_class_from"), change.get("measurement_class")
        kind = "supplier's change"
        if isinstance(day, date) and (was := cases.values_on(point, day).get("measurement_class")):
            crossing = cases.kind_of(was) + cases.kind_of(now)
            kind = {"HN": "HH to NHH", "NH": "NHH to HH"}.get(crossing, kind)
        if kind == "supplier's change":
            days = {value for name, value in change.items() if name.endswith("_from")}
            if days <= cases.turning_days(point):
                kind = "same-day change"
            elif all(isinstance(one, date) and one > today for one in days):
                kind = "future change"
        return Move(kind, sender, change)

    def _act(self, kind, action, day, **cells):
        row = {"action": action, "mpan": self.mpan, "from_date": day, **cells}
        return Move(kind, DISTRIBUTOR, row)

    def _create(self, today):
        cells = {"address_1": f"{self.mpan} NEW ROAD", "postcode": "ZZ1 1ZZ", "gsp_group": "_H"}
        cells |= {"llfc": "100"} if self.chance(0.85) else {}
        return self._act("new point", "create", today - self.choice((0, 2, 60, 60)) * DAY, **cells)

    def _change(self, point, today):
        choices = {
            "llfc": self.choice(cases.LLFCS),
            "gsp_group": self.choice(cases.GSP_GROUPS),
            "address_1": f"{self.randint(1, 99)} HIGH STREET",
        }
        cells = {name: choices[name] for name in self.choices(list(choices), (3, 2, 1), k=2)}
        return self._act("distributor's change", "change", self._near(point, today), **cells)

    def _disconnect(self, point, today):
        day = today + self.choice((0, 0, -1, -10, -45, 1, 9)) * DAY
        return self._act(
            "disconnection", "disconnect", day, cause="cmrs" if day > today else "dcusa"
        )

    def _reconnect(self, point, today):
        return self._act("reconnection", "reconnect", today)

    def _near(self, point, today):
        days = [today + n * DAY for n in (0, 1, 1, 2, 5, 28, -1, -3)]
        for day in sorted(cases.turning_days(point)) if point else ():
            if abs(day - today) < 45 * DAY:
                days.append(day + self.choice((0, 0, 0, 1, -1)) * DAY)
        return self.choice(days)

    def _register(self, point, today):
        start = self._near(point, today)
        if any(one.start == start for one in self.switches) and self.chance(0.95):
            return None
        switch = Switch(f"new-{len(self.switches)}", self.choice(cases.SUPPLIERS), start, "")
        self.switches.append(switch)
        return self._send(point, today, switch, "pending" if self.chance(0.4) else "secured")

    def _settle(self, point, today):
        if pending := [one for one in self.switches if one.state == "pending"]:
            state = "secured" if self.chance(0.75) else "cancelled"
            return self._send(point, today, self.choice(pending), state)
        return None

    def _withdraw(self, point, today):
        limit = today if self.chance(0.97) else date.min
        if secured := [s for s in self.switches if s.state == "secured" and s.start > limit]:
            return self._send(point, today, self.choice(secured), "cancelled")
        return None

    def _deregister(self, point, today):
        day = min(today, point.details.get("disconnection_date", OPEN))
        if begun := [one for one in self.switches if one.state == "secured" and one.start <= day]:
            last_day = self.choice((day, day, day, today, today + 3 * DAY, day - DAY))
            switch = max(begun, key=lambda one: one.start)
            return self._send(point, today, switch, "deactivated", supplyEndDate=str(last_day))
        return None

    def _send(self, point, today, switch, state, **more):
        """One message in five is delayed, and so is overtaken by others."""
        kinds = {
            "pending": "pending",
            "secured": "switch" if point and point.secured else "first registration",
            "cancelled": "withdrawal" if switch.state == "secured" else "cancellation",
            "deactivated": "de-registration",
        }
        switch.state = state
        data = {"mpxn": self.mpan, "registrationId": switch.id, "supplierMpid": switch.supplier}
        data |= {"supplyStartDate": str(switch.start), **more}
        message = {"eventType": _TYPES[state], "data": data}
        if self.chance(0.2):
            self.delayed.append((today, message))
            return None
        return self._deliver(kinds[state], message)

    def _release(self, point, today):
        if not self.delayed or self.chance(0.5):
            return None
        sent_on, message = self.delayed.pop(self.randrange(len(self.delayed)))
        return self._deliver("weeks late" if today - sent_on >= 14 * DAY else "overtaken", message)

    def _repeat(self, point, today):
        return self._deliver("repeat", self.choice(self.sent)) if self.sent else None

    def _deliver(self, kind, message):
        """Even a repeat has a new event id, so that it is not known by that alone."""
        self.sent.append(message)
        return Move(kind, CSS, message | {"eventId": f"{self.mpan}-{len(self.sent)}"})

    def stragglers(self):
        while self.delayed:
            yield self._deliver("overtaken", self.delayed.pop()[1])
