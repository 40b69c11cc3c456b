"""The difference between two of a party's views of a point. No Django."""

from collections.abc import Iterator
from datetime import date
from itertools import pairwise
from typing import Any

from smrs.register import access, items, records
from smrs.register.access import Period, View

# These follow from the rest.
_DERIVED = frozenset({"mpan", "from_date", "status"})
Entry = dict[str, str | None]


def between(before: View | None, after: View | None) -> dict[str, list[Entry]] | None:
    """The days `gained` and `lost`, and what `changed` on the days kept. None if nothing did."""
    was, now = (view.periods if view else [] for view in (before, after))
    news = {
        "gained": [_days(*period) for period in _without(now, was)],
        "lost": [_days(*period) for period in _without(was, now)],
        "changed": [],
    }
    if before and after and (old := before.within(now)) and (new := after.within(was)):
        news["changed"] = [*_undated(old, new), *_dated(old, new), *_meters(old, new)]
    return news if any(news.values()) else None


def _days(start: date, end: date) -> Entry:
    return {"from_date": str(start), "last_day": _text(records.last_day(end))}


def _text(value: object) -> str | None:
    return None if value is None else str(value)


def _entry(item: str, old: object, new: object, days: Period | None = None) -> Entry:
    dates = _days(*days) if days else {"from_date": None, "last_day": None}
    return {"item": item, **dates, "old": _text(old), "new": _text(new)}


def _without(periods: list[Period], others: list[Period]) -> list[Period]:
    def covers(some: list[Period], day: date) -> bool:
        return any(start <= day < end for start, end in some)

    days = sorted({day for period in (*periods, *others) for day in period})
    return access.joined(
        span for span in pairwise(days) if covers(periods, span[0]) and not covers(others, span[0])
    )


def _undated(old: View, new: View) -> Iterator[Entry]:
    for name in new.sight.columns if old.details != new.details else ():
        if old.details.get(name) != new.details.get(name):
            yield _entry(name, old.details.get(name), new.details.get(name))


def _dated(old: View, new: View) -> Iterator[Entry]:
    columns = [c for c in new.sight.columns if c not in _DERIVED and c not in items.UNDATED]
    spans: dict[tuple[str, Any, Any], list[Period]] = {}
    days = sorted({day for era in (*old.eras, *new.eras) for day in era[:2]})
    for start, end in pairwise(days):
        was, now = (view.era_for(start, start) for view in (old, new))
        if was and now and was[2:] != now[2:]:
            first, second = old.record_of(was, start), new.record_of(now, start)
            for column in columns:
                if first[column] != second[column]:
                    key = column, first[column], second[column]
                    spans.setdefault(key, []).append((start, end))
    for key, periods in spans.items():
        for period in access.joined(periods):
            yield _entry(*key, period)


def _meters(old: View, new: View) -> Iterator[Entry]:
    was, now = old.meters(), new.meters()
    if was != now:
        yield _entry("meters", _in_words(was), _in_words(now))


def _in_words(meters: list[access.Record]) -> str | None:
    return "; ".join(" ".join(str(v) for v in row.values() if v) for row in meters) or None
