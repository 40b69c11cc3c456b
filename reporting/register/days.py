"""The register on one day, as the reports of BSCP501 2.6 see it."""

import re
from collections.abc import Iterator
from datetime import date, datetime
from typing import Any, NamedTuple

from reporting.arguments import installed_on
from reporting.register.columns import ERAS, POINTS
from smrs.core import clock, db, formats, markup
from smrs.core.errors import BadValue, Refused
from smrs.core.working_days import add_months
from smrs.parties.models import Distributor
from smrs.register import reading


class Source(NamedTuple):
    """The clauses of a query from FROM to WHERE, and what a reader should know of its rows."""

    sql: str
    params: list[Any]
    notes: list[str]


def source(distributor: Distributor, day: date, now: datetime, *, join: str = "") -> Source:
    """Each point's era on a day, unless its de-registration notice has come by now (A53).

    Raises `Refused` for a day of which the register can say nothing.
    """
    today = clock.london_date(now)
    if day > today:
        raise Refused(f"{day} is in the future. The latest day to report on is {today}.")
    if not has_points(distributor, day):
        sql = f"SELECT min(lower(effective)) FROM {ERAS} WHERE point_id > %s AND point_id <= %s"
        [(first,)] = db.fetch(sql, reading.mpan_range(distributor))
        if first:
            raise Refused(f"{distributor}'s register had no point on {day}. It starts on {first}.")
        raise Refused(f"{distributor}'s register has no points. Import one under Uploads first.")
    notes = [
        f"Values are those for {markup.day(day)}, as known on {markup.day(today)}. MHHS points are"
        " included. A point whose de-registration notice has arrived is left out (BSCP501 4.3.5)."
    ]
    if day < installed_on():
        notes.append("That day is before this installation, so it rests on the imported history.")
    sql = f"""
        FROM (SELECT %s::date AS day, %s::date AS today) asked
        JOIN {ERAS} e ON e.effective @> asked.day
        JOIN {POINTS} p ON p.mpan = e.point_id {join}
        WHERE p.distributor_id = %s
            AND (p.deregistration_date IS NULL OR p.deregistration_date > asked.today)
    """
    return Source(sql, [day, today, distributor.pk], notes)


def has_points(distributor: Distributor, day: date) -> bool:
    sql = f"SELECT FROM {ERAS} WHERE point_id > %s AND point_id <= %s AND lower(effective) <= %s"
    return bool(db.fetch(f"SELECT EXISTS ({sql})", [*reading.mpan_range(distributor), day])[0][0])


def months(first: date, last: date) -> Iterator[date]:
    """The first day of each month that a range of days touches."""
    month = first.replace(day=1)
    while month <= last:
        yield month
        month = add_months(month, 1)


def parse_month(text: str) -> date:
    """Read 2024-06, 06/2024 or June 2024 as its first day. Raises `BadValue`."""
    forms = {
        r"(\d{4})[-/.](\d\d?)": r"\1-\2-01",
        r"(\d{4})(\d\d)": r"\1-\2-01",
        r"(\d\d?|[A-Za-z]{3,9})[-/ ](\d{4})": r"1/\1/\2",
    }
    for pattern, as_day in forms.items():
        if found := re.fullmatch(pattern, text.strip(), re.ASCII):
            try:
                return formats.parse_date(found.expand(as_day))
            except BadValue:
                break
    raise BadValue("is not a month such as 2024-06")
