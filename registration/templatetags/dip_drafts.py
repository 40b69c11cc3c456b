"""A message for the DIP as a dry run shows it, before its gaps are filled."""

import json
from collections.abc import Mapping
from typing import Any

from django import template

from smrs.gateway.dip.messages import EES, LDSO
from smrs.gateway.flows import decoding
from smrs.parties.identity import DIP
from smrs.register import items

register = template.Library()

TITLES = {
    "IF-001": "Change of supplier",
    "IF-002": "A point's details for its new supplier",
    "IF-003": "De-appointment at a reverse migration",
    "IF-006": "Meter details",
    "IF-008": "Change of Energisation Status",
    "IF-009": "Disconnection, reconnection or de-activation",
    "IF-018": "Change to the distributor's data",
    "IF-032": "Response to a proposed appointment",
    "IF-033": "Request to a provider",
    "IF-035": "How an appointment stands",
    "IF-036": "Appointment",
    "IF-037": "De-appointment",
    "IF-050": "New point",
}
_ROLES = {LDSO: "the distributor", EES: "the enquiry service"}
_ITEMS = items.DATED | items.REGISTRATION


@register.filter
def heading(message: Mapping[str, Any]) -> str:
    """For any message as `uploads.summary.described` gives it."""
    if message["recipient"] != str(DIP):
        return f"{message['flow']} to {message['recipient']}"
    draft = json.loads(message["records"][0])
    to = ", ".join(one if isinstance(one, str) else _party(one["$"]) for one in draft["to"])
    return f"{message['flow']} {draft['event']} over the DIP to {to}"


@register.filter
def contents(message: Mapping[str, Any]) -> list[decoding.Decoded]:
    """For `office/parts/records.html`. A draft is shown a block to a row."""
    if message["recipient"] != str(DIP):
        return decoding.decode_message(message["flow"], message["records"])
    draft = json.loads(message["records"][0], object_hook=_in_words)
    blocks = {"R0": draft["response"]} | draft["blocks"]
    return [
        decoding.decode_json(1, json.dumps({name: block}))._replace(text=name, name="")
        for name, block in blocks.items()
        if block
    ]


def _party(gap: str) -> str:
    _, role, *mpid = gap.split()
    return _ROLES.get(role) or f"{' '.join(mpid)} ({role})"


def _in_words(node: dict[str, Any]) -> Any:
    if not isinstance(gap := node.get("$"), str):
        return node
    kind, _, name = gap.partition(" ")
    if kind == "id":
        return f"the DIP id of {_party(gap)}"
    item = _ITEMS.get(name.removesuffix("_from"))
    return f"waits for the point's {item.label if item else name}"
