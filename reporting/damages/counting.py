"""Counting each supplier's registered points for the apportionment (DMG-08, A14)."""

from datetime import date

from reporting.damages import amounts
from reporting.damages.figures import Counts
from smrs.core import db
from smrs.core.periods import Quarter
from smrs.parties.models import Distributor
from smrs.register import reading
from smrs.register.models import Era


def count(distributor: Distributor, quarter: Quarter, today: date) -> Counts:
    """One scan of the register serves all the dates that have come."""
    dates = [day for day in amounts.count_dates(quarter) if day <= today]
    columns = ", ".join(["count(*) FILTER (WHERE effective @> %s::date)"] * len(dates))
    rows = db.fetch(
        f"SELECT supplier, {columns} FROM {Era._meta.db_table}"
        " WHERE point_id > %s AND point_id <= %s AND supplier IS NOT NULL GROUP BY supplier",
        [*dates, *reading.mpan_range(distributor)],
    )
    return Counts(dates, {mpid: points for mpid, *points in rows if any(points)})
