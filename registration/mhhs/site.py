"""What MHHS needs to know of a site, which a legacy record only suggests. Pure."""

from datetime import date

from smrs.gateway.dip import messages
from smrs.gateway.dip.messages import Participant
from smrs.register import items
from smrs.register.timeline import Dated, Timeline

# For each service, the type that serves each Market Segment.
TYPES = {
    "meter_operator": {"S": "S", "A": "T", "U": "3"},
    "data_service": {"S": "N", "A": "O", "U": "Q"},
}
LABELS = {"meter_operator": "Metering Service", "data_service": "Data Service"}
_ROLES = {"meter_operator": messages.METERING_SERVICES, "data_service": messages.DATA_SERVICES}
_SEGMENT_OF_TYPE = {kind: segment for segment, kind in TYPES["meter_operator"].items()}
_SEGMENT_OF_CLASS = {"B": "U", "D": "U", "C": "A", "E": "A"}


def provider(service: str, mpid: str, kind: str | None) -> Participant:
    return Participant(
        mpid, _ROLES[service].get(kind or "") or _ROLES[service][TYPES[service]["S"]]
    )


def type_of(service: str, role: str) -> str | None:
    """The type of a provider that has this role on the DIP."""
    return next((kind for kind, theirs in _ROLES[service].items() if theirs == role), None)


def latest(point: Timeline, name: str, day: date) -> Dated | None:
    """The last value begun by a day, even if it has ended, or else the first still to come."""
    found = None
    for one in point.values.get(name, ()):
        if one.value and (one.start <= day or not found):
            found = one
    return found


def segment(point: Timeline, day: date) -> str:
    """The Market Segment that is recorded or, failing that, the likeliest."""
    if held := latest(point, "market_segment", day):
        return str(held.value)
    operator = latest(point, "meter_operator", day)
    if operator and operator.qualifier in _SEGMENT_OF_TYPE:
        return _SEGMENT_OF_TYPE[operator.qualifier]
    if point.details.get("metered") == "N":
        return "U"
    return _SEGMENT_OF_CLASS.get(_code(point, "measurement_class", day), "S")


def invented(point: Timeline, name: str, day: date) -> str:
    """A sandbox's stand-in for an item that the point lacks. It is sent, and never stored."""
    kind = segment(point, day)
    if name == "domestic_premises":
        is_domestic = kind == "S" and _code(point, "profile_class", day) in ("", "01", "02")
        return "Y" if is_domestic else "N"
    connection = {"S": "W", "A": "L", "U": "U"}[kind]
    return {"market_segment": kind, "connection_type": connection, "llfc": "000"}[name]


def lacks(point: Timeline) -> list[str]:
    """The distributor's items without which a DIP message about the point cannot be written."""
    return [name for name in ("llfc", *items.MHHS_SITE) if name not in point.values]


def _code(point: Timeline, name: str, day: date) -> str:
    held = latest(point, name, day)
    return str(held.value) if held else ""
