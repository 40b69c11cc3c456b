"""The PARMS count of Metering Systems (BSCP501 2.6.2, A54)."""

from collections.abc import Iterator
from datetime import UTC, date, datetime

from dateutil.relativedelta import relativedelta

from reporting.documents import Column, Document, Table
from reporting.kinds import Kind, Occasion, Parameter
from reporting.register import columns, days, p0045
from smrs.core import clock, db, formats, markup, queries
from smrs.core.working_days import DAY, Calendar, add_months
from smrs.parties.models import Distributor

_GROUPS = [columns.FIELDS[name] for name in p0045.Count._fields[:-1]]
_COLUMNS = [*columns.headings(_GROUPS), Column("count", "Metering Systems", "number")]
_PROVISIONAL = (
    "The groupings, and the layout of the P0045002 file, have not been checked against BSCP533"
    " Appendix A. The file counts only points that have an Energisation Status."
)


def build(distributor: Distributor, now: datetime, on: date | None) -> Document:
    day = on or _latest_count_day(clock.london_date(now))
    source = days.source(distributor, day, now)
    places = ", ".join(str(place + 1) for place in range(len(_GROUPS)))
    rows = db.fetch(
        f"SELECT {columns.selection(_GROUPS)}, count(*) {source.sql} AND e.supplier IS NOT NULL"
        f" GROUP BY {places} ORDER BY {places}",
        source.params,
    )
    counts = [p0045.Count(*row) for row in rows]

    def total(*statuses: str | None) -> int:
        return sum(one.points for one in counts if one.energisation_status in statuses)

    everything = sum(one.points for one in counts)
    return Document(
        KIND.title,
        markup.day(day),
        [Table("counts", "Registered Metering Systems", _COLUMNS, counts)],
        facts=[
            ("Registered", f"{everything:,}"),
            ("Energised", f"{total('E'):,}"),
            ("De-energised", f"{total('D'):,}"),
            ("No Energisation Status yet", f"{total(None):,}"),
        ],
        notes=[_PROVISIONAL, *source.notes],
        summary={
            "smra": distributor.mpid,
            "date": day.isoformat(),
            "counted_at": now.astimezone(UTC).isoformat(),
            "total": everything,
        },
        standing="Provisional layout",
    )


def schedule(
    distributor: Distributor, first: date, last: date, calendar: Calendar
) -> Iterator[Occasion]:
    for month in days.months(first - DAY, last):
        day = _count_day(month)
        if first <= day + DAY <= last and days.has_points(distributor, day):
            due = calendar.add(day, queries.options_on(day).sp07_due_days)
            yield Occasion({"on": str(day)}, day + DAY, due)


def _count_day(month: date) -> date:
    return month + relativedelta(day=queries.options_on(month).sp07_count_day)


def _latest_count_day(today: date) -> date:
    month = today.replace(day=1)
    return day if (day := _count_day(month)) <= today else _count_day(add_months(month, -1))


KIND = Kind(
    "sp07",
    "PARMS SP07: MSID count",
    "Registered points by GSP Group, supplier, aggregator, class and status (BSCP501 2.6.2).",
    build,
    [Parameter("on", "Settlement Day", formats.parse_date, "2026-05-31", is_required=False)],
    formats=("csv", "json", "xlsx", "pdf", "p0045"),
    writers={"p0045": p0045.write},
    is_long=True,
    schedule=schedule,
)
