"""The data blocks of the DIP messages that we take: each field, and how it is read. No Django.

The DIP ignores the case of field names, so a message is read in lower case. Fields and blocks
that we have no use for are let through.
"""

import re
from collections.abc import Callable, Mapping
from datetime import date, datetime
from typing import Any

from registration.channels.dip_format import METER_TYPES, MOST_DIGITS, SERVICES
from registration.mhhs.proposals import SCENARIOS
from smrs.core import clock, formats
from smrs.core.errors import BadValue, quoted
from smrs.gateway.dip.messages import Fault
from smrs.register import items

MISSING, INVALID, SCHEMA = "RCP1021", "RCP1022", "RCP1001"
MOST_IN_A_LIST = 100
Parse = Callable[[Any], Any]
# A name that ends in ? may be null or left out. A list holds the shape of each of its entries.
Shape = Mapping[str, Any]


def _text(most: int) -> Parse:
    def parse(value: Any) -> str:
        if not (isinstance(value, str) and 0 < len(value) <= most and value.isprintable()):
            raise BadValue(f"is not text of up to {most} characters")
        return value

    return parse


def _item(name: str) -> Parse:
    """One that the register holds, and so must be able to write in its own files."""
    item = items.METER[name]

    def parse(value: Any) -> Any:
        # Our files drop padding, so a padded serial number would come back as another meter's.
        text = _text(item.format.width)(value).strip()
        if not text and name == "serial_number":
            raise BadValue("is blank")
        return item.format.parse(text) if text else None

    return parse


def _one_of(*codes: str) -> Parse:
    def parse(value: Any) -> str:
        if value not in codes:
            raise BadValue(f"is not one of {', '.join(codes)}")
        return str(value)

    return parse


def _pattern(pattern: str, description: str) -> Parse:
    def parse(value: Any) -> str:
        if not (isinstance(value, str) and re.fullmatch(pattern, value)):
            raise BadValue(f"is not {description}")
        return value

    return parse


def _day(value: Any) -> date:
    """The UK day in which an instant falls, whether it is written as clock or as UTC midnight."""
    try:
        instant = datetime.fromisoformat(value)
        if len(value) == 25 and instant.tzinfo:
            return formats.parse_date(str(clock.london_date(instant)))
    except (TypeError, ValueError, OverflowError, BadValue):
        pass
    raise BadValue("is not a date and time such as 2026-02-16T00:00:00+00:00")


def _flag(value: Any) -> str:
    if not isinstance(value, bool):
        raise BadValue("is not true or false")
    return "Y" if value else "N"


def _digits(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, int) or not 0 <= value <= MOST_DIGITS:
        raise BadValue(f"is not a whole number from 0 to {MOST_DIGITS}")
    return str(value)


_DIP_ID = _pattern("[0-9A-Za-z]{10}", "a DIP id of ten characters")
_MPID = _pattern("[A-Z]{4}", "an MPID of four capital letters")


def _proposal(word: str) -> dict[str, Any]:
    return {
        f"proposed{word}DIPID": _DIP_ID,
        f"proposed{word}MPID": _MPID,
        f"proposed{word}DIPEffectiveFromDate": _day,
        f"contractReference{word}?": _text(50),
        "appointmentScenario": _one_of(*SCENARIOS),
    }


_METER = {
    "meterID": _item("serial_number"),
    "modifiedMeterID?": _item("serial_number"),
    "meterType": _one_of(*METER_TYPES),
    "manufacturersMakeAndType?": _item("make_and_type"),
    "ESMEGUID?": _item("esme_id"),
    "meterLocation": _pattern("[A-PR-Z]", "a meter location code"),
    "numberOfDisplayedRegisterDigits?": _digits,
    "meterInstallationDate": _day,
}
_PROVIDERS = [
    {
        "meterAssetProviderID": _pattern("[A-Z0-9]{4}", "an MPID"),
        "meterAssetProviderEffectiveFromDate": _day,
    }
]
BLOCKS: dict[str, Shape] = {
    "B007": {"responseCode": _one_of(*"ARLWx"), "proposedAppointmentResponseCode?": _text(200)},
    "B012": {
        "serviceProviderAppointmentRequestingSupplierDIPID": _DIP_ID,
        "serviceProviderAppointmentRequestingSupplierMPID": _MPID,
    },
    "B013": {"CSSRegistrationID": _text(36)},
    "B018": {
        "SDSNominatedMDRDIPID": _DIP_ID,
        "SDSNominatedMDRMPID": _MPID,
        "SDSNominatedMDRRequestedEffectiveFromDate": _day,
    },
    "B025": {"energisationStatus": _one_of(*"DEU"), "energisationStatusEffectiveFromDate": _day},
    "B030": {"IHDInstallStatus?": _one_of(*items.IHD_STATUSES), "IHDEffectiveFromDate": _day},
    "B039": {"meterIDRemoved": _item("serial_number"), "meterRemovalDate?": _day},
    "B040": {"failureEnergiseDeEnergiseReasonCode": _text(2)},
    "B070": _proposal(SERVICES["meter_operator"].word),
    "B071": _proposal(SERVICES["data_service"].word)
    | {
        "supplierNominatedMDRDIPID?": _DIP_ID,
        "supplierNominatedMDRMPID?": _MPID,
        "supplierNominatedMDREffectiveFromDate?": _day,
        "supplierProposedConsentGranularity": _one_of(*"HDMNx"),
        "supplierProposedDomesticIndicator": _flag,
        "traditionalFallBackReadFrequency?": _one_of(*"WFMQSAx"),
    },
    "B906": {"existingMeter": _METER, "historyMAP": _PROVIDERS},
}
_UPDATED_METER = {"existingMeter": _METER, "historyMAP?": _PROVIDERS}
# The blocks of each event that we take.
EVENTS: dict[str, dict[str, str]] = {
    "IF-005": {
        "[MeterInstall]": "B906 B030?",
        "[MeterRemoval]": "B039",
        "[MeterExchange]": "B906 B039 B030?",
        "[MeterUpdate]": "B906 B039? B030?",
        "[MeterHistoryUpdate]": "B906 B039?",
    },
    "IF-007": {"[EnergisationStatusChange]": "B025", "[EnergisationStatusFailure]": "B040"},
    "IF-031": {"[MSApp]": "B013? B070", "[DSApp]": "B013? B071"},
    "IF-034": {
        "[MSAppSPResponse]": "B007 B012 B013? B070",
        "[DSAppSPResponse]": "B007 B012 B013? B071 B018?",
        "[SDS-MDRUpdate]": "B012 B013? B018",
    },
}


def shape_of(interface: str, event: str) -> Shape:
    shape = {name: BLOCKS[name.rstrip("?")] for name in EVENTS[interface][event].split()}
    return shape | {"B906": _UPDATED_METER} if "B906" in shape and "Update" in event else shape


def read(shape: Any, given: Any, faults: list[Fault], place: str = "CustomBlock") -> Any:
    """The values under their proper names, with None for each that is absent or at fault."""
    if isinstance(shape, list):
        if not (isinstance(given, list) and 0 < len(given) <= MOST_IN_A_LIST):
            return faults.append(Fault(SCHEMA, f"{place} is not a list of 1 to {MOST_IN_A_LIST}"))
        return [read(shape[0], one, faults, f"{place}[{at}]") for at, one in enumerate(given)]
    if not isinstance(shape, Mapping):
        try:
            return shape(given)
        except BadValue as error:
            return faults.append(Fault(INVALID, f"{place} {quoted(str(given))} {error}"))
    if not isinstance(given, Mapping):
        return faults.append(Fault(SCHEMA, f"{place} is not an object"))
    values = {}
    for marked, inner in shape.items():
        name = marked.rstrip("?")
        value = given.get(name.lower())
        if value is None and name == marked:
            faults.append(Fault(MISSING, f"{place}.{name} is missing"))
        values[name] = None if value is None else read(inner, value, faults, f"{place}.{name}")
    return values


def echo(shape: Any, given: Any) -> Any:
    """Sound blocks as they came, with their proper names and only the fields that we know."""
    if isinstance(shape, list):
        return [echo(shape[0], one) for one in given]
    if not isinstance(shape, Mapping):
        return given
    values = {}
    for marked, inner in shape.items():
        name = marked.rstrip("?")
        if (value := given.get(name.lower())) is not None:
            values[name] = echo(inner, value)
        elif callable(inner):  # No value is a null, but no block is left out.
            values[name] = None
    return values
