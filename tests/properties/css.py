"""A CSS that knows only our messages, checked against what the register says it should hold."""

import json
from collections import defaultdict
from datetime import date

from tests.factories import AGENTS
from tests.properties import cases

_AGENT_IN_ROLE = dict(zip("ABCDM34", (AGENTS[n] for n in (0, 0, 1, 1, 2, 2, 2)), strict=True))
_AGENT_IN_ROLE["SMDR"] = "smdr"


def status_of(point, today):
    if point.details.get("disconnection_date", date.max) <= today:
        return "Terminated"
    is_traded = point.values.get("energisation_status") and "awaits_agents" not in point.details
    return "Operational" if is_traded else "Created"


def agents_on(point, day):
    """Each agent's id and role."""
    dated, found = cases.dated_on(point, day), {}
    if cases.is_mhhs(point, day):
        if operator := dated.get("meter_operator"):
            is_unmetered = operator.qualifier == "3" or (
                "measurement_class" in dated and dated["measurement_class"].value in "BD"
            )
            found["meter_operator"] = operator.value, "3" if is_unmetered else "M"
        return found | ({"smdr": (dated["smdr"].value, "SMDR")} if "smdr" in dated else {})
    code = dated["measurement_class"].value if "measurement_class" in dated else None
    for name in dated.keys() & AGENTS:
        is_hh = (cases.kind_of(code) if code else dated[name].qualifier) == "H"
        roles = {
            "data_aggregator": "A" if is_hh else "B",
            "data_collector": "C" if is_hh else "D",
            "meter_operator": {"B": "3", "D": "4"}.get(code, "M"),
        }
        found[name] = dated[name].value, roles[name]
    return found


class Css:
    def __init__(self):
        self.status = {}
        # By MPAN, supplier and start date; then by agent; then by day.
        self.appointments = defaultdict(lambda: defaultdict(dict))

    def open_with(self, point, today):
        """An import tells nobody, so CSS is taken to know what was in it."""
        self.status[point.mpan] = status_of(point, today)
        if supply := cases.registration_on(point, today):
            held = self.appointments[point.mpan, supply.supplier, supply.start]
            for day in filter(supply.covers, cases.turning_days(point)):
                agents = agents_on(point, day)
                for name in {*agents, *held}:
                    held[name][day] = agents.get(name)

    def receive(self, message_type, text, today):
        data = json.loads(text)
        mpan = data["mpxn"]
        assert (mpan in self.status) != (message_type == "CreateRMP"), f"{message_type} is untimely"
        if message_type.endswith("RMP"):
            self.status[mpan] = data["rmpStatus"]
        elif message_type == "SupplierArrangedAppointments":
            start = date.fromisoformat(data["supplyStartDate"])
            assert start <= today, "An appointment came before its Registration was active"
            held = self.appointments[mpan, data["supplierMpid"], start]
            for one in data["appointments"]:  # Each replaces those of its kind from its day on.
                name, first = _AGENT_IN_ROLE[one["role"]], date.fromisoformat(one["fromDate"])
                held[name] = {day: agent for day, agent in held[name].items() if day < first}
                held[name][first] = one["mpid"] and (one["mpid"], one["role"])

    def check(self, point, today):
        assert self.status.get(point.mpan) == status_of(point, today), "CSS has the wrong status"
        if not (supply := cases.registration_on(point, today)):
            return
        held = self.appointments[point.mpan, supply.supplier, supply.start]
        for day in sorted(filter(supply.covers, cases.turning_days(point).union(*held.values()))):
            theirs = {
                name: by_day[max(begun)]
                for name, by_day in held.items()
                if (begun := [start for start in by_day if start <= day]) and by_day[max(begun)]
            }
            if "settlement_mode" in cases.values_on(point, day) or cases.is_mhhs(point, day):
                # CSS is never told that an aggregator or a collector has left.
                gone = {"data_aggregator", "data_collector"} - agents_on(point, day).keys()
                theirs = {name: agent for name, agent in theirs.items() if name not in gone}
            assert theirs == agents_on(point, day), f"CSS has the wrong agents on {day}"
