"""The market's side of the DIP: what its parties send, and what has been delivered to them."""

import json
import os
import random
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

from django.db.models import QuerySet

from registration.sandbox import dip_messages
from registration.sandbox.cast import Site
from registration.sandbox.post import Letter, Post
from smrs.core import clock, db
from smrs.gateway import folders
from smrs.gateway.dip import participants, sending
from smrs.gateway.dip.messages import Participant
from smrs.gateway.dip.models import DipMessage
from smrs.gateway.messages import DIP_MESSAGES
from smrs.parties.identity import DIP
from smrs.parties.models import Distributor

_URL = "SMRS_DIP_URL"


class Draft(NamedTuple):
    """A party's message, before its envelope."""

    interface: str
    event: str
    blocks: Mapping[str, Any]
    correlation: str | None = None


class Delivery(NamedTuple):
    """One of the service's messages."""

    mpan: str
    name: str  # Such as "IF-036 MSAppActive". A refusal's ends with " refused".
    to: list[str]
    correlation: str | None
    blocks: dict[str, Any]


@contextmanager
def by_folder() -> Iterator[None]:
    """Make the gateway's folder the only way to the DIP."""
    # The sender's own lock, so that a worker with an address cannot send meanwhile.
    with db.claim(sending.LOCK, wait=True):
        before = os.environ.pop(_URL, None)
        try:
            yield
        finally:
            if before is not None:
                os.environ[_URL] = before


class Link:
    def __init__(self, distributor: Distributor, post: Post, chance: random.Random) -> None:
        self._distributor, self._post, self._chance = distributor, post, chance
        self._ids: dict[Participant, str] = {}
        self._read = set(folders.outbound("dip").glob("*.json"))
        self._references: set[str] = set()
        self._inboxes: dict[str, list[Delivery]] = defaultdict(list)
        self._held_before = list(_unsent("held").values_list("pk", flat=True))

    def id_of(self, party: Participant) -> str:
        """The service's table has it from then on, and so can tell a stranger."""
        if party not in self._ids:
            table = participants.Table(self._distributor)
            self._ids[party] = str(table.id_of(party, may_invent=True))
        return self._ids[party]

    def send(
        self, site: Site, sender: Participant, draft: Draft, *, is_good: bool = True, times: int = 1
    ) -> None:
        """Only the first of several copies can be good."""
        message = dip_messages.envelope(
            draft.interface,
            f"[{draft.event}]",
            draft.blocks,
            sender_id=self.id_of(sender),
            sender_role=sender.role,
            mpan=site.mpan,
            gsp_group=site.gsp_group,
            distributor_id=self.id_of(participants.OUR_DISTRIBUTOR),
            correlation=draft.correlation,
            serial=f"{self._chance.getrandbits(64):016x}",
        )
        for copy in range(times):
            self._post.flow(DIP, DIP_MESSAGES, Letter(site.mpan, message, is_good and not copy))

    def collect(self) -> Iterator[Delivery]:
        """Deliver what the service has written since the last call."""
        for path in sorted(set(folders.outbound("dip").glob("*.json")) - self._read):
            self._read.add(path)
            for message in json.loads(path.read_text()):
                delivery, reference = _opened(message), dip_messages.reference_of(message)
                if reference in self._references:
                    self._post.faults.append(f"The DIP was sent {reference} twice.")
                self._references.add(reference)
                self._post.tally["Messages to the DIP", delivery.name[:6]] += 1
                self._inboxes[delivery.mpan].append(delivery)
                yield delivery

    def take(self, site: Site, party: Participant, name: str) -> Delivery | None:
        """What a party is waiting for. It is a fault if that has not been delivered to it."""
        inbox, dip_id = self._inboxes[site.mpan], self.id_of(party)
        for one in inbox[::-1]:
            if one.name == name and dip_id in one.to:
                one.to.remove(dip_id)
                return one
        who = participants.name(party)
        self._post.faults.append(f"{clock.today()}: {who} got no {name} for {site.mpan}.")
        return None

    def forget(self, site: Site) -> None:
        """So that an old message cannot pass for the answer to a new one."""
        self._inboxes.pop(site.mpan, None)

    def undelivered(self) -> list[str]:
        ours = _unsent("queued", "held").exclude(pk__in=self._held_before)
        return [
            f"{one.interface} for {one.mpan} is {one.state}, and never reached the DIP. {one.cause}"
            for one in ours.order_by("id")
        ]


def _unsent(*states: str) -> QuerySet[DipMessage]:
    return DipMessage.objects.filter(state__in=states)


def _opened(message: Mapping[str, Any]) -> Delivery:
    common = message["payload"]["CommonBlock"]
    is_refusal = common.get("R0", {}).get("responseCode") == "R"
    return Delivery(
        common["M0"]["MPANCore"],
        f"{common['S0']['interfaceID']} {common['S0']['eventCode'][1:-1]}{' refused' * is_refusal}",
        common["A0"]["primaryRecipients"],
        common["S1"]["senderCorrelationID"],
        message["payload"].get("CustomBlock", {}),
    )
