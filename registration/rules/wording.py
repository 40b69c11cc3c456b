"""Reasons that several books give in the same words."""

from collections.abc import Iterable

from registration.instructions import Malformed
from registration.processes.base import BaseFacts
from smrs.core.errors import quoted


def sentences(parts: Iterable[str]) -> str | None:
    return " ".join(f"{part}." for part in dict.fromkeys(parts)) or None


def unreadable(label: str, fault: Malformed) -> str:
    return f"{label} {quoted(fault.text)} {fault.cause}" if fault.text else f"{label} is missing"


def all_unreadable(facts: BaseFacts) -> str | None:
    return sentences(unreadable(*pair) for pair in facts.instruction.malformed.items())


def unknown_point(facts: BaseFacts) -> str | None:
    if facts.instruction.mpan and not facts.before:
        return f"{facts.instruction.mpan} is not in {facts.market.distributor}'s register."
    return None
