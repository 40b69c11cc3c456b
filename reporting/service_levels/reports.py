"""The service levels of each receipt day, and the Quarter's performance (SLA-06, RPT-05)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from reporting import arguments, kinds
from reporting.damages import reckoning
from reporting.documents import Chart, Column, Document, Series, Table
from reporting.service_levels import allowances, measuring, timeliness
from reporting.service_levels.allowances import Allowance
from reporting.service_levels.days import HOURS_ALLOWED, MEASURED, Audience, Day
from smrs.core import clock, markup
from smrs.core.periods import Quarter
from smrs.core.working_days import Calendar
from smrs.parties.models import Distributor

QUARTER = kinds.Parameter("quarter", "Quarter", Quarter.parse, "2026Q2")
_LEVELS = (
    "A day's level is the number of deadlines that its output missed: 06:00 on the first, second"
    " and third Working Day after it (BSCP501 2.3.1). A day with nothing to send is on time, and"
    " unfinished work counts up to the present. Times are UK clock time."
)


@dataclass(frozen=True)
class Results:
    """One Quarter's days, and the allowances that they and the days just before it used."""

    quarter: Quarter
    days: Sequence[Day]
    misses: Sequence[allowances.Miss]
    allowances: Sequence[Allowance]
    aim: Allowance
    why_provisional: Sequence[str]
    record: measuring.Record
    began: date
    now: datetime

    @property
    def standing(self) -> str:
        return "Provisional" if self.why_provisional else ""

    def late(self, audience: Audience) -> int:
        return sum(day.level(audience, self.now) > 0 for day in self.days)

    def notes(self) -> Iterator[str]:
        if self.why_provisional:
            yield " ".join(["The Quarter's figures are provisional.", *self.why_provisional])
        if self.began > self.quarter.first_day:
            yield f"This service's records begin on {markup.day(self.began)}."
        yield _LEVELS


def results(distributor: Distributor, quarter: Quarter, *, now: datetime) -> Results:
    arguments.require_quarter(quarter, now)
    found = reckoning.reckon(distributor, quarter, quarter, now=now)
    began = arguments.began_on()
    options = found.record.terms.options_on(min(quarter.last_day, clock.london_date(now)))
    used = allowances.standing(found.misses, quarter, options)
    return Results(
        quarter,
        measuring.receipt_days(found.record, quarter, began, now),
        [miss for miss in found.misses if miss.quarter == quarter],
        used,
        allowances.aim(used, options),
        found.why_provisional(quarter),
        found.record,
        began,
        now,
    )


def period(quarter: Quarter) -> str:
    return f"{quarter}, {markup.day(quarter.first_day)} to {markup.day(quarter.last_day)}"


def delivery_charts(found: Results) -> list[Chart]:
    return [
        Chart(
            f"When each day's output for {audience} was delivered",
            [f"{day.receipt_day.day} {day.receipt_day:%b}" for day in found.days],
            [
                Series(
                    "Hours from the start of the receipt day, on Working Days",
                    [day.hours_taken(audience, found.now) for day in found.days],
                )
            ],
            "hours",
            limit=(HOURS_ALLOWED, "06:00 deadline"),
        )
        for audience in MEASURED
    ]


def allowances_chart(used: Sequence[Allowance]) -> Chart:
    return Chart(
        "Allowances used",
        [f"{one.audience.capitalize()}, {one.deadline} deadline" for one in used],
        [
            Series("Missed", [one.used for one in used]),
            Series("Allowed", [one.allowed for one in used]),
        ],
        "days",
        shape="rows",
    )


def service_levels(distributor: Distributor, *, quarter: Quarter, now: datetime) -> Document:
    found = results(distributor, quarter, now=now)
    came = measuring.arrivals(distributor, quarter, terms=found.record.terms, now=now)

    def row(day: Day) -> Iterator[Any]:
        yield from (day.receipt_day, *came.get(day.receipt_day, (0, 0)), day.deadline(1))
        for audience in Audience:
            work = day.work_for(audience)
            yield from (work.sent + work.unsent, work.delivered_at, day.level(audience, now))
        yield sum(work.held for work in day.work.values())
        yield remarks(day, now)

    columns = [
        Column("receipt_day", "Receipt day", "date"),
        Column("files", "Files in", "number"),
        Column("instructions", "Instructions", "number"),
        Column("deadline", "First deadline", "instant"),
    ]
    for name, title in ("supplier", "Suppliers"), ("aggregator", "DAs"), ("other", "Others"):
        columns += [
            Column(f"{name}_notices", f"{title}: notices", "number"),
            Column(f"{name}_delivered_at", f"{title}: delivered", "instant"),
            Column(f"{name}_level", f"{title}: level", "number"),
        ]
    columns += [Column("held_notices", "Held", "number"), Column("remarks", "Remarks", "text")]
    note = "Held notices waited for their recipient to be admitted, and do not count."
    rows = [tuple(row(day)) for day in found.days]
    return Document(
        title="Service levels",
        period=period(quarter),
        tables=[Table("days", "Each receipt day", columns, rows, note)],
        facts=_facts(found),
        notes=list(found.notes()),
        charts=delivery_charts(found),
        summary=_summary(found),
        standing=found.standing,
    )


def performance(distributor: Distributor, *, quarter: Quarter, now: datetime) -> Document:
    """It names no party, so any supplier may be given it."""
    found = results(distributor, quarter, now=now)
    is_met = not any(one.is_passed for one in found.allowances)
    return Document(
        title="Performance against the service levels",
        period=period(quarter),
        tables=[
            _standards(found),
            _late_days(found),
            timeliness.table(distributor, quarter, now=now),
        ],
        facts=[("Service levels", _verdict(not is_met, found)), *_facts(found)],
        notes=list(found.notes()),
        charts=[allowances_chart(found.allowances), *delivery_charts(found)],
        summary=_summary(found) | {"is_met": is_met},
        standing=found.standing,
    )


def remarks(day: Day, now: datetime) -> str:
    found = [str(day.relief), "Still open" if now <= day.closes_at else ""]
    for audience in Audience:
        if (work := day.work.get(audience)) and work.is_unfinished:
            found.append(f"For {audience}, {work.what_waits}")
        if day.relief.is_excused and (missed := day.missed(audience, now)):
            found.append(f"Level {missed} for {audience} is excused")
    return ". ".join(filter(None, found))


def _facts(found: Results) -> list[tuple[str, str]]:
    return [
        ("Receipt days", str(len(found.days))),
        *((f"Late for {audience}", str(found.late(audience))) for audience in MEASURED),
        ("Excused", str(sum(day.relief.is_excused for day in found.days))),
    ]


def _summary(found: Results) -> dict[str, Any]:
    return {
        "quarter": str(found.quarter),
        "provisional": bool(found.why_provisional),
        "late_days": {str(audience): found.late(audience) for audience in MEASURED},
    }


def _verdict(is_passed: bool, found: Results) -> str:
    return "Not met" if is_passed else "Met so far" if found.why_provisional else "Met"


def _standards(found: Results) -> Table:
    clauses = ["1(a)", "1(b)", "1(c)", "1(d)", "2(a)", "2(b)", "2(c)"]
    return Table(
        "standards",
        "Deadlines missed, against those allowed",
        [
            Column("clause", "BSCP501 2.3.1"),
            Column("audience", "Output for"),
            Column("deadline", "Deadline"),
            Column("allowed", "Allowed", "number"),
            Column("missed", "Missed", "number"),
            Column("result", "Result"),
        ],
        [
            (clause, str(one.audience), one.deadline, *one[2:], _verdict(one.is_passed, found))
            for clause, one in zip(clauses, [found.aim, *found.allowances], strict=True)
        ],
        note="1(a) is an aim, and passing it costs nothing. A miss of the second or third deadline"
        " belongs to the Quarter that holds the second Working Day after receipt.",
    )


def _late_days(found: Results) -> Table:
    booked = {miss.receipt_day for miss in found.misses}
    own = {day.receipt_day for day in found.days}
    rows = [
        (
            day.receipt_day,
            str(audience),
            day.deadline(1),
            day.work_for(audience).delivered_at,
            day.level(audience, found.now),
            str(day.relief) or ("" if day.receipt_day in own else "Received in the Quarter before"),
        )
        for day in map(found.record.day, sorted(booked | own))
        for audience in MEASURED
        if day.missed(audience, found.now)
    ]
    columns = [
        Column("receipt_day", "Receipt day", "date"),
        Column("audience", "Output for"),
        Column("deadline", "First deadline", "instant"),
        Column("delivered_at", "Delivered", "instant"),
        Column("level", "Level", "number"),
        Column("remarks", "Remarks", "text"),
    ]
    return Table("late", "Days that were late", columns, rows)


def _after_each_quarter(
    distributor: Distributor, first: date, last: date, calendar: Calendar
) -> Iterator[kinds.Occasion]:
    """On the fourth Working Day, when the Quarter's last day is past its third deadline."""
    quarter = max(Quarter.of(first).plus(-1), Quarter.of(arguments.began_on()))
    while (ready_date := calendar.add(quarter.last_day, 4)) <= last:
        if ready_date >= first:
            yield kinds.Occasion({"quarter": str(quarter)}, ready_date, None, "pdf")
        quarter = quarter.plus(1)


KINDS = (
    kinds.Kind(
        name="service-levels",
        title="Service levels",
        purpose="When each receipt day's output reached the gateway (BSCP501 2.3.1).",
        build=service_levels,
        parameters=[QUARTER],
    ),
    kinds.Kind(
        name="performance",
        title="Performance",
        purpose="A Quarter against the service levels, for BSCCo or a supplier (BSCP501 2.6.4).",
        build=performance,
        parameters=[QUARTER],
        schedule=_after_each_quarter,
    ),
)
