"""An SMDR appointment as CSS hears it, and its answer as the DIP does. Provisional. No Django."""

import json
from datetime import date
from typing import NamedTuple

from registration.channels import dip_format
from registration.mhhs import site
from registration.notices.css import SMDR
from smrs.gateway.dip import messages
from smrs.gateway.messages import Message
from smrs.register.timeline import Registration

APPOINTMENTS = "SupplierArrangedAppointments"
MARK = f'"role": "{SMDR}"'  # Spares parsing the far commoner messages about other agents.
_LONGEST_REASON = 200


class Appointment(NamedTuple):
    smdr: str
    start: date
    supply: Registration


def appointments(data: str) -> list[Appointment]:
    """Those in a message to CSS. An ending appoints nobody, so there is nothing to check."""
    told = json.loads(data)
    start = date.fromisoformat(told["supplyStartDate"])
    supply = Registration(start, told["supplierMpid"], css_id=told["registrationId"])
    return [
        Appointment(one["mpid"], date.fromisoformat(one["fromDate"]), supply)
        for one in told["appointments"]
        if one["role"] == SMDR and one["mpid"]
    ]


def outcome(
    one: Appointment,
    data_service: tuple[str | None, str | None],
    gsp_group: str | None,
    *,
    has_passed: bool,
    reason: str,
) -> Message:
    """`data_service` is its id and its type."""
    answer = {
        "responseCode": "A" if has_passed else "R",
        "responseMessage": reason[:_LONGEST_REASON] or None,
    }
    blocks = dip_format.requester(one.supply.supplier) | dip_format.registration(one.supply)
    blocks["B066"] = dip_format.retriever(one.smdr, one.start) | answer
    to, (mpid, kind) = [dip_format.supplier(one.supply.supplier)], data_service
    to += [site.provider("data_service", mpid, kind)] if mpid else []
    return messages.draft("IF-035", "[DCC-MDROutcome]", blocks, to=to, gsp_group=gsp_group)
