"""Declaring rules, and running all of them."""

import inspect
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple, TypeVar

from mdd.market import NotLoaded
from registration.instructions import Instruction
from registration.processes.base import BaseFacts
from smrs.core.options import Options

Check = Callable[..., str | None]
C = TypeVar("C", bound=Check)


@dataclass(frozen=True)
class Rule:
    code: str  # Ours. Never reuse one.
    source: str
    check: Check
    # Its flow's code. A mapping gives one for each field, and the check is run for each field sent.
    reason: str | Mapping[str, str] = ""
    on: Collection[str] = ()  # If given, it runs only when one of these items is sent.
    warns: bool = False
    rejects_by_setting: str = ""  # The setting that makes its warning a rejection.
    alerts: bool = False  # Its warning also opens a case.
    is_additional: bool = False  # It goes beyond BSCP501, so must be declared to users.

    @property
    def text(self) -> str:
        return " ".join((inspect.getdoc(self.check) or "").split())

    def rejects(self, options: Options) -> bool:
        if self.rejects_by_setting:
            return bool(getattr(options, self.rejects_by_setting) == "reject")
        return not self.warns


class Finding(NamedTuple):
    code: str
    message: str
    rule: str


class NotChecked(NamedTuple):
    rule: str
    table: str
    could_reject: bool


@dataclass(slots=True)
class Findings:
    reasons: list[Finding] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)
    not_checked: list[NotChecked] = field(default_factory=list)


class RuleBook:
    """The rules for one kind of instruction. `code_name` is the data item in which a flow reports
    their reasons. With none, each reason is its rule's own code."""

    def __init__(
        self, kind: type[Instruction], facts: type[BaseFacts], title: str, *, code_name: str = ""
    ) -> None:
        BOOKS[kind] = self
        self.facts, self.title, self.code_name = facts, title, code_name
        self.rules: dict[str, Rule] = {}
        self._plan = lru_cache(maxsize=2048)(self._make_plan)

    def rule(
        self,
        code: str,
        source: str,
        reason: str | Mapping[str, str] = "",
        *,
        on: Collection[str] = (),
        warns: bool = False,
        rejects_by_setting: str = "",
        alerts: bool = False,
        is_additional: bool = False,
    ) -> Callable[[C], C]:
        """Add a check, which returns what is wrong or None. Its docstring is published."""

        def add(check: C) -> C:
            assert code not in self.rules, f"{code} is taken."
            self.rules[code] = Rule(
                code, source, check, reason, on, warns, rejects_by_setting, alerts, is_additional
            )
            return check

        return add

    def check(self, facts: BaseFacts) -> Findings:
        """Run every rule that bears on the instruction, and report every failure."""
        findings, options = Findings(), facts.context.options
        for rule, reason, name in self._plan(facts.named):
            try:
                message = rule.check(facts, name) if name else rule.check(facts)
            except NotLoaded as missing:
                skipped = NotChecked(rule.code, missing.table, rule.rejects(options))
                if skipped not in findings.not_checked:
                    findings.not_checked.append(skipped)
                continue
            if message:
                found = findings.reasons if rule.rejects(options) else findings.warnings
                found.append(Finding(reason or rule.code, message, rule.code))
        return findings

    def _make_plan(self, named: frozenset[str]) -> list[tuple[Rule, str, str]]:
        plan = []
        for _, rule in sorted(self.rules.items()):
            if not isinstance(rule.reason, str):
                plan += [(rule, code, name) for name, code in rule.reason.items() if name in named]
            elif not rule.on or not named.isdisjoint(rule.on):
                plan.append((rule, rule.reason, ""))
        return plan


BOOKS: dict[type[Instruction], RuleBook] = {}
