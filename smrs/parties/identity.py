"""A party is a Market Participant Id in one role. The same id may be another company in another."""

import re
from typing import NamedTuple

from smrs.core import formats
from smrs.core.errors import BadValue

SMRA = "P"
DISTRIBUTOR = "R"
SUPPLIER = "X"
HH_AGGREGATOR = "A"
NHH_AGGREGATOR = "B"
HH_COLLECTOR = "C"
NHH_COLLECTOR = "D"
METER_OPERATOR = "M"
UNMETERED_SUPPLIES_OPERATOR = "3"
METER_ADMINISTRATOR = "4"
SMART_METERING_OPERATOR = "5"
ASSET_PROVIDER = "8"
NON_CORE = "Z"  # The DCC and the Green Deal database.
AGGREGATORS = (HH_AGGREGATOR, NHH_AGGREGATOR)

ROLE_NAMES = {
    SMRA: "registration agent",
    DISTRIBUTOR: "distributor",
    SUPPLIER: "supplier",
    HH_AGGREGATOR: "half hourly Data Aggregator",
    NHH_AGGREGATOR: "non half hourly Data Aggregator",
    HH_COLLECTOR: "half hourly Data Collector",
    NHH_COLLECTOR: "non half hourly Data Collector",
    METER_OPERATOR: "Meter Operator",
    UNMETERED_SUPPLIES_OPERATOR: "Unmetered Supplies Operator",
    METER_ADMINISTRATOR: "Meter Administrator",
    SMART_METERING_OPERATOR: "Smart Metering System Operator",
    ASSET_PROVIDER: "Meter Asset Provider",
    NON_CORE: "central service",
}

# What must hold before a supplier or an aggregator is served (BSCP501 2.1).
CONDITIONS = {
    "mpid": "It holds a Market Participant Id",
    "qualified": "It is Qualified",
    "dtsa": "It has joined the Data Transfer Services Agreement",
    "gateway": "It has a working Gateway",
    "erds": "It is qualified for the ERDS",
}


def conditions_for(role: str) -> list[str]:
    if role == SUPPLIER:
        return list(CONDITIONS)
    return [name for name in CONDITIONS if name != "erds"] if role in AGGREGATORS else []


class PartyId(NamedTuple):
    mpid: str
    role: str

    def __str__(self) -> str:
        return f"{self.mpid}:{self.role}" if self.role else self.mpid

    def is_well_formed(self) -> bool:
        return bool(re.fullmatch("[A-Z0-9]{4}:[A-Z0-9]", str(self)))

    @classmethod
    def parse(cls, text: str) -> "PartyId":
        mpid, _, role = text.strip().partition(":")
        try:
            return cls(formats.MPID.parse(mpid), formats.ROLE.parse(role))
        except BadValue:
            raise BadValue("is not a party written MPID:ROLE, such as BGAS:X") from None


# These are no market participants, so they have no role.
CDSP = PartyId("CDSP", "")  # Gas's Central Data Service Provider.
CSS = PartyId("CSS", "")
DIP = PartyId("DIP", "")
