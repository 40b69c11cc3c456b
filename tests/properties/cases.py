"""Seeded histories, and instructions chosen in the light of them so that most are accepted.

Days come from a coarse grid and from the point's own dates, because the faults worth finding
are where two things happen on one day, or on days next to each other.
"""

import os
import random
from dataclasses import replace
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from registration.mhhs import modes
from smrs.register.timeline import OPEN, Dated, Meter, Registration, Timeline
from tests import factories
from tests.factories import AGENTS, TODAY

DAY = timedelta(days=1)
SUPPLIERS = ("ALFA", "BRVO", "CHRL")
GSP_GROUPS = ("_H", "_C")
LLFCS = ("100", "104", "007", "H86")
PROFILES = (("01", "0393"), ("02", "0151"), ("03", "0393"), ("08", "0428"))
PROFILE = ("profile_class", "ssc")
HALF_HOURLY = ("C", "D", "E")
OF_THE_NETWORK = ("gsp_group", "llfc", "energy_flow", "dcc_service_flag", "settlement_mode")
OF_LEGACY = ("measurement_class", "mtc", *PROFILE, "data_aggregator", "data_collector")
_GRID = [
    TODAY + n * DAY for n in (-1500, -1100, -800, -720, -400, -200, -90, -30, -7, 0, 7, 30, 90)
]


def seeds(count):
    """Set PROPERTY_SCALE to run that many times as many cases."""
    return range(count * int(os.environ.get("PROPERTY_SCALE", 1)))


def agents_for(name, measurement_class):
    if name == "meter_operator":
        return {"B": ("UMSO",), "D": ("MADM",)}.get(measurement_class, ("MOPA", "MOPB"))
    stem = ("H" if measurement_class in HALF_HOURLY else "N") + ("DA" if "agg" in name else "DC")
    return (f"{stem}A", f"{stem}B", "BOTH")


def kind_of(measurement_class):
    return "H" if measurement_class in HALF_HOURLY else "N"


def registration_on(point, day):
    secured = (one for one in point.registrations if one.standing == "secured")
    return next((one for one in secured if one.start <= day < one.end), None)


def dated_on(point, day):
    """The values in force, worked out with none of the product's help."""
    supply, found = registration_on(point, day), {}
    for name, values in point.values.items():
        since = date.min if name in OF_THE_NETWORK else supply.start if supply else OPEN
        if begun := [one for one in values if since <= one.start <= day]:
            found[name] = begun[-1]
    return {name: one for name, one in found.items() if one.value}


def values_on(point, day):
    return {name: one.value for name, one in dated_on(point, day).items()}


def is_mhhs(point, day):
    modes = [one.value for one in point.values.get("settlement_mode", ()) if one.start <= day]
    return modes[-1:] == ["M"] or day >= point.details.get("mhhs_from", OPEN)


def services_on(point, day):
    values = values_on(point, day) if is_mhhs(point, day) else {}
    return {name: values[name] for name in ("meter_operator", "data_service") if name in values}


def turning_days(point):
    days = {one.start for values in point.values.values() for one in values}
    days |= {day for one in point.registrations for day in (one.start, one.end)}
    return (days | {point.details.get("mhhs_from", OPEN)}) - {OPEN}


def faults(dated):
    """What a traded day lacks, or holds that does not suit its Measurement Class."""
    if "settlement_mode" in dated and dated["settlement_mode"].value == "M":
        operator = dated.get("meter_operator")
        is_legacy = operator and operator.qualifier not in ("S", "T", "3")
        return [name for name in OF_LEGACY if name in dated] + ["meter_operator"] * bool(is_legacy)
    if strays := [name for name in ("data_service", "smdr") if name in dated]:
        return strays
    # A point that was never legacy comes back with no record, and staff are told.
    if "energisation_status" not in dated or "settlement_mode" in dated:
        return []
    values = {name: one.value for name, one in dated.items()}
    if missing := [name for name in ("measurement_class", "mtc", *AGENTS) if name not in values]:
        return missing
    measurement_class = values["measurement_class"]
    profiles = [(None, None)] if measurement_class in HALF_HOURLY else PROFILES
    return [
        name
        for name in AGENTS
        if values[name] not in agents_for(name, measurement_class)
        or dated[name].qualifier != kind_of(measurement_class)
    ] + ["profile"] * (tuple(map(values.get, PROFILE)) not in profiles)


class Step(NamedTuple):
    sender: str
    change: dict


class Case(random.Random):
    def chance(self, share):
        return self.random() < share

    def days(self, count, after=date.min, before=OPEN):
        drawn = {self.choice(_GRID) + self.choice((0, 0, 0, 1, -1)) * DAY for _ in range(count)}
        return sorted(day for day in drawn if after < day < before)

    def point(self, number=1):
        created = date(2020, 4, 1)
        details = {"address_1": f"{number} MILL ROAD", "postcode": "ZZ1 1ZZ", "trading_1998": "Y"}
        details["metered"] = "N" if self.chance(0.08) else "Y"
        if self.chance(0.2):
            details["mhhs_from"] = self.choice(_GRID[-7:])
        if self.chance(0.05):
            details["disconnection_date"] = self.choice(_GRID[-7:])
        if self.chance(0.2):
            details["address_2"] = self.choice(("BACK \\ LANE", 'THE "OLD" FORGE, REAR'))
        if number > 1 and self.chance(0.2):
            details["primary_mpan"] = factories.mpan(1)
        values = {"energy_flow": [Dated(created, self.choice("IIE"), None, 1)]}
        for name, codes in (("gsp_group", GSP_GROUPS), ("llfc", LLFCS)):
            values[name] = [
                Dated(day, self.choice(codes), self.choice("NNY") if name == "llfc" else None, 1)
                for day in (created, *self.days(self.choice((0, 0, 1, 3))))
            ]
        if self.chance(0.2):
            values["dcc_service_flag"] = [Dated(self.choice(_GRID), "A", None, 1)]
        registrations, held = self._registrations(), {}
        for previous, registration in pairwise([None, *registrations]):
            is_switch = previous and previous.end == registration.start
            held = self._supply(values, registration, held if is_switch else {}, details)
        values = {name: tuple(dated) for name, dated in values.items()}
        return Timeline(factories.mpan(number), details, values, registrations, self._meters())

    def _registrations(self):
        starts = self.days(self.choice((1, 1, 2, 2, 3, 4))) if self.chance(0.98) else []
        if starts and self.chance(0.6):
            starts = sorted({self.choice(_GRID[:6]), *starts[1:]})
        found = []
        for start, end in pairwise([*starts, OPEN]):
            if self.chance(0.15):
                end = next(iter(self.days(2, start, end)), end)
            css_id = f"css-{start}" if self.chance(0.3) else None
            found.append(Registration(start, self.choice(SUPPLIERS), end, css_id=css_id))
        return tuple(found)

    def _supply(self, values, registration, carried, details):
        """Add one Registration's values, and return those of its last day."""
        held, start = dict(carried), registration.start
        rows = {(name, start): (*value, True) for name, value in carried.items()}
        days = self.days(self.choice((0, 0, 1, 2, 5)), start, registration.end)
        for day in [start] * self.chance(0.3 if carried else 0.9) + days:
            fields = self._fields({name: value for name, (value, _) in held.items()}, details)
            held |= {name: (value, None) for name, value in fields.items()}
            measurement_class = held["measurement_class"][0]
            for name, value in fields.items():
                held[name] = value, kind_of(measurement_class) if name in AGENTS else None
                rows[name, day] = (*held[name], False)
            for name in PROFILE if measurement_class in HALF_HOURLY else ():
                if held.pop(name, None):
                    rows[name, day] = None, None, False
                    if day == start:
                        del rows[name, day]
        for (name, day), (value, qualifier, is_carried) in sorted(rows.items()):
            values.setdefault(name, []).append(Dated(day, value, qualifier, 1, is_carried))
        return held

    def _meters(self):
        meters = []
        for number, day in enumerate(self.days(self.choice((0, 1, 2)))):
            removed = day + 50 * DAY if self.chance(0.3) else None
            meters.append(Meter(f"M{number}", day, day, "MAPA", self.choice(("N", None)), removed))
            if self.chance(0.3):
                meters.append(meters[-1]._replace(asset_provider_from=day + 9 * DAY))
        return tuple(meters)

    def _fields(self, held, details):
        """Values that are sound on a day when `held` is in force."""
        was = held.get("measurement_class")
        if not was or self.chance(0.25):
            now = self.choice("BD" if details["metered"] == "N" else "AAAAABCCDE")
            fields = {"measurement_class": now}
            for name in AGENTS:
                if (
                    not was
                    or kind_of(was) != kind_of(now)
                    or held.get(name) not in agents_for(name, now)
                ):
                    fields[name] = self.choice(agents_for(name, now))
            if now not in HALF_HOURLY and "ssc" not in held:
                fields |= zip(PROFILE, self.choice(PROFILES), strict=True)
            if not was:
                fields |= {"mtc": "801", "energisation_status": "E"}
                if self.chance(0.3):  # The first stage of several.
                    for name in {"energisation_status", self.choice(("mtc", *AGENTS))}:
                        del fields[name]
            return fields
        choices = {
            "energisation_status": "ED",
            "mtc": ("801", "044", "845"),
            "smso": ("SMSO",),
            "ihd_status": "IDE",
            **{name: agents_for(name, was) for name in AGENTS},
        }
        names = self.choices([*choices, *AGENTS[:2] * 2, *PROFILE], k=self.choice((1, 1, 1, 2, 3)))
        if "energisation_status" in names or (
            "energisation_status" not in held and self.chance(0.3)
        ):
            names += ["energisation_status", *(n for n in ("mtc", *AGENTS) if n not in held)]
        fields = {name: self.choice(choices[name]) for name in names if name in choices}
        if was not in HALF_HOURLY and not set(names).isdisjoint(PROFILE):
            fields |= zip(PROFILE, self.choice(PROFILES), strict=True)
            for name in PROFILE:
                if name not in names and fields[name] == held.get(name):
                    del fields[name]
        return fields or {"mtc": "801"}

    def step(self, point, today, senders=SUPPLIERS):
        """An instruction from one of `senders`. About one in eight is made faulty."""
        own = [one for one in point.registrations if one.supplier in senders]
        recent = [one for one in own if one.end > today - 400 * DAY]
        supply = self.choice(recent or own or [Registration(TODAY, senders[0])])
        day = self._day(point, supply, today)
        held = values_on(point, day)
        fields = self._fields(held, point.details)
        kind = kind_of(fields.get("measurement_class") or held.get("measurement_class"))
        if self.chance(0.1):
            fields["smets_version"] = self.choice(("SMETS1", "SMETS2"))
        change = factories.change(day, kind, mpan=point.mpan, ssd=supply.start, **fields)
        dates = [name for name in change if name.endswith("_from")]
        if self.chance(0.15):
            change[self.choice(dates)] = self._day(point, supply, today)
        if self.chance(0.05):  # One part of a larger change, sent alone.
            name = self.choice(dates).removesuffix("_from")
            change = {
                k: v for k, v in change.items() if k.startswith((name, "type", "mpan", "ssd"))
            }
        if self.chance(0.12):
            faults = [
                {"mpan": factories.mpan(999)},
                {"mpan": "12"},
                {"ssd": supply.start + DAY},
                {"type": "SP01"},
                {self.choice(dates): self.choice((None, "20261301", _GRID[0], supply.end - DAY))},
                {self.choice(list(fields)): self.choice((None, "Z", "GONE", "00"))},
                {
                    "data_aggregator": "HDAA",
                    "data_aggregator_type": "H",
                    "data_aggregator_from": day,
                },
            ]
            change |= self.choice(faults)
        return Step(self.choice(senders) if self.chance(0.02) else supply.supplier, change)

    def _day(self, point, supply, today):
        near = [today, today, today + self.randint(-20, 40) * DAY, *self.days(3)]
        near += [day + self.choice((0, 0, 0, 1, -1)) * DAY for day in sorted(turning_days(point))]
        first = max(supply.start, today - 420 * DAY)
        end = min(supply.end, point.details.get("mhhs_from", OPEN))
        return self.choice([day for day in near if first <= day < end] or [supply.start])

    def amended(self, point, earlier):
        """What no D0205 can do: an undo, a distributor's change, a migration or another past."""
        other = self.point()
        name = self.choice(("gsp_group", "llfc"))
        values = {one.start: one for one in (*point.values[name], other.values[name][-1])}
        network = {name: v for name, v in point.values.items() if name in OF_THE_NETWORK[:-1]}
        return self.choice(
            [
                self.choice(earlier),
                replace(point, values=point.values | {name: tuple(sorted(values.values()))}),
                replace(point, values=point.values | {name: other.values[name]}),
                modes.set_mode(point, "M", self.choice(_GRID), 99),
                replace(other, values=other.values | network),
                self._cut_short(point),
            ]
        )

    def _cut_short(self, point):
        """A de-registration, which also withdraws any later Registration."""
        end = self.choice(_GRID)
        kept = (
            one._replace(end=min(one.end, end)) for one in point.registrations if one.start < end
        )
        values = {
            name: tuple(one for one in values if one.start < end or name in OF_THE_NETWORK)
            for name, values in point.values.items()
        }
        values = {name: dated for name, dated in values.items() if dated}
        return replace(point, registrations=tuple(kept), values=values)

    def later(self, today):
        return today + self.choice((0, 0, 0, 0, 0, 1, 1, 7, 30, 200)) * DAY
