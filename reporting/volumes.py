"""Daily message volumes, their averages and their mix, for a Panel review (BSCP501 2.3.6)."""

from collections import Counter
from collections.abc import Iterator
from datetime import date, datetime, time
from decimal import ROUND_HALF_UP, Decimal
from typing import Any, NamedTuple

from django.db.models import Sum

from registration.gas import counting as gas
from reporting.arguments import installed_on, require_quarter
from reporting.documents import Chart, Column, Document, Series, Table
from reporting.kinds import Kind, Parameter
from smrs.core import clock, db, formats, markup, mprns, queries
from smrs.core.errors import Refused
from smrs.core.periods import Quarter
from smrs.core.working_days import DAY, NOTIFICATION_CUT_OFF, Calendar
from smrs.gateway import cdsp
from smrs.gateway.messages import CSS_MESSAGES
from smrs.gateway.models import CssMessage, InboundFile, OutboundFile, Output
from smrs.parties.models import Distributor

IN, OUT = "in", "out"
_MOST_DRAWN = 70  # A Quarter's Working Days.
_DAY, _MESSAGES = Column("day", "Receipt day", "date"), Column("messages", "Messages", "number")
_FLOW = [Column("direction", "In or out"), Column("flow", "Flow")]
_DAY_COLUMNS = [
    _DAY,
    Column("messages_in", "Messages in", "number"),
    Column("messages_out", "Messages out", "number"),
    Column("refreshes_out", "Of which refreshes", "number"),
]
_MIX_COLUMNS = [
    *_FLOW,
    _MESSAGES,
    Column("daily_average", "Daily average", "number"),
    Column("busiest_day", "Most in a day", "number"),
    Column("share_percent", "Share (%)", "number"),
]
_NOTES = [
    "A message is one instruction in a file, or one message to or from CSS. Refused and repeated"
    " files, and Resends, are not counted. An instruction sent as JSON counts under its flow.",
    "Output counts on the receipt day of what caused it. A Full Refresh is one message, and it and"
    " messages to CSS count on the receipt day on which they were made.",
    "Averages are over every Working Day of the period so far.",
]


class Volume(NamedTuple):
    day: date
    direction: str
    flow: str
    messages: int
    refreshes: int = 0


def build(distributor: Distributor, now: datetime, **arguments: Any) -> Document:
    calendar = queries.calendar()
    first, last = _period(now, calendar, arguments["quarter"], arguments["from"], arguments["to"])
    counts: Counter[tuple[date, str, str]] = Counter()
    daily: Counter[tuple[date, str]] = Counter()
    for one in _volumes(distributor, first, last, calendar):
        if first <= one.day <= last and one.messages:
            counts[one.day, one.direction, one.flow] += one.messages
            daily[one.day, one.direction] += one.messages
            daily[one.day, "refreshes"] += one.refreshes
    every_day = (first + DAY * offset for offset in range((last - first).days + 1))
    # A day may have been made a holiday after its files came.
    days = sorted({*filter(calendar.is_working_day, every_day), *(day for day, _ in daily)})
    if not days:
        raise Refused(f"There is no Working Day from {first} to {last}.")
    totals = {way: sum(daily[day, way] for day in days) for way in (IN, OUT)}
    averages = {way: _ratio(total, len(days)) for way, total in totals.items()}
    by_day = [(day, daily[day, IN], daily[day, OUT], daily[day, "refreshes"]) for day in days]
    detail = [(*key, messages) for key, messages in sorted(counts.items())]
    series = [Series(f"Messages {way}", [daily[day, way] for day in days]) for way in totals]
    chart = Chart("Each receipt day", [f"{day.day} {day:%b}" for day in days], series, "messages")
    return Document(
        KIND.title,
        str(arguments["quarter"] or f"{markup.day(first)} to {markup.day(last)}"),
        [
            Table("days", "Each receipt day", _DAY_COLUMNS, by_day),
            Table("flows", "Mix by flow", _MIX_COLUMNS, [*_mix(counts, totals, len(days))]),
            Table("daily_flows", "Each day's flows", [_DAY, *_FLOW, _MESSAGES], detail),
        ],
        facts=[
            ("Working Days", f"{len(days):,}"),
            *((f"Messages {way}", f"{total:,}") for way, total in totals.items()),
            *((f"Daily average {way}", f"{average:,}") for way, average in averages.items()),
        ],
        notes=_NOTES,
        charts=[chart] if len(days) <= _MOST_DRAWN else [],
        summary={
            "from": str(first),
            "to": str(last),
            "working_days": len(days),
            **{f"messages_{way}": total for way, total in totals.items()},
            **{f"daily_average_{way}": average for way, average in averages.items()},
        },
        standing="Provisional" if last >= clock.london_date(now) else "",
    )


def _period(
    now: datetime,
    calendar: Calendar,
    quarter: Quarter | None,
    first: date | None,
    last: date | None,
) -> tuple[date, date]:
    """The days asked for, less those before the installation or not yet begun."""
    today, began = clock.london_date(now), installed_on()
    open_day = calendar.receipt_day(now)
    if quarter and not (first or last):
        require_quarter(quarter, now)
        if quarter.last_day < began:  # An earlier system's days give no volumes.
            raise Refused(f"{quarter} ended before this installation began, on {began}.")
        return max(quarter.first_day, began), min(quarter.last_day, open_day)
    if quarter or not first:
        raise Refused("Give either a Quarter, or a first day and perhaps a last.")
    if (latest := max(first, last or first)) > open_day:
        raise Refused(f"{latest} is in the future. Today is {today}.")
    last = last or open_day
    if last < first:
        raise Refused(f"The last day, {last}, is before the first, {first}.")
    if last < began:
        raise Refused(f"{last} is before this installation began, on {began}.")
    return max(first, began), last


def _volumes(
    distributor: Distributor, first: date, last: date, calendar: Calendar
) -> Iterator[Volume]:
    """From the counts kept with each file. It may give a few days outside the period."""
    inbound = InboundFile.objects.filter(distributor=distributor, receipt_day__range=(first, last))
    taken = inbound.exclude(status__in=[InboundFile.Status.REFUSED, InboundFile.Status.DUPLICATE])
    taken = taken.exclude(flow=cdsp.UPDATES)  # No BSCP501 rule applies to gas (A49).
    for_gas = gas.from_css(distributor, taken)
    for day, flow, messages in taken.values_list("receipt_day", "flow").annotate(Sum("received")):
        yield Volume(day, IN, flow, messages - (for_gas[day] if flow == CSS_MESSAGES else 0))
    output = Output.objects.filter(file__distributor=distributor, receipt_day__range=(first, last))
    sums = Sum("notices"), Sum("held"), Sum("refreshes")
    for day, flow, *parts in output.values_list("receipt_day", "file__flow").annotate(*sums):
        yield Volume(day, OUT, flow, sum(parts), parts[-1])

    made = "(created_at AT TIME ZONE 'Europe/London')"
    when = f"{made}::date, {made}::time > '{NOTIFICATION_CUT_OFF}'"
    ours = "distributor_id = %s AND created_at > %s AND created_at <= %s"
    cut_offs = [
        clock.london_instant(day, NOTIFICATION_CUT_OFF) for day in (calendar.add(first, -1), last)
    ]
    for day, is_late, flow, messages in db.fetch(
        f"""
        SELECT {when}, flow, sum(last_instruction - first_instruction + 1)::bigint
        FROM {OutboundFile._meta.db_table} f WHERE {ours} AND NOT (is_adopted OR is_withheld)
            AND NOT EXISTS (SELECT FROM {Output._meta.db_table} WHERE file_id = f.id)
        GROUP BY 1, 2, 3
        UNION ALL
        SELECT {when}, '{CSS_MESSAGES}', count(*) FROM {CssMessage._meta.db_table} WHERE {ours}
            AND mpan >= {mprns.LIMIT}
        GROUP BY 1, 2
        """,
        [distributor.pk, *cut_offs] * 2,
    ):
        at = clock.london_instant(day, time.max if is_late else time.min)
        refreshes = 0 if flow == CSS_MESSAGES else messages
        yield Volume(calendar.receipt_day(at), OUT, flow, messages, refreshes)


def _mix(
    counts: Counter[tuple[date, str, str]], totals: dict[str, int], days: int
) -> Iterator[tuple[Any, ...]]:
    flows: dict[tuple[str, str], list[int]] = {}
    for (_, way, flow), messages in counts.items():
        flows.setdefault((way, flow), []).append(messages)
    for (way, flow), each in sorted(flows.items()):
        total = sum(each)
        yield way, flow, total, _ratio(total, days), max(each), _ratio(100 * total, totals[way])


def _ratio(part: int, whole: int) -> float:
    return float((Decimal(part) / whole).quantize(Decimal("0.1"), ROUND_HALF_UP))


KIND = Kind(
    "volumes",
    "Message volumes",
    "Each day's messages in and out, with their averages and mix by flow (BSCP501 2.3.6).",
    build,
    [
        Parameter("quarter", "Quarter", Quarter.parse, "2026Q2", is_required=False),
        Parameter("from", "Or, first day", formats.parse_date, "2026-04-01", is_required=False),
        Parameter("to", "Last day", formats.parse_date, "2026-04-30", is_required=False),
    ],
    formats=("csv", "json", "xlsx", "pdf", "zip"),
    copies=lambda distributor, quarter, now: [{"quarter": str(quarter)}],
)
