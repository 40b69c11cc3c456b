"""What the register's MHHS items are called, where that depends on the mode. No Django."""

from collections.abc import Callable
from datetime import date

from smrs.register import items, records
from smrs.register.timeline import Timeline

METERING_SERVICE = "Metering Service"
DIP_METER_FIELDS = ("location", "make_and_type", "esme_id", "digits")
_ITEMS = items.ITEMS | items.REGISTRATION
_TYPES = {"meter_operator": items.METERING_SERVICE_TYPES, "data_service": items.DATA_SERVICE_TYPES}


def service_type(name: str, qualifier: str | None) -> str:
    """For an MHHS service, its kind and true code. For anything else, nothing."""
    kind = _TYPES.get(name, {}).get(qualifier or "")
    return f"{kind}, role code {qualifier}" if kind else ""


def label(name: str, qualifier: str | None = None) -> str:
    is_service = name == "meter_operator" and qualifier in items.METERING_SERVICE_TYPES
    return METERING_SERVICE if is_service else _ITEMS[name].label


def periods(point: Timeline, write: Callable[[date], str]) -> str:
    """Its days under MHHS, such as "from 1 Mar 2026 to 30 Jun 2026, and from 1 Sep 2026"."""
    spans = ((start, records.last_day(end)) for start, end in point.mhhs)
    return ", and ".join(
        f"from {write(start)}" + (f" to {write(last)}" if last else "") for start, last in spans
    )
