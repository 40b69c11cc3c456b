from collections.abc import Callable, Mapping

from registration.instructions import Instruction
from registration.processes.base import BaseFacts
from registration.rules.book import C, RuleBook


class DipBook(RuleBook):
    """Its rules go by the DIP's list of response codes, as no source of ours states them."""

    def __init__(self, kind: type[Instruction], facts: type[BaseFacts], title: str) -> None:
        super().__init__(kind, facts, title, code_name="DIP")

    def add(self, code: str, reason: str | Mapping[str, str]) -> Callable[[C], C]:
        return self.rule(code, "REC Schedule 27 3.1.8", reason, is_additional=True)
