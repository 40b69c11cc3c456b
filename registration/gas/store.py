"""The gas register's one writer: lock, read, decide in order, and save with what must be sent."""

import json
from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime
from typing import Any, NamedTuple, TypeVar

from django.db import transaction

from registration.decide import Decision, Verdict
from registration.diverted import Diverted
from registration.gas import points
from registration.gas.models import CdspNotice, GasChange, GasPoint
from registration.gas.points import Point
from registration.gas.rulings import Ruling
from registration.instructions import Instruction, RegistrationNotice
from registration.models import CssEvent
from smrs.cases import usecases as cases
from smrs.core import clock, db, queries
from smrs.gateway.css import outbound
from smrs.gateway.messages import Entry
from smrs.parties.models import Distributor

T = TypeVar("T", bound=Instruction)
Decide = Callable[[T, Point | None, date], Ruling]
# A dry run's points as earlier chunks would have left them, each as compact JSON.
Trial = dict[str, str]

_DRAWN = ["version", "state", "status", "is_excluded", "address", "postcode", "pending_from"]
_CHANGE_COLUMNS = (
    "point_id version recorded_at effective_date actor authority reason file_id line edits state"
).split()


class Cause(NamedTuple):
    actor: str
    authority: str
    file_ids: Sequence[int]  # One for each instruction.
    today: date  # As the rules see it: the day on which a file arrived.


def lock() -> None:
    """One writer at a time, so that ids are in commit order. Take it before any other lock."""
    db.lock("gas register")


@transaction.atomic
def process(
    distributor: Distributor, instructions: Sequence[T], decide: Decide[T], cause: Cause
) -> list[Decision]:
    lock()
    held = _read(one.mpan for one in instructions)
    rulings = _decide_all(
        instructions, decide, {n: row.point for n, row in held.items()}, cause.today
    )
    made = [pair for pair in zip(rulings, cause.file_ids, strict=True) if pair[0].after]
    _save(distributor, made, {mprn: row.version for mprn, row in held.items()}, cause, clock.now())
    return [_decision(one) for one in rulings]


def rehearse(
    instructions: Sequence[T], decide: Decide[T], today: date, trial: Trial
) -> list[Decision]:
    """The same decisions, with nothing locked or saved."""
    named = {one.mpan for one in instructions if one.mpan}
    current = {mprn: row.point for mprn, row in _read(named).items()}
    current |= {n: Point.from_json(n, json.loads(trial[n])) for n in named if n in trial}
    rulings = _decide_all(instructions, decide, current, today)
    trial |= {one.after.mprn: json.dumps(one.after.as_json()) for one in rulings if one.after}
    return [_decision(one) for one in rulings]


def _read(mprns: Iterable[str | None]) -> dict[str, GasPoint]:
    rows = GasPoint.objects.filter(mprn__any=db.numbers(filter(None, mprns)))
    return {row.mprn: row for row in rows}


def _decide_all(
    instructions: Sequence[T], decide: Decide[T], current: dict[str, Point], today: date
) -> list[Ruling]:
    rulings = []
    for instruction in instructions:
        rulings.append(ruling := decide(instruction, current.get(instruction.mpan or ""), today))
        if ruling.after:
            current[ruling.after.mprn] = ruling.after
    return rulings


def _decision(ruling: Ruling) -> Decision:
    verdict = Verdict.REJECTED if ruling.findings.reasons else Verdict.ACCEPTED
    return Diverted(
        ruling.instruction,
        verdict,
        ruling.findings,
        has_changed=bool(ruling.after),
        sent=ruling.messages,
    )


def _save(
    distributor: Distributor,
    made: Sequence[tuple[Ruling, int]],
    versions: dict[str, int],
    cause: Cause,
    now: datetime,
) -> None:
    latest: dict[str, Point] = {}
    changes, notices, alerts = [], [], []
    for_css: dict[int, list[Entry]] = {}
    for ruling, file_id in made:
        point, sent = ruling.after, ruling.instruction
        assert point
        latest[point.mprn] = point
        versions[point.mprn] = version = versions.get(point.mprn, 0) + 1
        why = ruling.effective_date, cause.actor, cause.authority, ruling.reason, file_id, sent.line
        what = list(points.edits(ruling.before, point)), point.as_json()
        changes.append(db.line(point.mprn, version, now, *why, *map(json.dumps, what)))
        for_css.setdefault(file_id, []).extend(Entry(one, point.mprn) for one in ruling.messages)
        if isinstance(sent, RegistrationNotice):
            notices.append(_notice(sent, now))
        if ruling.alert:
            alerts.append((f"gas point {point.mprn} {version}", point.mprn, ruling.alert))
    GasPoint.objects.bulk_create(
        [_row(distributor, point, versions[mprn]) for mprn, point in latest.items()],
        update_conflicts=True,
        unique_fields=["mprn"],
        update_fields=_DRAWN,
    )
    db.copy(GasChange._meta.db_table, _CHANGE_COLUMNS, changes)
    CdspNotice.objects.bulk_create(notices)
    for file_id, entries in for_css.items():
        outbound.add(distributor, entries, file_id)
    # So that the next pass tries these points' held messages again.
    waiting = CssEvent.objects.filter(status=CssEvent.Status.HELD, mpan__any=db.numbers(latest))
    waiting.update(tried_version=-1)
    if alerts:
        calendar = queries.calendar()
        due_at = calendar.deadline(calendar.receipt_day(now))
        openings = [
            cases.Opening(key, f"Gas point {mprn} is now left out of CSS", alert, due_at)
            for key, mprn, alert in alerts
        ]
        cases.open_cases(distributor, openings, now=now)


def _row(distributor: Distributor, point: Point, version: int) -> GasPoint:
    return GasPoint(
        mprn=point.mprn,
        distributor=distributor,
        version=version,
        state=point.as_json(),
        **point.drawn(),
    )


def _notice(sent: RegistrationNotice, now: datetime) -> CdspNotice:
    names = "event", "registration_id", "supplier", "supply_start_date", "supply_end_date"
    values: dict[str, Any] = {name: getattr(sent, name) for name in names}
    return CdspNotice(point_id=sent.mpan, recorded_at=now, **values)
