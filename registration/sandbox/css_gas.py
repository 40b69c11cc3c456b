"""The sandbox's CSS for gas, under the table of REC Schedule 27 2.4, with its own logic."""

from dataclasses import dataclass
from typing import Any

OPERATIONAL, DORMANT, TERMINATED = "Operational", "Dormant", "Terminated"
_OTHER_TYPES = ("SupplierArrangedAppointments", "AssetOwnership", "RefreshRequest")


@dataclass(slots=True)
class GasRmp:
    status: str
    is_extinct: bool = False

    @classmethod
    def of(cls, data: dict[str, Any]) -> "GasRmp":
        return cls(str(data.get("rmpStatus")), data.get("supplyMeterPointStatus") == "Extinct")


def apply(points: dict[str, GasRmp], kind: str, data: dict[str, Any]) -> str | None:
    """Take one of our messages, or return why the table forbids it."""
    held, sent = points.get(data["mpxn"]), GasRmp.of(data)
    if kind == "CreateRMP":
        if held:
            return "The point exists already."
        if sent.status != OPERATIONAL:
            return f"A new gas point is Operational, not {sent.status}."
    elif not held:
        return "There is no such point."
    elif kind != "UpdateRMP":
        return None if kind in _OTHER_TYPES else f"{kind} is not a type of message."
    elif sent.status not in (OPERATIONAL, DORMANT, TERMINATED):
        return f"A gas point cannot be {sent.status}."
    elif held.is_extinct and sent != held:
        return "An Extinct point never comes back."
    points[data["mpxn"]] = sent
    return None
