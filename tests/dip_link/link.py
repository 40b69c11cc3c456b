"""Driving the link with messages of its own, so that these tests rest on no MHHS rule."""

import json
from typing import ClassVar

from django.db import transaction

from registration.channels import dip as channel
from registration.instructions import Malformed
from registration.processes.dcc import FlagChange
from registration.sandbox import dip_messages
from smrs.cases.models import Case
from smrs.gateway import folders, outbox
from smrs.gateway.dip import messages
from smrs.gateway.dip.messages import Fault, Participant
from smrs.gateway.dip.models import DipMessage
from smrs.parties.identity import PartyId
from tests import factories

ALFA = Participant("ALFA", "SUP")
ALFA_ID = "9900000011"
MIDNIGHT = "2026-06-15T00:00:00+01:00"
CRASH_CASE = "1 message from the DIP could not be processed"


def disconnection(note="Demolished", *, to=(ALFA,), gsp_group="_H"):
    block = {"disconnectionEffectiveFromDate": MIDNIGHT, "additionalInformation": note}
    return messages.draft(
        "IF-009", "[MPANDisconnection]", {"B041": block}, to=to, gsp_group=gsp_group
    )


def other(note, interface="IF-018", **blocks):
    return messages.draft(
        interface,
        "[Other]",
        {"B041": {"additionalInformation": note}} | blocks,
        to=[],
        gsp_group="_H",
    )


def queue(service, *drafts, distributor=None):
    """Each is the number of a point, and a draft."""
    owner = distributor or service.distributor
    entries = [outbox.Entry(draft, factories.mpan(n, owner.short_code)) for n, draft in drafts]
    with transaction.atomic():
        outbox.add(owner, entries, receipt_day=factories.TODAY, inbound_file=None)


def files(route="dip"):
    return [json.loads(path.read_text()) for path in sorted(folders.outbound(route).iterdir())]


def sent(route="dip"):
    return [message for file in files(route) for message in file]


def common(message):
    return message["payload"]["CommonBlock"]


def notes(delivered):
    """For each point's number, what its messages say, in the order given."""
    found = {}
    for one in delivered:
        note = one["payload"]["CustomBlock"]["B041"]["additionalInformation"]
        found.setdefault(int(common(one)["M0"]["MPANCore"][2:12]), []).append(note)
    return found


def states():
    return list(DipMessage.objects.order_by("id").values_list("state", flat=True))


def open_cases():
    return {case.title: case.detail for case in Case.objects.filter(closed_at=None)}


def inbound(flag="A", number=1, interface="IF-031", **more):
    """A message that `Channel` takes as setting the point's DCC Service Flag."""
    more = {"sender_id": ALFA_ID, "sender_role": "SUP", "mpan": factories.mpan(number)} | more
    return dip_messages.envelope(interface, "[MSApp]", {"B001": {"Flag": flag}}, **more)


def flag(service, number=1):
    return (
        service.timeline(factories.mpan(number)).era_on(factories.TODAY).value("dcc_service_flag")
    )


def stand_in(monkeypatch):
    for name in "faults", "instruction", "replies", "pairs":
        monkeypatch.setattr(channel, name, getattr(Channel, name))


def poison(monkeypatch, name, victim, error=KeyError):
    """Make one of the channel's functions fail on one message."""
    sound = getattr(channel, name)

    def failing(message, *arguments, **named):
        if message.reference == dip_messages.reference_of(victim):
            raise error("poison")
        return sound(message, *arguments, **named)

    monkeypatch.setattr(channel, name, failing)


class Channel:
    """Stands for `registration.channels.dip`. Only IF-031 has a response interface."""

    BLOCK_FAULT: ClassVar = Fault("RCP1022", "B001.flag is not one letter.")

    @classmethod
    def faults(cls, message):
        return [] if len(message.blocks["b001"]["flag"]) == 1 else [cls.BLOCK_FAULT]

    @staticmethod
    def instruction(message, directory, *, line, number):
        flag = message.blocks["b001"]["flag"]
        return FlagChange(
            sender=PartyId("DCCO", "Z"),
            mpan=message.mpan,
            line=line,
            number=number,
            flag=flag,
            malformed={"flag": Malformed(flag, "is no flag")} if flag == "Z" else {},
            from_date=factories.TODAY,
            supplier="ALFA",
        )

    @staticmethod
    def replies(message, decision):
        if message.interface != "IF-031":
            return []
        return [other(str(decision.verdict), "IF-032")]

    @staticmethod
    def pairs(message, decision):
        return [(ALFA, message.sender_id)]
