"""The parties on the DIP, who know only our messages, checked against the register."""

import json
from datetime import date, datetime

from registration.mhhs import modes
from tests.properties import cases
from tests.properties.cases import DAY

_WORDS = {"MS": "meteringservice", "DS": "dataservice"}
_ROLES = {
    "meter_operator": {"S": "MSS", "T": "MSA", "3": "UMSO"},
    "data_service": {"N": "SDS", "O": "ADS", "Q": "UMSDS"},
}
_STATUSES = {"X": "Terminated", "T": "Operational", "N": "Created", "R": "Created"}


def _day(text):
    return datetime.fromisoformat(text).date()


def _serving(point, day):
    """Each provider, as a draft names it, with its supplier."""
    dated, supply = cases.dated_on(point, day), cases.registration_on(point, day)
    return {
        (f"id {roles[dated[name].qualifier]} {dated[name].value}", supply.supplier)
        for name, roles in _ROLES.items()
        if name in dated and cases.is_mhhs(point, day)
    }


class Dip:
    """`stints` has each appointment's supplier and end, by its provider and first day. `open` has
    the proposals that a provider has yet to hear the last of."""

    def __init__(self):
        self.stints, self.open, self.status, self.heard = {}, {}, None, 0

    def open_with(self, point):
        """An import tells nobody, so each provider is taken to know what was in it."""
        point, running = modes.spelt_out(point, 0), {}
        for day in sorted(cases.turning_days(point)):
            serving, supply = _serving(point, day), cases.registration_on(point, day)
            for one in [one for one in running if one not in serving or supply.start == day]:
                running.pop(one)[1] = day
            for provider, supplier in serving - running.keys():
                running[provider, supplier] = self.stints[provider, day] = [supplier, date.max]

    def receive(self, message, point):
        draft, self.heard = json.loads(message.records[0]), self.heard + 1
        event, blocks = draft["event"][1:-1], draft["blocks"]
        plain = (block for block in blocks.values() if isinstance(block, dict))
        fields = {name.lower(): value for block in plain for name, value in block.items()}
        word = _WORDS.get(event[:2])
        if message.flow == "IF-036":
            provider = fields[f"incoming{word}dipid"]
            assert provider in draft["to"]
            supplier = fields["serviceproviderappointmentrequestingsuppliermpid"]
            day = _day(fields[f"incoming{word}effectivefromdate"])
            is_switch = any(one.start == day for one in point.secured)
            self._appoint(provider["$"], supplier, day, is_switch)
        elif "DeApp" in event:
            provider = fields[f"deappointed{word}dipid"]
            assert provider in draft["to"]
            first, last = (_day(fields[f"{word}effective{end}date"]) for end in ("from", "to"))
            self.stints[provider["$"], first][1] = last + DAY
            if last < first:
                del self.stints[provider["$"], first]
        elif message.flow == "IF-033":
            self.open[draft["correlation"]] = fields[f"proposed{word}mpid"]
        elif message.flow == "IF-050" and "B079" in blocks:
            self.status = _STATUSES[fields["mpstatus"]]
        if message.flow == "IF-036" or event[5:] in ("Rejected", "Lapsed"):
            self.open.pop(draft["correlation"], None)

    def _appoint(self, provider, supplier, day, is_switch):
        """A date within an appointment that the provider has is an update to that one."""
        for (mpid, first), stint in () if is_switch else self.stints.items():
            if (mpid, stint[0]) == (provider, supplier) and first <= day < stint[1]:
                stint[1] = date.max
                return
        self.stints[provider, day] = [supplier, date.max]

    def check(self, point):
        point = modes.spelt_out(point, 0)
        days = {day for (_, first), (_, end) in self.stints.items() for day in (first, end)}
        for day in sorted((days | cases.turning_days(point)) - {date.max}):
            theirs = [
                (provider, supplier)
                for (provider, first), (supplier, end) in self.stints.items()
                if first <= day < end
            ]
            assert sorted(theirs) == sorted(_serving(point, day)), f"The providers on {day}"
        waiting = (one for one in point.proposals if one.stage in ("proposed", "accepted"))
        assert self.open == {one.correlation: one.provider for one in waiting}
