"""The D0209 instructions that bring each aggregator from one view of a point to the next.

An instruction replaces what its recipient holds from the significant date on. Which groups each
type carries is provisional: see docs/flows.md.
"""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from functools import lru_cache

from registration.notices import aggregator_view as groups
from registration.notices.aggregator_view import Appointment, Lookback, Row, View
from smrs.core.working_days import DAY
from smrs.gateway.flows.agent_layouts import D0209, D0209_REFRESH
from smrs.gateway.messages import Message
from smrs.parties.identity import NHH_AGGREGATOR, PartyId
from smrs.register.timeline import OPEN, Outline, Timeline

_GROUPS = [D0209[name] for name in ("SUP", "DAA", "DCA", "PSS", "MCL", "EST", "LLF", "GGP")]
_WHOLE = "01"
_TYPES = {
    groups.DCA: "02",
    groups.PSS: "03",
    groups.MCL: "04",
    groups.EST: "05",
    groups.GGP: "06",
    groups.LLF: "07",
}


def instructions(
    before: Timeline, after: Timeline, distributor: str, lookback: Lookback
) -> list[Message]:
    if _nothing_of_theirs_differs(before, after):
        return []
    old, new = View(before, lookback), View(after, lookback)
    messages = []
    for aggregator in {**old.appointments, **new.appointments}:
        appointments = new.appointments.get(aggregator, [])
        for kind, day, only in _plan(aggregator, old, new):
            rows = new.rows(aggregator, appointments, since=day)
            if only is None:
                rows.update(_appointment_rows(appointments, since=day))
            records = _records((row for row in rows if only in (None, row[0])), distributor)
            messages.append(instruction(aggregator, after.mpan, day, records, kind))
    return messages


def instruction(
    aggregator: PartyId, mpan: str, day: date, records: Iterable[str], kind: str = _WHOLE
) -> Message:
    heading = D0209["ZIN"].write(None, type_code(aggregator, kind), mpan, None, None)
    return Message(aggregator, D0209.name, [heading, D0209["ISD"].write(day), *records])


def type_code(aggregator: PartyId, kind: str) -> str:
    return ("NH" if aggregator.role == NHH_AGGREGATOR else "HH") + kind


def position(
    point: Timeline | Outline,
    aggregator: PartyId,
    distributor: str,
    lookback: Lookback,
    since: date,
) -> list[str]:
    """All that one aggregator should hold of a point from a day on: a difference from nothing."""
    view = View(point, lookback)
    appointments = [one for one in view.appointments.get(aggregator, ()) if one.end > since]
    rows = view.rows(aggregator, appointments, since).union(_appointment_rows(appointments))
    return list(_records(rows, distributor))


def positions(
    point: Timeline, distributor: str, lookback: Lookback
) -> Iterator[tuple[PartyId, list[str]]]:
    """All that each aggregator should hold of a point, as the records of a Full Refresh."""
    view = View(point, lookback)
    for aggregator, appointments in view.appointments.items():
        rows = view.rows(aggregator, appointments).union(_appointment_rows(appointments))
        yield aggregator, [D0209_REFRESH["MSH"].write(point.mpan), *_records(rows, distributor)]


def _nothing_of_theirs_differs(before: Timeline, after: Timeline) -> bool:
    return (
        before.registrations == after.registrations
        and before.details.get("mhhs_from") == after.details.get("mhhs_from")
        and all(before.values.get(name) == after.values.get(name) for name in groups.ITEMS)
    )


def _plan(aggregator: PartyId, old: View, new: View) -> list[tuple[str, date, int | None]]:
    """Each instruction's type, significant date, and the one group that it carries if not all."""
    held, appointments = old.appointments.get(aggregator, []), new.appointments.get(aggregator, [])
    had, has = old.rows(aggregator, held), new.rows(aggregator, appointments)
    # A row that is new only because the appointment is new does not move the date back. Nor
    # does one that has merely gone out of sight behind a later value.
    added = has - had if held == appointments else (has - had) & new.rows(aggregator, held)
    removed = had - has and had - has - new.every_row()
    earliest: dict[int, date] = {}
    for row in (*added, *removed):
        earliest[row[0]] = min(row[1], earliest.get(row[0], OPEN))
    if held != appointments:
        earliest[groups.DAA] = _first_difference(held, appointments)

    def may_go_alone(group: int, day: date) -> bool:
        if group == groups.DCA and aggregator.role == NHH_AGGREGATOR:
            return True
        return group in _TYPES and any(one.start <= day < one.end for one in appointments)

    if all(may_go_alone(group, day) for group, day in earliest.items()):
        return [(_TYPES[group], day, group) for group, day in sorted(earliest.items())]
    return [(_WHOLE, min(earliest.values()), None)]


def _first_difference(held: Sequence[Appointment], now: Sequence[Appointment]) -> date:
    """The start of an appointment that came or went, or the earlier last day of one that moved."""
    old, new = (
        {(one.start, one.registration_start): one.end for one in side} for side in (held, now)
    )
    days = [key[0] for key in old.keys() ^ new.keys()]
    days += [
        min(old[key], new[key]) - DAY for key in old.keys() & new.keys() if old[key] != new[key]
    ]
    return min(days)


def _appointment_rows(appointments: Iterable[Appointment], since: date = date.min) -> list[Row]:
    return [
        (groups.DAA, start, registration_start, None if end == OPEN else end - DAY)
        for start, end, registration_start in appointments
        if end > since
    ]


def _records(rows: Iterable[Row], distributor: str) -> Iterator[str]:
    return (_record(row, distributor) for row in sorted(rows))


@lru_cache(maxsize=50_000)  # Many points have the same value from the same day.
def _record(row: Row, distributor: str) -> str:
    group, start, registration_start, *values = row
    layout = _GROUPS[int(group)]
    if registration_start:
        return layout.write(registration_start, start, *values)
    if group == groups.LLF:
        return layout.write(start, distributor, *values)
    return layout.write(start, *values)
