"""What a dry run foresaw, or what then happened, in a form that suits every kind of upload."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from smrs.core.errors import Refused, printable
from smrs.gateway.messages import Message


@dataclass
class Summary:
    counts: list[tuple[str, int]] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)  # Why it is refused whole.
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # A flow, its recipient, and how many messages.
    sending: list[tuple[str, str, int]] = field(default_factory=list)
    # The messages that answer a file as a whole.
    closing: list[dict[str, Any]] = field(default_factory=list)

    @classmethod
    def of_refusal(cls, refusal: Refused) -> "Summary":
        return cls(faults=plain([refusal.summary, *refusal.details]))

    def differences(self, result: "Summary") -> Iterator[str]:
        expected = dict(self.counts)
        for name, count in result.counts:
            if count != expected.get(name, 0):
                yield f"{name}: {count:,}, where the dry run had {expected.get(name, 0):,}."
        for warning in result.warnings:
            if warning not in self.warnings:
                yield f"A new warning: {warning}"


def plain(texts: Iterable[str]) -> list[str]:
    return [printable(text) for text in texts]


def described(messages: Iterable[Message]) -> list[dict[str, Any]]:
    return [
        {"flow": one.flow, "recipient": str(one.recipient), "records": list(one.records)}
        for one in messages
    ]
