"""Suppliers and services on the DIP, as a test plays them. Fields are typed from the schemas."""

import json
import re
from datetime import datetime, time
from pathlib import Path
from typing import NamedTuple
from zoneinfo import ZoneInfo

from django.conf import settings

from registration.sandbox import dip_messages
from tests.dip_link import schemas
from tests.factories import MPAN, TODAY

IDS = {
    ("ALFA", "SUP"): "9900000011",
    ("BRVO", "SUP"): "9900000012",
    ("MOPA", "MSS"): "9900000020",
    ("MSVA", "MSS"): "9900000021",
    ("MSVB", "MSS"): "9900000022",
    ("MSVT", "MSA"): "9900000023",
    ("NDCA", "SDS"): "9900000030",
    ("DSVA", "SDS"): "9900000031",
    ("DSVB", "SDS"): "9900000032",
    ("MDRA", "MDR"): "9900000041",
    ("MDRB", "MDR"): "9900000042",
    ("DEMO", "REGS"): "9900000001",
    ("DEMO", "LDSO"): "9900000002",
    ("", "EES"): "9900000003",
}
ROLE = dict(list(IDS))
ID = {mpid: dip_id for (mpid, _), dip_id in IDS.items()}
NAME = {dip_id: role if role in ("LDSO", "EES") else mpid for (mpid, role), dip_id in IDS.items()}
SITE = {"connection_type": "W", "market_segment": "S", "domestic_premises": "Y"}


def at(day, clock=time()):
    return datetime.combine(day, clock, ZoneInfo("Europe/London")).isoformat()


def message(interface, event, blocks, sender, mpan=MPAN, **more):
    more = {"sender_id": ID.get(sender, "9900000099"), "sender_role": ROLE.get(sender)} | more
    return dip_messages.envelope(interface, event, blocks, mpan=mpan, **more)


def _is_data(provider):
    return ROLE.get(provider) == "SDS"


def _proposal(provider, start, scenario, smdr=None, provider_id=None):
    word = "DataService" if _is_data(provider) else "MeteringService"
    block = {
        f"proposed{word}DIPID": provider_id or ID[provider],
        f"proposed{word}MPID": provider,
        f"proposed{word}DIPEffectiveFromDate": at(start),
        f"contractReference{word}": f"C-{provider}",
        "appointmentScenario": scenario,
    }
    if not _is_data(provider):
        return {"B070": block}
    terms = {
        "supplierNominatedMDRDIPID": smdr and ID[smdr],
        "supplierNominatedMDRMPID": smdr,
        "supplierNominatedMDREffectiveFromDate": smdr and at(start),
        "supplierProposedConsentGranularity": "H",
        "supplierProposedDomesticIndicator": True,
        "traditionalFallBackReadFrequency": "M",
    }
    return {"B071": block | terms}


def request(
    provider,
    start=TODAY,
    scenario="CSP",
    *,
    by="ALFA",
    css=None,
    smdr=None,
    provider_id=None,
    **more,
):
    blocks = _proposal(provider, start, scenario, smdr, provider_id)
    blocks |= {"B013": {"CSSRegistrationID": css}} if css else {}
    return message("IF-031", "[DSApp]" if _is_data(provider) else "[MSApp]", blocks, by, **more)


def _requester(mpid):
    stem = "serviceProviderAppointmentRequestingSupplier"
    return {"B012": {f"{stem}DIPID": ID[mpid], f"{stem}MPID": mpid}}


def answer(provider, start=TODAY, code="A", text="SP000 - Yes", *, to="ALFA", by=None, **more):
    blocks = {"B007": {"responseCode": code, "proposedAppointmentResponseCode": text}}
    blocks |= _requester(to) | _proposal(provider, start, "CSP")
    event = "[DSAppSPResponse]" if _is_data(provider) else "[MSAppSPResponse]"
    return message("IF-034", event, blocks, by or provider, **more)


def new_retriever(smdr, start=TODAY, *, by="DSVA", supplier="ALFA"):
    block = {
        "SDSNominatedMDRDIPID": ID[smdr],
        "SDSNominatedMDRMPID": smdr,
        "SDSNominatedMDRRequestedEffectiveFromDate": at(start),
    }
    return message("IF-034", "[SDS-MDRUpdate]", _requester(supplier) | {"B018": block}, by)


def energise(status="E", day=TODAY, *, by="MSVA", **more):
    block = {"energisationStatus": status, "energisationStatusEffectiveFromDate": at(day)}
    return message("IF-007", "[EnergisationStatusChange]", {"B025": block}, by, **more)


def meter(serial, day=TODAY, provider="MAPA", since=None, **fields):
    described = {
        "meterID": serial,
        "modifiedMeterID": None,
        "meterType": "S2A",
        "manufacturersMakeAndType": "EXAMPLE E100",
        "ESMEGUID": None,
        "meterLocation": "K",
        "numberOfDisplayedRegisterDigits": 5,
        "meterInstallationDate": at(day),
    }
    owner = {
        "meterAssetProviderID": provider,
        "meterAssetProviderEffectiveFromDate": at(since or day),
    }
    return {"existingMeter": described | fields, "historyMAP": [owner]}


def removal(serial, day=TODAY):
    return {"meterIDRemoved": serial, "meterRemovalDate": day and at(day)}


def meters(event, *, by="MSVA", **blocks):
    return message("IF-005", f"[Meter{event}]", blocks, by)


class Sent(NamedTuple):
    name: str  # Such as "IF-036 MSAppActive".
    to: set[str]
    blocks: dict
    common: dict

    @property
    def codes(self):
        return [text[:7] for text in self.common["R0"]["responseMessages"]]


def read(one):
    """Where the outside data is at hand, every message must meet Elexon's schema."""
    shared = Path(settings.SHARED_DATA)
    if settings.SHARED_DATA_REQUIRED or (shared / "dip").is_dir():
        schemas.check(shared, one)
    common = one["payload"]["CommonBlock"]
    name = f"{common['S0']['interfaceID']} {common['S0']['eventCode'][1:-1]}"
    to = {NAME.get(dip_id, dip_id) for dip_id in common["A0"]["primaryRecipients"]}
    return Sent(name, to, one["payload"]["CustomBlock"], common)


def delivered():
    """Take what is in the gateway's folder for the DIP."""
    found = []
    for path in sorted((settings.SMRS_GATEWAY / "out" / "dip").iterdir()):
        found += map(read, json.loads(path.read_text()))
        path.unlink()
    return found


def send(service, *messages):
    """Each message is a file of its own. Returns the reason codes of each."""
    codes = []
    for one in messages:
        shown = service.run("receive", service.file(json.dumps([one])), "--from", "DIP", "--json")
        [outcome] = json.loads(shown.out)["instructions"]
        codes.append([reason["code"] for reason in outcome["reasons"]])
    return codes


def only(sent, name):
    [found] = [one for one in sent if re.search(name, one.name)]
    return found


def names(sent):
    return [one.name for one in sent]
