"""Changing only what one party may not see of a point, with none of the product's help."""

from dataclasses import replace
from datetime import date

from smrs.register.timeline import OPEN, Dated, Meter, Registration, meter_key, registration_key
from tests.factories import AGENTS
from tests.properties import cases
from tests.properties.cases import DAY

_PLACES = dict(zip("ABCDM", [*[AGENTS[0]] * 2, *[AGENTS[1]] * 2, AGENTS[2]], strict=True))
_CLASSES = {"A": "CDE", "B": "AB", "C": "CDE", "D": "AB", "M": "ACE"}
_OTHERS = {"gsp_group": "_P", "llfc": "999", "mtc": "999", "ssc": "9999", "smso": "ZZZZ"}
_OTHERS |= {"dcc_service_flag": "N", **dict.fromkeys(AGENTS, "ZZZZ")}


def is_own(point, party, day):
    mpid, role = party.split(":")
    supply, values = cases.registration_on(point, day), cases.values_on(point, day)
    if role == "X":
        return bool(supply) and supply.supplier == mpid
    is_told = role not in "AB" or "energisation_status" in values
    named = values.get(_PLACES[role]) == mpid and values["measurement_class"] in _CLASSES[role]
    return is_told and named


def holds_any(point, party, start=date.min, end=OPEN):
    days = {start, *cases.turning_days(point)}
    return any(is_own(point, party, day) for day in days if start <= day < end)


def disguise(point, party, case, *, has_left, is_first):
    """`has_left` says that no later version gives the party any day from today on."""
    point = _other_suppliers(point, party, case)
    for name, value in _OTHERS.items():
        for day in case.days(2):
            point = _with_value(point, party, name, value, day)
    return _meters(_details(point, party, case, has_left, is_first), party, case)


def _other_suppliers(point, party, case):
    registrations, values = [], dict(point.values)
    for one in point.registrations:
        is_secret = not holds_any(point, party, one.start, one.end)
        registrations.append(one._replace(supplier="ZZZZ", css_id="z") if is_secret else one)
        if is_secret and case.chance(0.7):  # It never traded.
            kept = [v for v in values.pop("energisation_status", ()) if not one.covers(v.start)]
            values |= {"energisation_status": tuple(kept)} if kept else {}
    for day in case.days(1):
        registrations.append(Registration(day, "YYYY", OPEN, case.choice(("pending", "withdrawn"))))
    ordered = tuple(sorted(registrations, key=registration_key))
    return replace(point, values=values, registrations=ordered)


def _with_value(point, party, name, value, day):
    role, supply = party[-1], cases.registration_on(point, day)
    if name not in cases.OF_THE_NETWORK and not supply:
        return point
    held = [one for one in point.values.get(name, ()) if one.start != day]
    until = min([OPEN if name in cases.OF_THE_NETWORK else supply.end, *_after(held, day)])
    is_unseen = role != "X" and name in ("smso", "dcc_service_flag")
    is_unseen |= role in "AB" and name in ("mtc", "meter_operator")
    if not is_unseen and holds_any(point, party, day, until):
        return point
    added = Dated(day, value, "N" if name in (*AGENTS, "llfc") else None, 1)
    return replace(point, values={**point.values, name: tuple(sorted([*held, added]))})


def _after(values, day):
    return [one.start for one in values if one.start > day]


def _details(point, party, case, has_left, is_first):
    details, role, mark = dict(point.details), party[-1], str(case.randrange(9))
    if has_left or role != "X":
        details |= {"smets_version": f"S{mark}", "green_deal_start_date": date(2024, 1, 1)}
    if role in "AB" or (has_left and not is_first):
        details |= {"address_1": f"{mark} SECRET STREET", "postcode": "ZZ9 9ZZ"}
    for day in () if "disconnection_date" in details else case.days(1):
        if not holds_any(point, party, day - DAY):
            details["disconnection_date"] = day
    return replace(point, details=details)


def _meters(point, party, case):
    meters = list(point.meters)
    for day in case.days(1):
        if party[-1] in "AB" or not holds_any(point, party, day, day + 20 * DAY):
            meters.append(Meter("SECRET", day, day, "MAPZ", "N", day + 20 * DAY))
    for day in case.days(1):
        if not holds_any(point, party, day - DAY):
            meters = [
                one._replace(removal_date=one.removal_date or day) if one[1] < day else one
                for one in meters
            ]
    return replace(point, meters=tuple(sorted(meters, key=meter_key)))
