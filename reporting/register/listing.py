"""Every registered point, for BSCCo each January and July (BSCP501 2.6.1)."""

from collections.abc import Iterator
from datetime import date, datetime

from reporting.documents import Document, Query, Table
from reporting.kinds import Kind, Occasion, Parameter
from reporting.register import columns, days
from smrs.core import formats, markup
from smrs.core.working_days import DAY, Calendar
from smrs.parties.models import Distributor
from smrs.register import items

WORKING_DAYS = 15

_DISTRIBUTOR_ID = columns.Field(
    "distributor_id", "Distributor Id", formats.code("[0-9]{2}", 2, ""), "left(p.mpan::text, 2)"
)
_NAMES = (
    "mpan gsp_group supplier measurement_class profile_class supply_start_date ssc"
    " energisation_status data_aggregator data_collector meter_operator distributor_id llfc mtc"
).split()
_FIELDS = [columns.FIELDS.get(name, _DISTRIBUTOR_ID) for name in (*_NAMES, *items.ADDRESS)]


def build(distributor: Distributor, now: datetime, on: date) -> Document:
    source = days.source(distributor, on, now)
    query = Query(
        f"SELECT {columns.selection(_FIELDS)} {source.sql} AND e.supplier IS NOT NULL"
        " ORDER BY p.mpan",
        source.params,
    )
    table = Table("points", "Registered points", columns.headings(_FIELDS), query)
    return Document(
        KIND.title, markup.day(on), [table], notes=source.notes, summary={"date": on.isoformat()}
    )


def schedule(
    distributor: Distributor, first: date, last: date, calendar: Calendar
) -> Iterator[Occasion]:
    for month in days.months(first, last):
        day = month.replace(day=15)
        if day.month in (1, 7) and first <= day + DAY <= last and days.has_points(distributor, day):
            yield Occasion({"on": str(day)}, day + DAY, calendar.add(day, WORKING_DAYS))


KIND = Kind(
    "listing",
    "Listing of registered Metering Systems",
    "Every registered point, for BSCCo as at 15 January and 15 July (BSCP501 2.6.1).",
    build,
    [Parameter("on", "Settlement Day", formats.parse_date, "2026-01-15")],
    formats=("csv", "json", "xlsx"),
    is_long=True,
    schedule=schedule,
)
