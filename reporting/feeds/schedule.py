"""When an extract's files fall due. Times are UK clock times, on every day of the year."""

import re
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from reporting.feeds.models import Extract, ExtractFile
from smrs.core import clock
from smrs.core.errors import BadValue
from smrs.core.working_days import DAY

Full = Extract.Full


class Owed(NamedTuple):
    changes: bool
    full: bool
    is_fresh_start: bool = False


def owed(extract: Extract, last: ExtractFile | None, now: datetime) -> Owed:
    """However many days were missed, one file of each kind makes up for them."""
    if not last or last.edition != extract.edition or last.day > clock.london_date(now):
        return Owed(changes=False, full=True, is_fresh_start=True)
    latest = _latest_day(extract.at, now)

    def is_missed(day: date | None) -> bool:
        return bool(day and last.made_at < clock.london_instant(day, extract.at))

    full = last.fulls_asked != extract.fulls_asked or is_missed(_full_day(extract.full, latest))
    # Changes go with every full file too, so a reader of changes never has to reload.
    changes = extract.has_changes and (full or is_missed(latest))
    return Owed(changes, full, is_fresh_start=full and not changes)


def next_due(extract: Extract, last: ExtractFile | None, now: datetime) -> datetime | None:
    """Now, if a file is owed already."""
    if extract.is_paused:
        return None
    days = (_latest_day(extract.at, now) + ahead * DAY for ahead in range(1, 33))
    instants = (now, *(clock.london_instant(day, extract.at) for day in days))
    return next((one for one in instants if any(owed(extract, last, one))), None)


def described(extract: Extract) -> str:
    changes = "Changes every day" if extract.has_changes else "No changes"
    when = Full(extract.full).label
    return f"{changes}. A full file {when[0].lower()}{when[1:]}. At {extract.at:%H:%M}."


def parse_time(text: str) -> time:
    """Raises `BadValue`."""
    found = re.fullmatch(r"([01]?\d|2[0-3])[:.]?([0-5]\d)(:00)?", text.strip(), re.ASCII)
    if not found:
        raise BadValue("is not a time on the 24-hour clock, such as 02:00")
    return time(int(found[1]), int(found[2]))


def _latest_day(at: time, now: datetime) -> date:
    today = clock.london_date(now)
    return today if clock.london_instant(today, at) <= now else today - DAY


def _full_day(full: str, latest: date) -> date | None:
    days: dict[str, date] = {
        Full.DAILY: latest,
        Full.WEEKLY: latest - timedelta(days=latest.isoweekday() % 7),
        Full.MONTHLY: latest.replace(day=1),
    }
    return days.get(full)
