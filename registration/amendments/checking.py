"""Working out what an amendment would do, and doing it, a chunk of points at a time."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from typing import Any

from django.db import transaction

from registration import outcomes, processor, receipt_days
from registration.amendments import slots
from registration.amendments.corrections import Correction
from registration.amendments.reversal import Step
from registration.context import Context
from registration.decide import Decision, Verdict, decide_all, ids_needed, points_named
from registration.models import AmendedPoint, Amendment
from registration.processes.amendment import LINKS, Amend, suppliers_concerned
from smrs.core import db
from smrs.register import reading, store
from smrs.register.models import Change
from smrs.register.timeline import Timeline

State = AmendedPoint.State
_STATES = {Verdict.ACCEPTED: State.READY, Verdict.HELD: State.HELD}


def check(amendment: Amendment, points: Sequence[AmendedPoint], *, now: datetime) -> None:
    """Keep each point's dry run: its verdict, its differences and its messages."""
    with db.snapshot():
        instructions = _instructions(amendment, points)
        named = {mpan for one in instructions for mpan in points_named(one)}
        timelines = reading.load(amendment.distributor, named).timelines
    decisions = _decide(instructions, timelines, _context(amendment, now))
    _keep({point.pk: _found(one) for point, one in zip(points, decisions, strict=True)})


@transaction.atomic
def apply(amendment: Amendment, points: Sequence[AmendedPoint], *, now: datetime) -> None:
    """Check each again, under its lock. One that would not now do what was approved is left."""
    instructions, context = _instructions(amendment, points), _context(amendment, now)
    named = {mpan for one in instructions for mpan in points_named(one)}
    timelines = store.lock(amendment.distributor, named).timelines
    results, same = {}, {}
    for point, decision in zip(points, _decide(instructions, timelines, context), strict=True):
        results[point.pk] = _found(decision) | {"state": State.OVERTAKEN}
        if results[point.pk]["digest"] == point.digest:
            same[point.pk] = decision.instruction
    assert amendment.decided_by
    cause = store.Cause(
        amendment.proposed_by.get_username(),
        f"BSCP501 2.7.4: {amendment}, approved by {amendment.decided_by.get_username()}",
        amendment.reason,
        amendment.decided_by_id,
    )
    decisions = processor.process(amendment.distributor, list(same.values()), context, cause)
    for pk, decision in zip(same, decisions, strict=True):
        if decision.change_id:
            results[pk] |= {"state": State.APPLIED, "change_id": decision.change_id}
    _keep(results)


def _context(amendment: Amendment, now: datetime) -> Context:
    return processor.gather(amendment.distributor, arrived_at=now, now=now)


def _decide(
    instructions: Sequence[Amend], timelines: Mapping[str, Timeline], context: Context
) -> list[Decision]:
    unlike_any_real = range(-1, -1 - ids_needed(instructions), -1)
    return decide_all(instructions, timelines, context, unlike_any_real)


def _instructions(amendment: Amendment, points: Sequence[AmendedPoint]) -> list[Amend]:
    corrections = [Correction.from_json(one) for one in amendment.corrections]
    undo = _steps(amendment, points)
    received = receipt_days.of_registrations([point.mpan for point in points])
    instructions = []
    for point in points:
        links = {one.parsed() for one in corrections if one.item in LINKS}
        links |= {was.details.get(name) for was, *_ in undo[point.mpan] if was for name in LINKS}
        instructions.append(
            Amend(
                sender=amendment.distributor.service,
                mpan=point.mpan,
                linked=tuple(sorted(links - {None, point.mpan})),
                corrections=corrections,
                undo=undo[point.mpan],
                received=received[point.mpan],
            )
        )
    return instructions


def _steps(amendment: Amendment, points: Sequence[AmendedPoint]) -> dict[str, list[Step]]:
    """Each point's Changes, latest first. Most points have one, so this is one round."""
    steps, left = defaultdict(list), {point.mpan: sorted(point.undoes) for point in points}
    later = _standing_changes(points)
    while changes := {mpan: ids.pop() for mpan, ids in left.items() if ids}:
        became = reading.as_of_changes(amendment.distributor, changes)
        just_before = {mpan: pk - 1 for mpan, pk in changes.items()}
        was = reading.as_of_changes(amendment.distributor, just_before)
        for mpan in changes:
            since = {slot for pk, slot in later[mpan] if pk > changes[mpan]}
            steps[mpan].append(Step(was.get(mpan), became[mpan], since))
    return steps


def _standing_changes(points: Sequence[AmendedPoint]) -> dict[str, list[tuple[int, Any]]]:
    """What each point's Changes set, less those that are undone, would be, or are undoings."""
    undone = {pk for point in points for pk in point.undoes}
    found: dict[str, list[tuple[int, Any]]] = defaultdict(list)
    if not undone:
        return found
    mpans, first = db.numbers(point.mpan for point in points), min(undone)
    applied = AmendedPoint.objects.filter(mpan__any=mpans, state=State.APPLIED)
    for undoing, ids in applied.values_list("change", "undoes"):
        undone.update([undoing, *ids] if ids else [])
    changes = Change.objects.filter(point__mpan__any=mpans, pk__gt=first)
    for pk, mpan, summary in changes.values_list("id", "point", "summary"):
        for entry in () if pk in undone else summary:
            day = date.fromisoformat(entry.get("from_date") or str(date.min))
            found[mpan].append((pk, (entry["item"], day)))
    return found


def _found(decision: Decision) -> dict[str, Any]:
    before, after = decision.before, decision.after
    changed = slots.differences(before, after) if before and after else {}
    differences = [
        {
            "item": slot.item,
            "label": slot.label,
            "from_date": None if slot.day == date.min else str(slot.day),
            "before": slots.describe(old),
            "after": slots.describe(new),
        }
        for slot, (old, new) in changed.items()
    ]
    messages = [
        {"recipient": str(recipient), "flow": flow, "records": list(records)}
        for recipient, flow, records in decision.messages
    ]
    outcome = outcomes.describe(decision)
    findings = {name: outcome[name] for name in ("reasons", "warnings", "not_checked")}
    # The records hold the day's date, so it is who is told, and by which flow, that must match.
    told = [(one["recipient"], one["flow"]) for one in messages]
    effect = json.dumps([decision.verdict, differences, told, findings])
    return {
        "state": _STATES.get(decision.verdict, State.REJECTED),
        "findings": findings,
        "differences": differences,
        "messages": messages,
        "suppliers": suppliers_concerned(before, after),
        "digest": hashlib.sha256(effect.encode()).hexdigest()[:32],
        "change_id": None,
    }


def _keep(results: Mapping[int, Mapping[str, Any]]) -> None:
    """One statement, since the ORM's bulk update is slower than the checks themselves."""
    table = AmendedPoint._meta.db_table
    assignments = ", ".join(f"{name} = new.{name}" for name in next(iter(results.values())))
    db.execute(
        f"UPDATE {table} old SET {assignments}"
        f" FROM json_populate_recordset(NULL::{table}, %s) new WHERE old.id = new.id",
        [json.dumps([{"id": pk, **found} for pk, found in results.items()])],
    )
