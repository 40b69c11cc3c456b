"""Everything that a point holds, with its dates, to read beside the corrections."""

from datetime import date
from typing import NamedTuple

from registration.amendments import corrections, slots
from smrs.register import items, reading, wording
from smrs.register.models import MeteringPoint
from smrs.register.timeline import Dated, Timeline


class Held(NamedTuple):
    label: str
    value: str
    start: date | None = None
    is_in_force: bool = True


def of(record: MeteringPoint | Timeline, today: date) -> dict[str, list[Held]]:
    """Under headings. Past values are there too, since it is those that are amended."""
    point = (
        record
        if isinstance(record, Timeline)
        else reading.timeline(record.distributor, record.mpan)
    )
    assert point
    groups = {
        "Supply": [
            Held("Supplier", slots.describe(one), one.start, one.covers(today))
            for one in point.secured
        ],
        "Items with a start date": _dated(point, today),
        "Items with no date": [
            Held(item.label, str(point.details[name]))
            for name, item in corrections.UNDATED.items()
            if name in point.details
        ],
        "Meters": [
            Held("Meter", slots.describe(one), one.installation_date, one in point.meters_on(today))
            for one in point.meters
        ],
    }
    return {title: rows for title, rows in groups.items() if rows}


def _said(name: str, value: Dated) -> str:
    """Other codes stay as they are typed into a correction."""
    mode = items.DATED[name].meanings.get(value.value or "") if name == items.MODE else None
    return mode or slots.describe(value)


def _dated(point: Timeline, today: date) -> list[Held]:
    era = point.era_on(today)
    current = era.values if era else {}
    return [
        Held(
            wording.label(name, one.qualifier),
            _said(name, one),
            one.start,
            one == current.get(name),
        )
        for name in items.DATED
        for one in point.values.get(name, ())
    ]
