"""The entries of a StandardResponse, which are also what a status message is. No Django."""

import json
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from smrs.core.errors import BadValue, printable
from smrs.gateway.dip import envelope, messages
from smrs.gateway.dip.envelope import Opened
from smrs.gateway.dip.messages import Fault
from smrs.gateway.messages import Message
from smrs.parties.identity import DIP

STATUS = "STATUS"  # It stands for the interface of a status message.
SUCCESS = Fault("RCP0000", "Message Success")

_CODE = re.compile(r"\s*([A-Za-z]{2,3}) ?([0-9]{3,4})\b")


class Answer(NamedTuple):
    """Another's entry. Any part may be empty."""

    reference: str
    code: str
    text: str
    sender_id: str = ""

    @property
    def is_delivered(self) -> bool:
        """No reference of ours is used twice, so a repeat means that an earlier attempt arrived."""
        return self.code in ("MSG0000", "RCP0000", "MSG1006", "RCP1006")


def entry(about: Opened, faults: Sequence[Fault], sender_id: Any, sent: str) -> dict[str, Any]:
    """Its message starts with the first fault's code, and its help gives them all."""
    said = [f"{code} - {text}" for code, text in faults or [SUCCESS]]
    return {
        "transactionID": about.transaction,
        "senderUniqueReference": about.reference,
        "correlationID": about.correlation,
        "sentTimestamp": sent,
        "senderID": sender_id,
        "recipientID": about.sender_id,
        "DIPConnectionProviderID": None,
        "message": said[0][:200],
        "help": " ".join(said)[:500] if len(said) > 1 or len(said[0]) > 200 else None,
        "serviceTicketURL": None,
    }


def status_drafts(about: Opened, faults: Sequence[Fault], sent: str) -> list[Message]:
    """One for each code, since an entry starts with only one."""
    us = messages.id_of(messages.Participant("", messages.REGS))
    entries = (
        entry(about, [one for one in faults if one.code == code], us, sent)
        for code in dict.fromkeys(one.code for one in faults)
    )
    return [Message(DIP, STATUS, [json.dumps(one, separators=(",", ":"))]) for one in entries]


def read(body: bytes) -> list[Answer]:
    """Whatever entries can be made out. Elexon's own samples do not meet the schema."""
    try:
        found = envelope.lowered(body)
    except BadValue:
        return []
    if isinstance(found, dict):
        found = found.get("messagearray", found)
    return [_answer(one) for one in (found if isinstance(found, list) else [found])]


def _answer(found: Any) -> Answer:
    def field(name: str) -> str:
        value = found.get(name) if isinstance(found, dict) else None
        return printable(value[:700]).strip() if isinstance(value, str) else ""

    code = _CODE.match(field("message"))
    return Answer(
        field("senderuniquereference"),
        f"{code[1].upper()}{code[2]}" if code else "",
        f"{field('message')} {field('help')}".strip(),
        field("senderid"),
    )
