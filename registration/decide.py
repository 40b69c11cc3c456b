"""Deciding instructions: pure, so that a dry run is the same thing without the save."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import Any

from registration import notices
from registration.context import Context
from registration.facts import Facts
from registration.instructions import SupplierChange
from registration.rules import SUPPLIER_CHANGE
from registration.rules.book import Findings
from smrs.core.working_days import DAY
from smrs.gateway.messages import Message
from smrs.register import items
from smrs.register.timeline import Timeline


class Verdict(StrEnum):
    ACCEPTED = "accepted"
    REJECTED = "rejected"
    HELD = "held"  # Neither yet: a check needs MDD that is not loaded (A60).


@dataclass(slots=True)
class Decision:
    """`after` is set only if the instruction is accepted and alters the point."""

    instruction: SupplierChange
    verdict: Verdict
    findings: Findings
    after: Timeline | None = None
    change_id: int | None = None
    effective_date: date = date.min
    summary: Sequence[Mapping[str, Any]] = ()
    messages: Sequence[Message] = ()


def decide_all(
    instructions: Sequence[SupplierChange],
    timelines: Mapping[str, Timeline],
    context: Context,
    change_ids: Sequence[int],
    *,
    waiting: Collection[str | None] = (),
) -> list[Decision]:
    """Decide in order, each against what the last left.

    `waiting` lists the points with an earlier instruction on hold, which none may overtake.
    """
    current, behind = dict(timelines), set(waiting)
    decisions = []
    for instruction, change_id in zip(instructions, change_ids, strict=True):
        mpan = instruction.mpan
        if context.market.release is None or (mpan and mpan in behind):
            decision = Decision(instruction, Verdict.HELD, Findings())
        else:
            decision = decide(instruction, current.get(mpan or ""), context, change_id)
        if decision.after:
            current[decision.after.mpan] = decision.after
        elif decision.verdict is Verdict.HELD:
            behind.add(mpan)
        decisions.append(decision)
    return decisions


def decide(
    instruction: SupplierChange, before: Timeline | None, context: Context, change_id: int
) -> Decision:
    facts = Facts(instruction, before, context, change_id)
    findings = SUPPLIER_CHANGE.check(facts)
    if findings.reasons:
        return Decision(instruction, Verdict.REJECTED, findings)
    if any(one.could_reject and context.must_wait_for(one.table) for one in findings.not_checked):
        return Decision(instruction, Verdict.HELD, findings)
    after = facts.after
    assert before, "The rules reject an unknown point."
    assert after, "The rules reject a sender with no Registration."
    if after == before:
        return Decision(instruction, Verdict.ACCEPTED, findings)
    return Decision(
        instruction,
        Verdict.ACCEPTED,
        findings,
        after,
        change_id,
        facts.days[0],
        list(_summary(before, after)),
        notices.between(before, after, context),
    )


def _summary(before: Timeline, after: Timeline) -> Iterator[dict[str, Any]]:
    """Each value that differs, for the Change and so for the distributor's feed."""
    if before.details is not after.details:
        for name in items.UNDATED:
            if before.details.get(name) != after.details.get(name):
                yield {
                    "item": name,
                    "old": before.details.get(name),
                    "new": after.details.get(name),
                }
    for name in items.DATED:
        old_values, new_values = before.values.get(name, ()), after.values.get(name, ())
        if old_values is new_values:
            continue
        for day in sorted({one.start for one in set(old_values).symmetric_difference(new_values)}):
            was, now = before.era_on(day), after.era_on(day)
            assert was and now  # noqa: PT018
            old = was.values.get(name)
            entry = {
                "item": name,
                "from_date": str(day),
                "old": was.value(name),
                "new": now.value(name),
            }
            if now.registration:
                entry["supply_start_date"] = str(now.registration.start)
            if old and old.value and old.start < day:
                entry["old_last_day"] = str(day - DAY)
            yield entry
