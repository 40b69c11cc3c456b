"""What CSS holds of a point, and so what it is told (REC Schedule 27 3 to 6)."""

from collections.abc import Sequence
from datetime import date
from operator import itemgetter
from typing import Any

from registration.channels import css_format
from smrs.gateway.messages import Message
from smrs.parties.identity import PartyId
from smrs.register import items
from smrs.register.timeline import Era, Registration, Status, Timeline

RMP_STATUS = {
    Status.NEW: "Created",
    Status.REGISTERED: "Created",
    Status.TRADED: "Operational",
    Status.DISCONNECTED: "Terminated",
}
_UNDATED = (
    *items.ADDRESS_LINES,
    "postcode",
    "uprn",
    "metered",
    "green_deal_start_date",
    "green_deal_end_date",
    "primary_mpan",
)
_DATED = ("energy_flow", "dcc_service_flag")
_APPOINTED = (*items.AGENTS, "smdr")
# CSS hears when one of these leaves with no successor (REC Schedule 27 5.2).
_MISSED = ("meter_operator", "smdr")
SMDR = "SMDR"  # We know of no Market Role Code for it.

# An agent's item, role, id and start date. With no id, nobody is appointed.
Appointment = tuple[str, str, str | None, date]
_WHEN = itemgetter(3, 1)


def messages(
    before: Timeline | None, before_day: date, after: Timeline, day: date
) -> list[Message]:
    """Each timeline comes with the day on which it is seen. CSS must hear of the point first."""
    found = []
    if not before or _rmp_may_differ(before, before_day, after, day):
        rmp = _rmp(after, day)
        if not before or rmp != _rmp(before, before_day):
            found.append(css_format.rmp(after.mpan, rmp, is_new=not before))
    if (
        before
        and (names := _agents_that_may_differ(before, before_day, after, day))
        and (supply := _active(after, day))
    ):
        was = _active(before, before_day)
        told = _appointments(before, was, names) if was and was[:2] == supply[:2] else []
        news = _from_first_difference(told, _appointments(after, supply, names))
        # A retriever goes alone, so that the smart meter service's answer is about nothing else.
        for own in ([n for n in news if n[0] != "smdr"], [n for n in news if n[0] == "smdr"]):
            found += [css_format.appointments(after.mpan, supply, own)] if own else []
    if before and before.meters is not after.meters and _providers(before) != _providers(after):
        found.append(css_format.asset_ownership(after.mpan, _providers(after)))
    return found


def _rmp_may_differ(before: Timeline, before_day: date, after: Timeline, day: date) -> bool:
    return (
        before.details is not after.details
        or before.status(before_day) is not after.status(day)
        or any(before.values.get(name) is not after.values.get(name) for name in _DATED)
    )


def _agents_that_may_differ(
    before: Timeline, before_day: date, after: Timeline, day: date
) -> Sequence[str]:
    old, new = before.values, after.values
    if (
        before_day != day
        or before.registrations is not after.registrations
        or old.get("measurement_class") is not new.get("measurement_class")
    ):
        return _APPOINTED
    return [name for name in _APPOINTED if old.get(name) is not new.get(name)]


def _rmp(point: Timeline, day: date) -> dict[str, Any]:
    rmp: dict[str, Any] = {name: point.details.get(name) for name in _UNDATED}
    for name in _DATED:
        latest = point.values.get(name, (None,))[-1]
        rmp[name], rmp[f"{name}_from"] = (latest.value, latest.start) if latest else (None, None)
    return rmp | {"status": RMP_STATUS[point.status(day)]}


def _active(point: Timeline, day: date) -> Registration | None:
    """Appointments wait for their Registration to be active (A48)."""
    return next((supply for supply in point.secured if supply.covers(day)), None)


def _appointments(point: Timeline, supply: Registration, names: Sequence[str]) -> list[Appointment]:
    """An agent's role follows the Measurement Class, which may come later than the agent."""
    found: list[Appointment] = []
    eras = [era for era in point.eras if supply.covers(era.start)]
    for name in names:
        previous = None
        for era in eras if name in point.values else ():
            party = _party(era, name)
            if party and (party != previous or era.values[name].start == era.start):
                found.append((name, party.role, party.mpid, era.start))
            elif previous and not party and name in _MISSED:
                found.append((name, previous.role, None, era.start))
            previous = party
    return found


def _party(era: Era, name: str) -> PartyId | None:
    """A smart or advanced Metering Service has the legacy role, M (REC Schedule 27 5.2.1)."""
    if name != "smdr":
        return era.party(name)
    return PartyId(mpid, SMDR) if (mpid := era.value(name)) else None


def _from_first_difference(told: list[Appointment], now: list[Appointment]) -> list[Appointment]:
    """Provisional: an appointment replaces those of its kind from its day on. So later ones go
    again, and one that has become void is undone by repeating the one before it, if any."""
    news: list[Appointment] = []
    differences = set(told).symmetric_difference(now)
    earliest = {one[0]: (one[3], one[1]) for one in sorted(differences, key=_WHEN, reverse=True)}
    for name in _APPOINTED:
        if name in earliest:
            own, (day, role) = [one for one in now if one[0] == name], earliest[name]
            first = max((one[3] for one in own if one[3] <= day), default=date.min)
            news += [(name, role, None, day)] if first == date.min else []
            news += [one for one in own if one[3] >= first]
    return news


def _providers(point: Timeline) -> list[tuple[str, date]]:
    """Each asset provider of a meter still in place, with the day from which it has had one."""
    latest = {meter[:2]: meter for meter in point.meters if not meter.removal_date}
    since: dict[str, date] = {}
    for meter in latest.values():
        if provider := meter.asset_provider:
            since[provider] = min(meter.asset_provider_from, since.get(provider, date.max))
    return sorted(since.items())
