"""Documents and kinds of report that exist only to try the machinery."""

import io
from datetime import UTC, date, datetime
from decimal import Decimal

from reporting import formats, kinds
from reporting.documents import Chart, Column, Document, Query, Series, Stamp, Table
from smrs.core.errors import Refused
from smrs.core.periods import Quarter

STAMP = Stamp(
    7, "DEMO", "specimen", {"quarter": "2024Q2"}, datetime(2024, 7, 1, 9, 30, tzinfo=UTC), "ann"
)
COLUMNS = [
    Column("ssc", "SSC"),
    Column("remark", "Remark", "text"),
    Column("change", "Change", "number"),
    Column("amount", "Amount", "money"),
    Column("day", "Day", "date"),
    Column("at", "Delivered", "instant"),
]
SUMMER = datetime(2024, 6, 4, 4, 59, 30, tzinfo=UTC)
ROW = ("0393", "=1+1", -5, Decimal("-1250.5"), date(2024, 6, 3), SUMMER)
CHART = Chart("Hours <late>", ["Mon", "Tue"], [Series("A & B", [2, 9])], "hours", limit=(6, "Due"))


def table(rows=(ROW,), name="days"):
    return Table(name, name.title(), COLUMNS, rows)


def query(rows):
    """The same rows, from the database."""
    row = "(%s::text, %s::text, %s::int, %s::numeric, %s::date, %s::timestamptz)"
    return Query("VALUES " + ", ".join([row] * len(rows)), [cell for one in rows for cell in one])


def document(*tables, **parts):
    return Document("Specimen report", "2024Q2", tables or [table()], **parts)


def written(format, document):
    formats.write(format, document, STAMP, out := io.BytesIO())
    return out.getvalue()


def kind(name="specimen", **parts):
    def build(distributor, now, quarter):
        if quarter.year > now.year:
            raise Refused(f"{quarter} has not begun.")
        return document(facts=[("Owed", "£250.00")], charts=[CHART], recipient="BGAS:X")

    parameters = [kinds.Parameter("quarter", "Quarter", Quarter.parse, "2024Q2")]
    parts = {"build": build, "parameters": parameters} | parts
    return kinds.Kind(name, f"{name.title()} report", "To try the machinery.", **parts)
