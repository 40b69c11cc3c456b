"""Messages as a party writes them, and as the DIP then delivers them."""

import uuid
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from smrs.core import clock
from smrs.gateway.dip import envelope as wire


def envelope(
    interface: str,
    event: str,
    blocks: Mapping[str, Any],
    *,
    sender_id: str,
    sender_role: str,
    mpan: str,
    gsp_group: str = "_H",
    distributor_id: str = "9900000002",
    to: Sequence[str] = (),
    correlation: str | None = None,
    serial: str | None = None,
    now: datetime | None = None,
    environment: str = "DEV",
    is_replay: bool = False,
) -> dict[str, Any]:
    """One message, with the DIP's block D0. `serial` ends its reference, and is random if absent.

    `correlation` is the sender's own, which an answer carries. The DIP gives one of its own too.
    """
    now, serial = now or clock.now(), serial or uuid.uuid4().hex[:20]
    sender = wire.Sender(sender_id, sender_role, environment, wire.timestamp(now))
    reference = sender.reference(interface, now, serial)
    common = wire.common_block(
        sender,
        interface,
        event,
        reference,
        mpan=mpan,
        distributor_id=distributor_id,
        gsp_group=gsp_group,
        to=to,
        correlation=correlation,
    )
    common["D0"] = {
        "transactionID": f"T{reference[1:]}"[:65],
        "transactionTimestamp": sender.timestamp,
        "publicationID": interface.replace("IF", "PUB"),
        "initialCorrelationID": f"CI-{now:%Y%m%d}-{sender_id}{serial}"[:60],
        "replayIndicator": is_replay,
        "serviceTicketURL": None,
    }
    return {"payload": {"CommonBlock": common} | ({"CustomBlock": blocks} if blocks else {})}


def reference_of(message: Mapping[str, Any]) -> str:
    return str(message["payload"]["CommonBlock"]["S1"]["senderUniqueReference"])
