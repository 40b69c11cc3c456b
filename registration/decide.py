"""Deciding instructions: pure, so that a dry run is the same thing without the save."""

from collections import UserList
from collections.abc import Callable, Collection, Iterator, Mapping, MutableMapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum
from functools import cached_property, partial
from typing import Any, NamedTuple

from registration import discretion, notices, summaries
from registration.context import Context
from registration.instructions import Instruction
from registration.mhhs import following, modes
from registration.processes.base import BaseFacts
from registration.rules import BOOKS
from registration.rules.book import Finding, Findings
from smrs.gateway.messages import Message
from smrs.parties.identity import DISTRIBUTOR
from smrs.register.timeline import FEW_ERAS, Timeline


class Verdict(StrEnum):
    ACCEPTED = "accepted"
    REJECTED = "rejected"
    HELD = "held"  # Neither yet: a check needs MDD that is not loaded (A60).


class Effect(NamedTuple):
    """What an accepted instruction does to one point, which is one Change."""

    change_id: int
    after: Timeline
    summary: Sequence[Mapping[str, Any]]
    messages: Sequence[Message]


class _Deferred(UserList[Message]):
    """Messages that are worked out when first read, which may be while their Change is stored."""

    def __init__(self, source: Callable[[], list[Message]] | list[Message]) -> None:
        self._source = source

    @cached_property
    def data(self) -> list[Message]:  # type: ignore[override]
        source, self._source = self._source, []
        return source() if callable(source) else source

    def __iter__(self) -> Iterator[Message]:
        return iter(self.data)


@dataclass(slots=True)
class Decision:
    """`before` is the instruction's own point as the rules saw it, if it exists."""

    instruction: Instruction
    verdict: Verdict
    findings: Findings
    before: Timeline | None = None
    effects: Sequence[Effect] = ()  # Empty if it asked only for what the register already held.
    effective_date: date = date.min
    reason: str = ""
    alert: str = ""
    told: Sequence[Finding] | None = None  # The API's reasons, if the real ones say too much.

    def discreet(self) -> "Decision":
        return replace(self, findings=Findings(list(self.told))) if self.told else self

    @property
    def after(self) -> Timeline | None:
        return self.effects[0].after if self.effects else None

    @property
    def change_id(self) -> int | None:
        return self.effects[0].change_id if self.effects else None

    @property
    def messages(self) -> Sequence[Message]:
        return [message for effect in self.effects for message in effect.messages]


def points_named(instruction: Instruction) -> tuple[str, ...]:
    return (instruction.mpan, *instruction.linked) if instruction.mpan else instruction.linked


def ids_needed(instructions: Sequence[Instruction]) -> int:
    return sum(1 + len(one.linked) for one in instructions)


def decide_all(
    instructions: Sequence[Instruction],
    timelines: Mapping[str, Timeline],
    context: Context,
    change_ids: Sequence[int],
    *,
    waiting: Collection[str] = (),
) -> list[Decision]:
    """Decide in order, each against what the last left.

    `waiting` lists the points with an earlier instruction on hold, which none may overtake.
    """
    current, behind, ids = dict(timelines), set(waiting), iter(change_ids)
    decisions = []
    for instruction in instructions:
        named = points_named(instruction)
        change_id, *more_ids = (next(ids) for _ in range(1 + len(instruction.linked)))
        if context.market.release is None or not behind.isdisjoint(named):
            decision = Decision(instruction, Verdict.HELD, Findings())
        else:
            before = current.get(instruction.mpan or "")
            linked = {mpan: current[mpan] for mpan in instruction.linked if mpan in current}
            decision = decide(instruction, before, context, change_id, linked, more_ids)
        for effect in decision.effects:
            _remember(current, effect.after)
        if decision.verdict is Verdict.HELD:
            behind.update(named)
        decisions.append(decision)
    return decisions


def decide(
    instruction: Instruction,
    before: Timeline | None,
    context: Context,
    change_id: int,
    linked: Mapping[str, Timeline] | None = None,
    more_ids: Sequence[int] = (),
) -> Decision:
    """`linked` holds the instruction's other points, and `more_ids` a Change id for each."""
    book = BOOKS[type(instruction)]
    held, before = before, before and modes.spelt_out(before, change_id)
    facts = book.facts(instruction, before, context, change_id, linked or {})
    findings = book.check(facts)
    if findings.reasons:
        told = discretion.told(facts, findings.reasons)
        return Decision(instruction, Verdict.REJECTED, findings, before, told=told)
    if any(one.could_reject and context.must_wait_for(one.table) for one in findings.not_checked):
        return Decision(instruction, Verdict.HELD, findings, before)
    alerts = [one.message for one in findings.warnings if book.rules[one.rule].alerts]
    steps = [(held, before, facts.after, change_id)]
    steps += [
        (facts.linked[one.mpan], modes.spelt_out(facts.linked[one.mpan], n), one, n)
        for one, n in zip(facts.others_after, more_ids, strict=False)
    ]
    effects = []
    for stored, old, new, number in steps:
        new = following.follow_through(old, new, context, number) if new and new != old else None
        if new and new != old:
            summary = summaries.of(stored, new)
            if instruction.sender.role == DISTRIBUTOR:
                summary = [one | summaries.parties_on(new, context.today) for one in summary]
            tell = partial(_messages, facts, old, new)
            # A long history's eras are shed before then, and would be worked out twice.
            messages = _Deferred(tell) if len(new.eras) <= FEW_ERAS else tell()
            effects.append(Effect(number, new, summary, messages))
    return Decision(
        instruction,
        Verdict.ACCEPTED,
        findings,
        before,
        effects,
        facts.effective_date,
        facts.reason,
        " ".join(filter(None, (facts.alert, *alerts))),
    )


def _messages(facts: BaseFacts, old: Timeline | None, new: Timeline) -> list[Message]:
    found = notices.between(old, new, facts.context, facts.instruction.sender, facts.correlation)
    return [*found, *facts.more_messages(old, new)] if old else found


def _remember(current: MutableMapping[str, Timeline], point: Timeline) -> None:
    """A primary point only reflects its secondaries' links, so keep it in step with them."""
    earlier = current.get(point.mpan)
    current[point.mpan] = point
    if earlier:
        earlier.shed()
    old, new = (one.details.get("primary_mpan") if one else None for one in (earlier, point))
    for mpan in {old, new} if old != new else ():
        if primary := current.get(mpan or ""):
            others = set(primary.secondaries) - {point.mpan}
            secondaries = others | {point.mpan} if mpan == new else others
            current[primary.mpan] = replace(primary, secondaries=tuple(sorted(secondaries)))
