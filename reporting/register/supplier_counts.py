"""Each supplier's count of points on the 15th of a month (BSCP501 2.6.3)."""

from collections.abc import Iterator
from datetime import date, datetime

from reporting.documents import Chart, Column, Document, Series, Table
from reporting.kinds import Kind, Occasion, Parameter
from reporting.register import days
from smrs.core import clock, db, markup
from smrs.core.errors import Refused
from smrs.core.working_days import DAY, Calendar
from smrs.parties.models import Distributor

WORKING_DAYS = 21
_MOST_DRAWN = 20
_COLUMNS = [Column("supplier", "Supplier"), Column("count", "Metering Systems", "number")]


def build(distributor: Distributor, now: datetime, month: date) -> Document:
    day = month.replace(day=15)
    if day > clock.london_date(now):
        raise Refused(f"The count for {month:%B %Y} is taken on {day}, which is in the future.")
    source = days.source(distributor, day, now)
    counts = db.fetch(
        f"SELECT e.supplier, count(*) {source.sql} AND e.supplier IS NOT NULL"
        " AND p.trading_1998 = 'Y' GROUP BY 1 ORDER BY 1",
        source.params,
    )
    total = sum(count for _, count in counts)
    drawn = dict(sorted(counts, key=lambda row: -row[1])[:_MOST_DRAWN])
    chart = Chart(
        "By supplier" if len(drawn) == len(counts) else f"The {len(drawn)} largest suppliers",
        list(drawn),
        [Series("Metering Systems", list(drawn.values()))],
        "points",
        "rows",
    )
    return Document(
        KIND.title,
        f"{month:%B %Y}",
        [Table("counts", "Counts by supplier", _COLUMNS, counts)],
        facts=[
            ("Counted on", markup.day(day)),
            ("Suppliers", f"{len(counts):,}"),
            ("Metering Systems", f"{total:,}"),
        ],
        notes=["It counts points whose 1998 Trading Arrangement Indicator is Y.", *source.notes],
        charts=[chart] if counts else [],
        summary={"date": day.isoformat(), "total": total},
    )


def schedule(
    distributor: Distributor, first: date, last: date, calendar: Calendar
) -> Iterator[Occasion]:
    for month in days.months(first, last):
        day = month.replace(day=15)
        if first <= day + DAY <= last and days.has_points(distributor, day):
            yield Occasion({"month": f"{day:%Y-%m}"}, day + DAY, calendar.add(day, WORKING_DAYS))


KIND = Kind(
    "supplier-counts",
    "Supplier Metering System Count",
    "Each supplier's registered points on the 15th of a month, for BSCCo (BSCP501 2.6.3).",
    build,
    [Parameter("month", "Month", days.parse_month, "2026-05")],
    is_long=True,
    schedule=schedule,
)
