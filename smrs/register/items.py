"""Every item of the register, declared once (BSCP501 4.1).

The tables, the register file, the API and the flows all take their fields from here. A new item
is one entry, one migration and its rules.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from functools import cache
from typing import NamedTuple

from smrs.core import formats
from smrs.core.formats import Format
from smrs.parties import identity


class Owner(Enum):
    """Who may set an item. The value is how the sources name them."""

    DISTRIBUTOR = "LDSO"
    SUPPLIER = "Supplier"
    ERDA = "ERDA"
    METER_OPERATOR = "MOA"
    DSP = "DSP"
    GDCC = "GDCC"


class Need(Enum):
    CREATE = "Create"
    TRADE = "Trade"
    TRADE_IF_NHH = "Trade, NHH only"
    OPTIONAL = "Optional"


@dataclass(frozen=True, eq=False)
class Item:
    name: str
    label: str
    owner: Owner
    format: Format
    j: str = ""
    need: Need = Need.OPTIONAL
    from_j: str = ""  # The J reference of its start date.
    qualifier: "Item | None" = (
        None  # A second value that shares its dates, such as an agent's type.
    )
    meanings: Mapping[str, str] = field(default_factory=dict)
    default: str | None = None
    also_owner: Owner | None = None


class MeasurementClass(NamedTuple):
    meaning: str
    half_hourly: bool
    unmetered: bool = False

    @property
    def agent_type(self) -> str:
        return "H" if self.half_hourly else "N"

    @property
    def meter_operator_role(self) -> str:
        if not self.unmetered:
            return identity.METER_OPERATOR
        if self.half_hourly:
            return identity.METER_ADMINISTRATOR
        return identity.UNMETERED_SUPPLIES_OPERATOR


# No table of MDD's CSV release lists these (A25).
MEASUREMENT_CLASSES = {
    "A": MeasurementClass("non half hourly, metered", half_hourly=False),
    "B": MeasurementClass("non half hourly, unmetered", half_hourly=False, unmetered=True),
    "C": MeasurementClass("half hourly, 100 kW or more", half_hourly=True),
    "D": MeasurementClass("half hourly, unmetered", half_hourly=True, unmetered=True),
    "E": MeasurementClass("half hourly, non-domestic, current transformer", half_hourly=True),
    "F": MeasurementClass("half hourly, domestic", half_hourly=True),
    "G": MeasurementClass("half hourly, non-domestic, whole current", half_hourly=True),
}
ENERGISATION_STATUSES = {"E": "energised", "D": "de-energised"}
AGENT_TYPES = {"H": "half hourly", "N": "non half hourly"}
# Under MHHS an agent's type is its Market Role Code (REC Schedule 27 5.2.1).
METERING_SERVICE_TYPES = {"S": "smart", "T": "advanced", "3": "unmetered"}
DATA_SERVICE_TYPES = {"N": "smart", "O": "advanced", "Q": "unmetered"}
MARKET_SEGMENTS = {"S": "smart", "A": "advanced", "U": "unmetered"}
CONNECTION_TYPES = {
    "W": "whole current",
    "L": "low voltage, current transformer",
    "H": "high voltage, current transformer",
    "E": "extra high voltage, current transformer",
    "U": "unmetered",
}
MODE, MHHS, LEGACY = "settlement_mode", "M", "L"
_MODES = {MHHS: "MHHS", LEGACY: "legacy"}
IHD_STATUSES = {"I": "installed", "D": "declined", "E": "existing", "F": "failed"}
DISCONNECTION_CAUSES = {
    "dcusa": "Disconnection under DCUSA",
    "not-needed": "An additional point that is not needed",
    "decision": "The distributor's own decision",
    "cmrs": "Transfer to CMRS",
}
_CAUSE = formats.choice(DISCONNECTION_CAUSES, {key.upper(): key for key in DISCONNECTION_CAUSES})
_FLOWS = {"I": "import", "E": "export"}
_DCC_FLAGS = {"A": "active", "I": "installed", "N": "non-active"}
_METERED = {"Y": "metered", "N": "unmetered"}
_AGENT_TYPE = formats.choice(AGENT_TYPES, {"HH": "H", "NHH": "N"})
_OPERATOR_TYPE = formats.choice(AGENT_TYPES | METERING_SERVICE_TYPES, {"HH": "H", "NHH": "N"})
_LDSO, _SUPPLIER, _MOA = Owner.DISTRIBUTOR, Owner.SUPPLIER, Owner.METER_OPERATOR


def _agent(name: str, label: str, j: str, type_j: str, from_j: str) -> Item:
    types = _OPERATOR_TYPE if name == "meter_operator" else _AGENT_TYPE
    agent_type = Item(f"{name}_type", f"{label} Type", _SUPPLIER, types, type_j)
    return Item(name, label, _SUPPLIER, formats.MPID, j, Need.TRADE, from_j, agent_type)


def _by_name(*items: Item) -> dict[str, Item]:
    return {item.name: item for item in items}


# fmt: off
ADDRESS_LINES = _by_name(*(
    Item(f"address_{line}", f"Address line {line}", _LDSO, formats.text(40), f"J{1035 + line}")
    for line in range(1, 10)
))

# One value for a point's whole life. History keeps what it was before each change.
UNDATED = ADDRESS_LINES | _by_name(
    Item("postcode", "Postcode", _LDSO, formats.POSTCODE, "J0263", Need.CREATE),
    Item("uprn", "UPRN", _LDSO, formats.code("[0-9]{1,12}", 12, "up to 12 digits"), "J1840"),
    Item("trading_1998", "1998 Trading Arrangement Indicator", _LDSO, formats.YES_OR_NO,
         need=Need.CREATE, default="Y"),
    Item("metered", "Metered Indicator", _LDSO, formats.choice(_METERED, formats.YES_OR_NO_WORDS),
         need=Need.CREATE, meanings=_METERED, default="Y"),
    Item("ers_id", "ERS Metering System Id", _LDSO, formats.text(20)),
    Item("disconnection_date", "Disconnection Date", _LDSO, formats.DATE, "J0473"),
    Item("disconnection_cause", "Cause of disconnection", _LDSO, _CAUSE),
    Item("deregistration_date", "De-registration notice received", Owner.ERDA, formats.DATE),
    Item("metered_changed", "Metered Indicator has had its one change", _LDSO, formats.YES_OR_NO),
    Item("shared_main_mpan", "Main point of a shared meter", _LDSO, formats.MPAN),
    Item("exempt_generation", "Exemptable Generating Plant with export in CMRS", _LDSO,
         formats.YES_OR_NO),
    Item("mhhs_from", "MHHS from", Owner.ERDA, formats.DATE),
    Item("green_deal_start_date", "Green Deal start", _SUPPLIER, formats.DATE, "J1787",
         also_owner=Owner.GDCC),
    Item("green_deal_end_date", "Green Deal end", _SUPPLIER, formats.DATE, "J1788",
         also_owner=Owner.GDCC),
    Item("smets_version", "SMETS Version", _SUPPLIER,
         formats.text(8, plain=True), "J1839"),
    Item("primary_mpan", "Primary MPAN", _SUPPLIER, formats.MPAN, "J2243"),
    # Set while a point has an Energisation Status, but not yet the agents that trading needs (A46).
    Item("awaits_agents", "Awaits its MHHS agents", Owner.ERDA, formats.YES_OR_NO),
)

# Each value lasts until the next. A supplier's also ends with its Registration.
DATED = _by_name(
    Item("gsp_group", "GSP Group", _LDSO, formats.GSP_GROUP, "J0066", Need.CREATE, "J0306"),
    Item("llfc", "Line Loss Factor Class", _LDSO, formats.LLFC, "J0147", Need.TRADE, "J0658",
         Item("llfc_is_default", "LLFC is a default", _LDSO, formats.YES_OR_NO, default="N")),
    Item("energy_flow", "Energy Flow", _LDSO, formats.choice(_FLOWS), need=Need.CREATE,
         meanings=_FLOWS, default="I"),
    Item("dcc_service_flag", "DCC Service Flag", Owner.DSP, formats.LETTER, "J1833",
         from_j="J1834", meanings=_DCC_FLAGS),
    Item("energisation_status", "Energisation Status", _SUPPLIER, formats.LETTER, "J0080",
         from_j="J0297", meanings=ENERGISATION_STATUSES),
    Item("measurement_class", "Measurement Class", _SUPPLIER, formats.LETTER, "J0082", Need.TRADE,
         "J0307", meanings={code: kind.meaning for code, kind in MEASUREMENT_CLASSES.items()}),
    Item("mtc", "Meter Timeswitch Code", _SUPPLIER, formats.MTC, "J0220", Need.TRADE, "J0301"),
    Item("profile_class", "Profile Class", _SUPPLIER, formats.PROFILE_CLASS, "J0071",
         Need.TRADE_IF_NHH, "J0308"),
    Item("ssc", "Standard Settlement Configuration", _SUPPLIER, formats.SSC, "J0076",
         Need.TRADE_IF_NHH, "J0300"),
    _agent("data_aggregator", "Data Aggregator", "J0183", "J0163", "J0334"),
    _agent("data_collector", "Data Collector", "J0205", "J0218", "J0219"),
    _agent("meter_operator", "Meter Operator", "J0178", "J0675", "J0210"),
    Item("smso", "Smart Metering System Operator", _SUPPLIER, formats.MPID, "J1837",
         from_j="J1838"),
    Item("ihd_status", "In-Home Display Install Status", _SUPPLIER, formats.LETTER, "J1835",
         from_j="J1836", meanings=IHD_STATUSES),
    # With no value, a day is a legacy day unless it is on or after `mhhs_from`.
    Item(MODE, "Settlement mode", Owner.ERDA, formats.choice(_MODES), meanings=_MODES),
    Item("connection_type", "Connection Type", _LDSO, formats.choice(CONNECTION_TYPES),
         meanings=CONNECTION_TYPES),
    Item("market_segment", "Market Segment", _LDSO, formats.choice(MARKET_SEGMENTS),
         meanings=MARKET_SEGMENTS),
    Item("domestic_premises", "Domestic premises", _LDSO, formats.YES_OR_NO),
    Item("data_service", "Data Service", _SUPPLIER, formats.MPID, qualifier=Item(
        "data_service_type", "Data Service Type", _SUPPLIER, formats.choice(DATA_SERVICE_TYPES))),
    Item("smdr", "Smart Meter Data Retriever", _SUPPLIER, formats.MPID),
)

REGISTRATION = _by_name(
    Item("supplier", "Supplier", Owner.ERDA, formats.MPID, "J0084", Need.TRADE),
    Item("supply_start_date", "Supply Start Date", Owner.ERDA, formats.DATE, "J0049"),
    Item("supply_end_date", "Last day of supply", Owner.ERDA, formats.DATE, "J0117"),
    Item("css_registration_id", "CSS registration id", Owner.ERDA, formats.text(36, plain=True)),
)

METER = _by_name(
    Item("serial_number", "Meter serial number", _MOA, formats.text(10, plain=True), "J0004"),
    Item("installation_date", "Installed", _MOA, formats.DATE, "J0848"),
    Item("asset_provider_from", "Asset provider from", _MOA, formats.DATE, "J1682"),
    Item("asset_provider", "Meter Asset Provider", _MOA, formats.MPID, "J1677"),
    Item("meter_type", "Meter Type", _MOA,
         formats.code("[A-Z0-9_]{1,5}", 5, "a code of up to five characters"), "J0483"),
    Item("removal_date", "Removed", _MOA, formats.DATE, "J1269"),
    # Only the DIP carries these.
    Item("location", "Meter location", _MOA, formats.code("[A-PR-Z]", 1, "a letter other than Q")),
    Item("make_and_type", "Make and type", _MOA, formats.text(60)),
    Item("esme_id", "Smart meter's id", _MOA, formats.text(23, plain=True)),
    Item("digits", "Digits displayed", _MOA, formats.code("[0-9]{1,2}", 2, "a number below 100")),
)
# fmt: on

ITEMS = UNDATED | DATED
ADDRESS = (*ADDRESS_LINES, "postcode")
OF_REGISTRATION = tuple(name for name, item in DATED.items() if item.owner is Owner.SUPPLIER)
AGENTS = ("data_aggregator", "data_collector", "meter_operator")
PROFILE = ("profile_class", "ssc")
# The Meter Operator is in neither list: under MHHS it is the Metering Service.
LEGACY_ONLY = ("measurement_class", "mtc", *PROFILE, "data_aggregator", "data_collector")
MHHS_ONLY = ("data_service", "smdr")
SERVICES = ("meter_operator", "data_service")
MHHS_SITE = ("connection_type", "market_segment", "domestic_premises")

_AGENT_ROLES = {
    "data_aggregator": {"H": identity.HH_AGGREGATOR, "N": identity.NHH_AGGREGATOR},
    "data_collector": {"H": identity.HH_COLLECTOR, "N": identity.NHH_COLLECTOR},
}


@cache
def roles_of(agent: str) -> tuple[str, ...]:
    """Every role in which a party may fill an agent's place."""
    return tuple(dict.fromkeys(role_of(agent, kind) for kind in MEASUREMENT_CLASSES.values()))


def role_of(agent: str, kind: MeasurementClass) -> str:
    """The role that an agent must hold to serve a point of this Measurement Class."""
    if agent == "meter_operator":
        return kind.meter_operator_role
    return _AGENT_ROLES[agent][kind.agent_type]
