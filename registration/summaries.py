"""What differs between two timelines, for the Change and so for the distributor's feed."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from smrs.core.working_days import DAY
from smrs.register import items
from smrs.register.timeline import OPEN, Meter, Registration, Standing, Timeline, meter_key

Entry = dict[str, Any]


def of(before: Timeline | None, after: Timeline) -> list[Entry]:
    """Each entry has `item`, `old` and `new`, and any dates that apply, all as text."""
    before = before or Timeline(after.mpan, {}, {})
    entries = [*_registrations(before, after), *_undated(before, after), *_dated(before, after)]
    entries += _meters(before, after)
    entries += _proposals(before, after)
    if entries and _is_unmetered(after):  # The distributor passes these on (BSCP501 1.3).
        return [entry | {"unmetered": "Y"} for entry in entries]
    return entries


def parties_on(point: Timeline, day: date) -> Entry:
    """What a confirmation to the distributor adds to each entry (BSCP501 3.2.5)."""
    era = point.era_on(day)
    aggregator = era.value("data_aggregator") if era else None
    return {"supplier": _supplier(point, day), "data_aggregator": aggregator}


def _is_unmetered(point: Timeline) -> bool:
    kind = point.eras[-1].kind
    return point.details.get("metered") == "N" or bool(kind and kind.unmetered)


def _text(value: object) -> str | None:
    return None if value is None else str(value)


def _undated(before: Timeline, after: Timeline) -> Iterator[Entry]:
    for name in items.UNDATED if before.details is not after.details else ():
        old, new = before.details.get(name), after.details.get(name)
        if old != new:
            yield {"item": name, "old": _text(old), "new": _text(new)}


def _dated(before: Timeline, after: Timeline) -> Iterator[Entry]:
    # Values that a switch copies or voids go with its Registration, and are not listed again.
    is_switch = before.registrations is not after.registrations
    for name in () if before.values is after.values else items.DATED:
        old_values, new_values = before.values.get(name, ()), after.values.get(name, ())
        if old_values is new_values or (is_switch and name in items.OF_REGISTRATION):
            continue
        for day in sorted({one.start for one in set(old_values).symmetric_difference(new_values)}):
            was, now = before.era_on(day), after.era_on(day)
            old = was.values.get(name) if was else None
            entry = {"item": name, "from_date": str(day), "old": old.value if old else None}
            entry["new"] = now.value(name) if now else None
            if now and now.registration:
                entry["supply_start_date"] = str(now.registration.start)
            if old and old.value and old.start < day:
                entry["old_last_day"] = str(day - DAY)
            yield entry


def _registrations(before: Timeline, after: Timeline) -> Iterator[Entry]:
    if before.registrations is after.registrations:
        return
    old, new = ({one[:2]: one for one in side.secured} for side in (before, after))
    for key in sorted(old.keys() ^ new.keys()):
        was, now = (_supplier(side, key[0]) for side in (before, after))
        entry = {"item": "supplier", "from_date": str(key[0]), "supply_start_date": str(key[0])}
        ended = {"old_last_day": str(key[0] - DAY)} if was and key in new else {}
        yield entry | {"old": was, "new": now} | ended
    for key in sorted(old.keys() & new.keys()):
        was, now = _last_day(before, old[key]), _last_day(after, new[key])
        if was != now:
            entry = {"item": "supply_end_date", "supply_start_date": str(key[0])}
            yield entry | {"old": was, "new": now}
    for one in after.registrations:
        if (
            one.standing != Standing.SECURED
            and one not in before.registrations
            and one[:2] not in old
        ):
            yield _unsecured(one)


def _last_day(point: Timeline, supply: Registration) -> str | None:
    """Only where no other supplier follows: a switch's entry has its own `old_last_day`."""
    is_ended = supply.end != OPEN and not _supplier(point, supply.end)
    return str(supply.end - DAY) if is_ended else None


def _unsecured(registration: Registration) -> Entry:
    entry = {"item": f"{registration.standing}_supplier", "from_date": str(registration.start)}
    return entry | {"old": None, "new": registration.supplier}


def _supplier(point: Timeline, day: date) -> str | None:
    return next((one.supplier for one in point.secured if one.covers(day)), None)


def _meters(before: Timeline, after: Timeline) -> Iterator[Entry]:
    if before.meters is after.meters:
        return
    known, held = ({meter_key(one): one for one in side.meters} for side in (before, after))
    for key in {**held, **known}:
        old, new = known.get(key), held.get(key)
        if old != new and (latest := new or old):
            day = latest.removal_date or latest.asset_provider_from
            yield {"item": "meter", "from_date": str(day), "old": meter(old), "new": meter(new)}


def _proposals(before: Timeline, after: Timeline) -> Iterator[Entry]:
    if before.proposals is after.proposals:
        return
    stages = {one.number: one.stage for one in before.proposals}
    for one in after.proposals:
        if (was := stages.get(one.number)) != one.stage:
            entry = {"item": f"proposed_{one.service}", "from_date": str(one.start)}
            yield entry | {
                "old": was and f"{one.provider} {was}",
                "new": f"{one.provider} {one.stage}",
            }


def meter(row: Meter | None) -> str | None:
    if not row:
        return None
    state = "removed" if row.removal_date else None
    return " ".join(filter(None, (row.serial_number, row.meter_type, row.asset_provider, state)))
