"""The rejection reason codes (J0107) that we give, and which belongs to each item."""

from registration.response_codes import RESPONSES
from registration.rules import mhhs_codes

MEANINGS = {
    "1": "Instruction type is invalid",
    "3": "MPAN is unknown",
    "5": "Data Aggregator is unknown or no longer active",
    "6": "Data Aggregator's date is invalid",
    "7": "Data Collector is unknown or no longer active",
    "8": "Data Collector's date is invalid",
    "9": "Meter Operator is unknown or no longer active",
    "10": "Meter Operator's date is invalid",
    "11": "Meter Timeswitch Code is unknown",
    "12": "Meter Timeswitch Code's date is invalid",
    "13": "Measurement Class is unknown",
    "14": "Measurement Class's date is invalid",
    "15": "Profile Class and SSC are unknown together",
    "16": "Profile Class's or SSC's date is invalid",
    "17": "Energisation Status is unknown",
    "18": "Energisation Status's date is invalid",
    "19": "Registration's start date is invalid",
    "20": "Supplier is not registered at the point",
    "22": "The point has no Registration",
    "23": "The point is disconnected",
    "31": "A half hourly point has no Profile Class or SSC",
    "32": "A later Registration exists",
    "33": "Energisation Status was sent with data incomplete",
    "34": "The distributor's data is missing",
    "36": "Profile Class is unknown",
    "37": "SSC is unknown",
    "38": "The instruction is incomplete",
    "39": "An agent does not suit the Measurement Class",
    "40": "Data Aggregator's type is unknown",
    "41": "Data Collector's type is unknown",
    "48": "A pending change already exists",
    "50": "Smart Metering System Operator is invalid",
    "51": "Smart Metering System Operator's date is invalid",
    "52": "In-Home Display status is invalid",
    "53": "In-Home Display status's date is invalid",
    "54": "SMETS version is invalid",
    "55": "DCC Service Flag is invalid",
    "56": "DCC Service Flag's date is invalid",
    "58": "Supplier id is invalid",
    "61": "The Registration was withdrawn",
    "62": "The point has migrated to MHHS",
}
# The meanings of each data item that carries reasons.
BY_DATA_ITEM = {"J0107": MEANINGS} | {item.__name__: item.faults() for item in RESPONSES}
BY_DATA_ITEM["DIP"] = mhhs_codes.MEANINGS

# For each dated item: the code for a bad value, and the code for a bad date.
_DATED = {
    "energisation_status": ("17", "18"),
    "measurement_class": ("13", "14"),
    "mtc": ("11", "12"),
    "profile_class": ("36", "16"),
    "ssc": ("37", "16"),
    "data_aggregator": ("5", "6"),
    "data_collector": ("7", "8"),
    "meter_operator": ("9", "10"),
    "smso": ("50", "51"),
    "ihd_status": ("52", "53"),
}
FOR_VALUE = {name: value for name, (value, _) in _DATED.items()} | {"smets_version": "54"}
FOR_DATE = {name: day for name, (_, day) in _DATED.items()}
# The catalogue has no code for a Meter Operator's type.
FOR_TYPE = {"data_aggregator": "40", "data_collector": "41", "meter_operator": "9"}


def for_values(*names: str) -> dict[str, str]:
    return {name: FOR_VALUE[name] for name in names}
