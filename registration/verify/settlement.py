"""What the register says that each day is settled with, set against what an aggregator holds.

This reads a point's values and Registrations. It uses neither its eras nor the view from which
notices are written.
"""

from collections.abc import Mapping
from datetime import date
from typing import Any, NamedTuple

from registration.verify.aggregator import Aggregator
from smrs.register import items
from smrs.register.timeline import OPEN, Dated, Standing, Timeline

_OF_THE_NETWORK = ("llfc", "gsp_group")
_ALWAYS = ("data_collector", "measurement_class", "energisation_status", *_OF_THE_NETWORK)
_IF_NHH = ("profile_class", "ssc")
_READ = ("data_aggregator", *_ALWAYS, *_IF_NHH)


class Day(NamedTuple):
    """`aggregator` is an id and role. It is None if nobody is to settle the day."""

    aggregator: tuple[str, str] | None = None
    data: Mapping[str, Any] | None = None
    lacks: tuple[str, ...] = ()  # Why a day with an Energisation Status cannot be settled.


def days(point: Timeline, distributor: str) -> dict[date, Day]:
    """In order, each day that may differ from the one before."""
    turning = {one.start for name in _READ for one in point.values.get(name, ())}
    turning.update(day for one in point.registrations for day in (one.start, one.end))
    turning.update(day for period in point.mhhs for day in period)
    return {day: _on(point, day, distributor) for day in sorted(turning - {OPEN})}


def _on(point: Timeline, day: date, distributor: str) -> Day:
    secured = (one for one in point.registrations if one.standing == Standing.SECURED)
    supply = next((one for one in secured if one.start <= day < one.end), None)
    if not supply or point.is_mhhs(day):
        return Day()
    latest: dict[str, Dated] = {}
    for name in _READ:
        since = date.min if name in _OF_THE_NETWORK else supply.start
        for one in point.values.get(name, ()):
            if since <= one.start <= day:
                latest[name] = one
    values = {name: one.value for name, one in latest.items() if one.value}
    if "energisation_status" not in values:
        return Day()
    if "data_aggregator" not in values:
        return Day(lacks=("data_aggregator",))
    kind = items.MEASUREMENT_CLASSES.get(values.get("measurement_class", ""))
    is_half_hourly = kind.half_hourly if kind else latest["data_aggregator"].qualifier == "H"
    needed = _ALWAYS if is_half_hourly else (*_ALWAYS, *_IF_NHH)
    if lacks := tuple(name for name in needed if name not in values):
        return Day(lacks=lacks)
    data: dict[str, Any] = {name.removeprefix("data_"): values[name] for name in needed}
    data |= {
        "llfc": values["llfc"].lstrip("0") or "0",  # As flows write it.
        "distributor": distributor,
        "supplier": supply.supplier,
        "supply_start_date": supply.start,
    }
    return Day((values["data_aggregator"], "A" if is_half_hourly else "B"), data)


def disagreement(model: Aggregator, mpan: str, expected: Mapping[date, Day]) -> str | None:
    """The first day on which the two differ. Neither changes between the days compared."""
    today = Day()
    for day in sorted(model.turning_days(mpan).union(expected)):
        today = expected.get(day, today)
        ours = today.data if today.aggregator == (model.mpid, model.role) else None
        theirs = model.on(mpan, day)
        if ours == theirs:
            continue
        if not ours:
            return f"takes itself to be appointed on {day}, and is not"
        if not theirs:
            return f"is appointed on {day}, and has not been told"
        differences = (
            f"{name} {theirs.get(name)} where the register has {value}"
            for name, value in ours.items()
            if theirs.get(name) != value
        )
        return f"holds, for {day}, {' and '.join(differences)}"
    return None
