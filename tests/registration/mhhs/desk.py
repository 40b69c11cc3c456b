"""One point, changed and judged in memory by the product's own channels, rules and notices."""

import json
from datetime import date
from itertools import count

from registration import decide
from registration.channels import css_format, distributor_file
from registration.channels import dip as channel
from registration.channels.base import Origin
from registration.processes.appointments import Lapse
from smrs.gateway.dip import envelope
from smrs.gateway.dip.messages import Participant
from smrs.parties.identity import CSS, DIP, PartyId
from tests import factories
from tests.factories import MPAN, TODAY
from tests.registration import life
from tests.registration.mhhs import parties

_ID_OF = {f"id {role} {mpid}".rstrip(): dip_id for (mpid, role), dip_id in parties.IDS.items()}
MARCH = date(2026, 3, 1)
_DISTRIBUTOR = PartyId("DEMO", "R")


class Directory:
    def holders(self, dip_id):
        return [Participant(*who) for who, own in parties.IDS.items() if own == dip_id]


class Desk:
    """After each instruction, `sent`, `css` and `flows` have its messages. It returns its codes."""

    def __init__(self, point=None, **surroundings):
        self.point = factories.timeline() if point is None else point or None
        self.today, self.surroundings, self._ids = TODAY, surroundings, count(2)

    def apply(self, instruction, replies=lambda decision: ()):
        context = factories.context(self.today, **self.surroundings)
        self.decision = one = decide.decide(instruction, self.point, context, next(self._ids))
        self.point = one.after or self.point
        messages = [*one.messages, *replies(one)]
        self.sent = [self._sealed(m) for m in messages if m.recipient == DIP]
        self.css = [(m.flow, json.loads(m.records[0])) for m in messages if m.recipient == CSS]
        self.flows = [m for m in messages if m.recipient not in (CSS, DIP)]
        return sorted(reason.code for reason in one.findings.reasons)

    def dip(self, *messages):
        for one in messages:
            message = envelope.read(json.dumps(one)).message
            if faults := channel.faults(message):
                return [fault.code for fault in faults]
            instruction = channel.instruction(message, Directory(), line=1, number=1)
            codes = self.apply(instruction, lambda made, m=message: channel.replies(m, made))
            assert not codes or one is messages[-1], self.decision.findings.reasons
        return codes

    def distributor(self, action, day=TODAY, **cells):
        cells = {k: str(v) for k, v in life.act(action, day, **cells).items()}
        row, origin = distributor_file.Row(2, 1, cells), Origin(_DISTRIBUTOR, "", TODAY)
        return self.apply(distributor_file.DistributorsFile().instruction(row, origin))

    def switch(self, kind, supplier, start, **data):
        text = json.dumps(life.event(kind, supplier, start, **data))
        return self.apply(css_format.read(1, text).notice)

    def d0205(self, sender="ALFA", **fields):
        return self.apply(factories.instruction(factories.change(**fields), sender))

    def lapse(self):
        return self.apply(Lapse(sender=PartyId("DEMO", "P"), mpan=MPAN))

    def on(self, day, *names):
        era = self.point.era_on(day)
        return [era.value(name) for name in names]

    @property
    def names(self):
        return parties.names(self.sent)

    def only(self, name):
        return parties.only(self.sent, name)

    def appointments(self):
        """What CSS is told, a list for each message."""
        return [
            [(one["role"], one["mpid"], one["fromDate"]) for one in data["appointments"]]
            for kind, data in self.css
            if kind == "SupplierArrangedAppointments"
        ]

    def _sealed(self, message):
        def filled(node):
            return _ID_OF.get(node["$"], "9900000098") if "$" in node else node

        draft = json.loads(message.records[0], object_hook=filled)
        whole = parties.message(
            message.flow,
            draft["event"],
            draft["blocks"],
            "",
            sender_id="9900000001",
            sender_role="REGS",
            correlation=draft["correlation"],
        )
        common = whole["payload"]["CommonBlock"]
        common["A0"] = {"primaryRecipients": draft["to"], "secondaryRecipients": [], "always": []}
        common |= {"R0": draft["response"]} if draft["response"] else {}
        return parties.read(whole)


def migrated(day=MARCH, **cells):
    """ALFA's traded point, under MHHS since March with MSVA and DSVA."""
    desk = Desk()
    usual = parties.SITE | {"meter_operator": "MSVA", "data_service": "DSVA"}
    assert desk.distributor("migrate", day, **usual | cells) == []
    return desk
