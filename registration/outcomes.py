"""Saving what became of each instruction, and reading it back."""

import json
from collections.abc import Iterator, Sequence
from heapq import merge
from operator import itemgetter
from typing import Any

from registration.decide import Decision, Verdict
from registration.models import Outcome
from smrs.core import db
from smrs.gateway.models import InboundFile

FIELDS = ("number", "mpan", "line", "accepted", "reasons", "warnings", "not_checked")
_NOTHING_YET = {"accepted": False, "reasons": [], "warnings": [], "not_checked": [], "held": True}


def save(decisions: Sequence[Decision], file: InboundFile | None) -> None:
    file_id = db.cell(file and file.pk)
    lines = []
    for decision in decisions:
        if decision.verdict is not Verdict.HELD:
            *facts, reasons, warnings, not_checked = _values(decision)
            lists = (json.dumps(one) if one else "[]" for one in (reasons, warnings, not_checked))
            told = decision.told and json.dumps([one._asdict() for one in decision.told])
            lines.append(f"{db.line(*facts, *lists, told, decision.change_id)}\t{file_id}")
    db.copy(Outcome._meta.db_table, (*FIELDS, "told", "change_id", "file_id"), lines)


def describe(decision: Decision) -> dict[str, Any]:
    """In the form that `of_file` gives."""
    held = {"held": True} if decision.verdict is Verdict.HELD else {}
    return dict(zip(FIELDS, _values(decision), strict=True)) | held


def of_file(file: InboundFile, *, only_findings: bool = False) -> Iterator[dict[str, Any]]:
    """Every instruction of a file that has been looked at, in order."""
    chosen = file.outcomes.order_by("line")
    if only_findings:
        chosen = chosen.exclude(reasons=[], warnings=[], not_checked=[])
    decided = chosen.values(*FIELDS).iterator(chunk_size=2000)
    waiting = file.holds.order_by("line").values(*FIELDS[:3]).iterator(chunk_size=2000)
    yield from merge(decided, ({**one, **_NOTHING_YET} for one in waiting), key=itemgetter("line"))


def for_the_sender(outcome: Outcome) -> dict[str, Any]:
    """As the API gives it: see `discretion`."""
    told = {"reasons": outcome.told, "warnings": [], "not_checked": []} if outcome.told else {}
    return {name: getattr(outcome, name) for name in FIELDS} | told


def only_one_for_the_sender(file: InboundFile, mpan: str | None) -> dict[str, Any]:
    """Of a file with one instruction, which may still wait."""
    if outcome := file.outcomes.first():
        return for_the_sender(outcome)
    return {"number": None, "mpan": mpan, "line": 1, **_NOTHING_YET}


def _values(decision: Decision) -> list[Any]:
    instruction, findings = decision.instruction, decision.findings
    return [
        instruction.number,
        instruction.mpan,
        instruction.line,
        decision.verdict is Verdict.ACCEPTED,
        [one._asdict() for one in findings.reasons],
        [{"message": one.message, "rule": one.rule} for one in findings.warnings],
        [{"rule": one.rule, "table": one.table} for one in findings.not_checked],
    ]
