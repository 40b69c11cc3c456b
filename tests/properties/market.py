"""Every aggregator as a model, checked against what the register says it should hold."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

from registration.verify import aggregator
from tests.properties import cases
from tests.properties.cases import DAY

MDD = aggregator.MarketData(
    "DEMO",
    "99",
    {
        "supplier": cases.SUPPLIERS,
        "profile_class": [profile_class for profile_class, _ in cases.PROFILES],
        "ssc": [ssc for _, ssc in cases.PROFILES],
        "energisation_status": ("E", "D"),
        "llfc": ("100", "104", "7", "H86"),
        "gsp_group": cases.GSP_GROUPS,
    },
    [(*profile, group) for profile in cases.PROFILES for group in cases.GSP_GROUPS],
)
_OF_ROLE = {
    "A": {"collector": ("HDCA", "HDCB", "BOTH"), "measurement_class": ("C", "D", "E")},
    "B": {"collector": ("NDCA", "NDCB", "BOTH"), "measurement_class": ("A", "B")},
}
_SETTLED_WITH = ("measurement_class", "energisation_status", "gsp_group")


def settlement_on(point, day):
    """The day's aggregator and the data that it needs, or two Nones."""
    values, supply = cases.values_on(point, day), cases.registration_on(point, day)
    if "energisation_status" not in values or cases.is_mhhs(point, day):
        return None, None
    if "settlement_mode" in values:  # It may have come back with no record, or only part of one.
        profile = () if values.get("measurement_class") in cases.HALF_HOURLY else cases.PROFILE
        if not values.keys() >= {
            *_SETTLED_WITH,
            *profile,
            "data_aggregator",
            "data_collector",
            "llfc",
        }:
            return None, None
    role = "A" if values["measurement_class"] in cases.HALF_HOURLY else "B"
    names = (*_SETTLED_WITH, *(cases.PROFILE if role == "B" else ()))
    return (values["data_aggregator"], role), {
        "supplier": supply.supplier,
        "supply_start_date": supply.start,
        "collector": values["data_collector"],
        "distributor": "DEMO",
        "llfc": values["llfc"].lstrip("0"),  # As flows write it.
        **{name: values[name] for name in names},
    }


class Aggregators(dict):
    """Models by id and role, each made when it is first mentioned."""

    def __init__(self):
        self._ever_appointed = defaultdict(set)

    def __missing__(self, party):
        mpid, role = party
        data = replace(MDD, codes=MDD.codes | _OF_ROLE[role])
        self[party] = aggregator.Aggregator(mpid, role, data)
        return self[party]

    def tell(self, message):
        """Number a message that has not been through the gateway, and apply it."""
        model = self[tuple(message.recipient)]
        first, *rest = message.records
        model.instruct([first.replace("||", f"|{model.instruction_number + 1}|", 1), *rest])

    def note_appointments(self, point):
        for day in cases.turning_days(point):
            if party := settlement_on(point, day)[0]:
                self._ever_appointed[self[party]].add(point.mpan)

    def check(self, points, today):
        for point in points:
            self.note_appointments(point)
            self._check_point(point, today)
        for party, model in self.items():
            assert model.told_of <= self._ever_appointed[model], f"{party} heard of another's point"

    def _check_point(self, point, today):
        # Neither side can change between these days, so they stand for all the others.
        days = cases.turning_days(point).union(*(m.turning_days(point.mpan) for m in self.values()))
        expected = {day: settlement_on(point, day) for day in sorted(days)}
        for party, model in self.items():
            for day, (appointed, data) in expected.items():
                held = model.on(point.mpan, day)
                assert held == (data if appointed == party else None), f"{party} on {day}"
        self._check_earlier_aggregators(point, expected, today)

    def _check_earlier_aggregators(self, point, expected, today):
        """Each knows the collectors of the NHH run after it, for 24 months (A34)."""
        last_days = {}
        for (_, (earlier, was)), (day, (party, data)) in pairwise(expected.items()):
            is_unbroken = earlier and party and earlier[1] == party[1] == "B"
            if not (is_unbroken and was["supply_start_date"] == data["supply_start_date"]):
                last_days = {}
                continue
            last_days[earlier] = day - DAY
            latest = max(today, cases.dated_on(point, day)["data_collector"].start)
            for one, last_day in last_days.items():
                if (last_day.year + 2, last_day.month, last_day.day) >= latest.timetuple()[:3]:
                    known = self[one].collector_on(point.mpan, day, data["supply_start_date"])
                    assert known == data["collector"], f"{one}'s collector on {day}"
