"""What the sandbox's CSS tells us, with the repeats, disorder, losses and delays of a real one."""

import json
import random
import uuid
from datetime import date, timedelta
from typing import Any, NamedTuple

from registration.sandbox.css import Supply
from registration.sandbox.post import Post
from smrs.core import clock, mprns

PENDING = "RegistrationPendingSynchronisation"
SECURED = "RegistrationSecuredActiveSynchronisation"
CANCELLED = "RegistrationCancelledSynchronisation"
DEACTIVATED = "RegistrationDeactivationNotice"
SOUND, REPEATED, DISORDERED, LOST, LATE = "sound", "repeated", "out of order", "lost", "weeks late"


class Event(NamedTuple):
    type: str
    mpan: str
    supply: Supply
    last_day: date | None = None


class Events:
    def __init__(self, post: Post, chance: random.Random) -> None:
        self._post, self._chance = post, chance
        self._delayed: list[tuple[date, Event]] = []
        self._lost: dict[str, Event] = {}

    def new_id(self) -> str:
        return str(uuid.UUID(int=self._chance.getrandbits(128), version=4))

    def send(self, event: Event, *, times: int = 1, is_good: bool = True) -> None:
        data = {
            "mpxn": event.mpan,
            "registrationId": event.supply.id,
            "supplierMpid": event.supply.supplier,
            "supplyStartDate": event.supply.start,
        } | ({"supplyEndDate": event.last_day} if event.last_day else {})
        data |= {"fuelType": "G"} if mprns.is_one(event.mpan) else {}
        line = _line(self.new_id(), event.type, data)
        for _ in range(times):
            self._post.from_css(event.mpan, line, is_good=is_good)

    def delay(self, event: Event, days: int) -> None:
        """No request for a resend brings it sooner."""
        self._delayed.append((clock.today() + timedelta(days), event))

    def lose(self, event: Event) -> None:
        self._lost[event.supply.id] = event

    def withholds(self, mpan: str) -> bool:
        waiting = (*self._lost.values(), *(event for _, event in self._delayed))
        return any(event.mpan == mpan for event in waiting)

    def release(self, day: date) -> None:
        """Send what was delayed until this day."""
        for due, event in self._delayed:
            if due <= day:
                self.send(event)
        self._delayed = [one for one in self._delayed if one[0] > day]

    def never_asked_for(self) -> list[Event]:
        return list(self._lost.values())

    def answer(self, message: dict[str, Any]) -> None:
        """Act on one of our messages that CSS took."""
        if message["messageType"] == "CreateRMP":
            self.give_verdict(message)
        elif message["messageType"] == "RefreshRequest" and (
            event := self._lost.pop(message["data"].get("registrationId"), None)
        ):
            self._post.tally["Switches", "resent on request"] += 1
            self.send(event)

    def give_verdict(self, message: dict[str, Any], error: str = "") -> None:
        mpan, uid = message["data"]["mpxn"], message["messageId"]
        verdict = {"eventStatus": "Error" if error else "Ok", "eventDescription": error}
        # Not drawn from the seed, so that the transport cannot alter the rest of the traffic.
        event_id = str(uuid.uuid5(uuid.NAMESPACE_OID, uid))
        data = {"mpxn": mpan, "messageId": uid}
        self._post.from_css(mpan, _line(event_id, "AsynchronousResponse", data, **verdict))


def _line(event_id: str, kind: str, data: dict[str, Any], **more: str) -> str:
    envelope = {"eventId": event_id, "eventType": kind, "eventDate": clock.now().isoformat()}
    return json.dumps(envelope | more | {"data": data}, default=str)
