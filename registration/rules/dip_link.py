"""The rules that a message from the DIP must pass before its own are run."""

from collections.abc import Sequence
from dataclasses import dataclass

from registration.instructions import Instruction
from registration.processes.base import BaseFacts
from registration.rules.book import RuleBook
from smrs.gateway.dip.envelope import REPEAT, UNKNOWN_POINT
from smrs.gateway.dip.messages import Fault

_SOURCE = "REC Schedule 27 4.1, by the DIP's OpenAPI"
_RANGES = (1000, 1010), (1021, 1023), (1041, 1047), (1051, 1052), (1062, 1064)
_FORM = [f"RCP{number}" for first, last in _RANGES for number in range(first, last + 1)]
_FORM.remove(REPEAT)


@dataclass(frozen=True, kw_only=True)
class Unfit(Instruction):
    """A message that goes no further. It is an instruction so that it has an outcome."""

    faults: Sequence[Fault]


class Facts(BaseFacts):
    instruction: Unfit

    def work_out(self) -> None:
        self.said: dict[str, list[str]] = {}
        for code, text in self.instruction.faults:
            is_known = code in _FORM or code in (REPEAT, UNKNOWN_POINT)
            self.said.setdefault(code if is_known else _FORM[0], []).append(text)
        self.named = frozenset(self.said)


BOOK = RuleBook(Unfit, Facts, "Any message from the DIP")
rule = BOOK.rule


@rule("LNK-101", _SOURCE, {code: code for code in _FORM})
def message_is_well_formed(facts: Facts, code: str) -> str:
    """The envelope and the data blocks are in their proper form, and the service takes the
    interface and the event. The reason is the DIP's own RCP code."""
    return " ".join(facts.said[code])


@rule("LNK-201", _SOURCE, {REPEAT: REPEAT})
def reference_is_new(facts: Facts, code: str) -> str:
    """The Sender Unique Reference is well formed, and no message with it has been taken before
    (RCP1006)."""
    return " ".join(facts.said[code])


@rule("LNK-202", _SOURCE, {UNKNOWN_POINT: UNKNOWN_POINT})
def point_is_known(facts: Facts, code: str) -> str:
    """The point is in the register (RCP1061)."""
    return " ".join(facts.said[code])
