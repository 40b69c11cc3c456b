"""Past receipt days and their reliefs, from which allowances and damages are worked out."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from django.db.models import F

from moving.tables import cells
from moving.tables.base import (
    Column,
    Line,
    Outcome,
    RecordTable,
    Row,
    Run,
    Table,
    found_or_new,
    past,
    require,
)
from moving.tables.request_ids import EARLIER
from reporting import arguments
from reporting.models import EarlierDay, Relief
from reporting.service_levels import measuring, reliefs
from reporting.service_levels.days import LEVELS, Day, Work
from reporting.service_levels.earlier import PREFIXES
from reporting.service_levels.terms import Terms
from smrs.core import clock, queries
from smrs.core.errors import Refused, counted
from smrs.core.periods import Quarter
from smrs.core.working_days import DAY
from smrs.parties.models import Distributor


class Reliefs(RecordTable):
    name = "reliefs"
    holds = "Force Majeure, and the Panel's extensions"
    columns = [
        Column("kind", cells.one_of(Relief.Kind.choices), True),
        Column("first_day", cells.day, True),
        Column("last_day", cells.day, True),
        Column("working_days", cells.number(reliefs.LONGEST_EXTENSION)),
        Column("reference", cells.words, True),
        Column("reason"),
        Column("recorded_at", cells.day_or_instant),
        Column("revoked_at", cells.day_or_instant),
        Column("revocation_reason"),
    ]
    key = ["kind", "first_day", "last_day", "working_days"]

    def records(self, distributor: Distributor) -> Iterable[Relief]:
        """Of several for the same days, the one in force, or else the last revoked."""
        own = Relief.objects.filter(distributor=distributor)
        return own.order_by(*self.key, F("revoked_at").desc(nulls_first=True)).distinct(*self.key)

    def find(self, row: Row, run: Run) -> Any:
        row["working_days"] = row.get("working_days") or 0
        key = {name: row[name] for name in self.key}
        held: Any = self.records(run.distributor)
        return held.filter(**key).first() or Relief(
            distributor=run.distributor,
            reason=f"As in {EARLIER}.",
            recorded_at=run.now,
            recorded_by=EARLIER,
        )

    def complete(self, record: Relief, row: Row, run: Run, warn: Callable[[str], None]) -> None:
        is_extension = record.kind == Relief.Kind.EXTENSION
        open_day = queries.calendar().receipt_day(run.now)
        require(
            *past(row, run, "recorded_at", "revoked_at"),
            (record.first_day <= record.last_day, "last_day is before first_day"),
            (record.working_days or not is_extension, "an extension needs working_days"),
            (is_extension or not record.working_days, "only an extension has working_days"),
            (is_extension or record.last_day <= open_day, "a day is not excused before it opens"),
            (len(record.reference) <= reliefs.LONGEST_REFERENCE, "reference is too long"),
        )
        record.revoked_by = (record.revoked_by or EARLIER) if record.revoked_at else ""


_COUNT = cells.number(10**12)
_TIMES = [f"{prefix}_delivered_at" for prefix in PREFIXES.values()]
_COUNTS = ["files", "instructions", *(f"{one}_notices" for one in (*PREFIXES.values(), "held"))]
_FACTS = [*_COUNTS, *_TIMES]


class ServiceDays(Table):
    name = "service_days"
    holds = "When each past receipt day's output reached the gateway"
    columns = [
        Column("receipt_day", cells.day, True),
        Column("files", cells.number()),
        Column("instructions", _COUNT),
        *(
            column
            for prefix in PREFIXES.values()
            for column in (
                Column(f"{prefix}_notices", _COUNT),
                Column(f"{prefix}_delivered_at", cells.instant),
                Column(f"{prefix}_level", cells.number(len(LEVELS))),
            )
        ),
        Column("held_notices", _COUNT),
    ]
    key = ["receipt_day"]

    def rows(self, distributor: Distributor) -> Iterator[Row]:
        """The days of every system so far. Output that has yet to go is left out."""
        now, terms, began = clock.now(), Terms(), arguments.began_on()
        quarter, last = Quarter.of(began), Quarter.of(terms.calendar.receipt_day(now))
        record = measuring.measure(distributor, quarter, last, terms=terms, now=now)
        while quarter <= last:
            came = measuring.arrivals(distributor, quarter, terms=terms, now=now)
            for day in measuring.receipt_days(record, quarter, began, now):
                files, instructions = came.get(day.receipt_day, (0, 0))
                yield {"files": files, "instructions": instructions, **_output(day)}
            quarter = quarter.plus(1)

    def take_all(self, lines: Sequence[Line], run: Run) -> Iterator[tuple[int, Outcome | Refused]]:
        whole = {row["receipt_day"]: _facts(row) for row in self.rows(run.distributor)}
        for number, row in lines:
            try:
                require(*past(row, run, *_TIMES), *_tests(row, run))
            except Refused as refusal:
                yield number, refusal
            else:
                yield number, _store(row, whole.get(row["receipt_day"]), run)

    def review(self, lines: Sequence[Line], run: Run) -> Iterable[str]:
        worked_out = {row["receipt_day"]: row for row in self.rows(run.distributor)}
        for number, row in lines:
            for name in (f"{prefix}_level" for prefix in PREFIXES.values()):
                level = worked_out.get(row["receipt_day"], {}).get(name, 0)
                if row.get(name) not in (None, level):
                    cause = "is a time, a holiday, a relief or a setting wrong or missing?"
                    self.warn(
                        run, number, f"{name} comes to {level} here, not {row[name]}: {cause}"
                    )
        if lines:
            given = {line.row["receipt_day"] for line in lines}
            held = EarlierDay.objects.filter(distributor=run.distributor)
            known = given.union(held.values_list("receipt_day", flat=True))
            if lacking := sorted(
                one for one in worked_out.keys() - known if min(known) < one < max(given)
            ):
                yield (
                    f"No row gives {counted(len(lacking), 'Working Day')}, from {lacking[0]} to"
                    f" {lacking[-1]}. Each is taken to have had nothing to send."
                )


def _output(day: Day) -> Row:
    sent = {who: Work(one.sent, one.sent_at) for who, one in day.work.items()}
    held = sum(one.held for one in day.work.values())
    row: Row = {"receipt_day": day.receipt_day, "held_notices": held}
    for audience, prefix in PREFIXES.items():
        work = sent.get(audience, Work())
        row |= {
            f"{prefix}_notices": work.sent,
            f"{prefix}_delivered_at": work.sent_at,
            f"{prefix}_level": replace(day, work=sent).level(audience, clock.now()),
        }
    return row


def _facts(row: Row) -> Row:
    return {name: row.get(name) or (0 if name in _COUNTS else None) for name in _FACTS}


def _tests(row: Row, run: Run) -> Iterator[tuple[object, str]]:
    calendar, day = queries.calendar(), row["receipt_day"]
    yield day <= calendar.receipt_day(run.now), "receipt_day has not yet opened"
    is_busy = any(_facts(row).values())
    yield day.weekday() < 5 or calendar.is_working_day(day) or not is_busy, _WEEKEND
    opened: date = calendar.add(day, -1) if calendar.is_working_day(day) else day - 7 * DAY
    for prefix in PREFIXES.values():
        name = f"{prefix}_delivered_at"
        if at := row.get(name):
            yield clock.london_date(at) >= opened, f"{name} is before the receipt day opened"
        else:
            is_due = row.get(f"{prefix}_notices") or row.get(f"{prefix}_level")
            yield not is_due, f"{name} is empty, though there was output"


_WEEKEND = "receipt_day is at a weekend: what came then belongs to the next Working Day"


def _store(row: Row, whole: Row | None, run: Run) -> Outcome:
    """`whole` is the day as it now stands, with any work of our own."""
    key = {"distributor": run.distributor, "receipt_day": row["receipt_day"]}
    day = found_or_new(EarlierDay, **key)
    facts = _facts(vars(day) | row)  # A column that the file lacks stays as it is.
    if facts == whole or (day.pk and facts == _facts(vars(day))):
        return Outcome.HELD
    outcome = Outcome.CHANGED if day.pk or any((whole or {}).values()) else Outcome.NEW
    vars(day).update(facts, _change_reason=f"Moved in by {run.actor}"[:100])
    day.save()
    return outcome
