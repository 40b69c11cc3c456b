"""What suppliers and services write on the DIP, and what they learn from it.

Fields are spelt out here, apart from the code that reads and writes ours, so the two can disagree.
"""

from collections.abc import Callable
from datetime import date
from typing import Any, NamedTuple

from registration.sandbox.cast import Site
from registration.sandbox.mhhs_link import Delivery, Draft
from smrs.core.working_days import DAY
from smrs.gateway.dip.messages import RETRIEVER, SUPPLIER, Participant, midnight
from smrs.register import items
from smrs.register.timeline import Meter

IdOf = Callable[[Participant], str]


class Service(NamedTuple):
    item: str
    prefix: str
    word: str
    proposed: str
    incoming: str
    roles: dict[str, str]  # By Market Segment.

    def provider(self, mpid: str, segment: str) -> Participant:
        return Participant(mpid, self.roles[segment])

    def at(self, site: Site) -> Participant:
        return self.provider(site.values[self.item], site.segment)


METERING = Service(
    "meter_operator", "MS", "MeteringService", "B070", "B014", {"S": "MSS", "A": "MSA", "U": "UMSO"}
)
DATA = Service(
    "data_service", "DS", "DataService", "B071", "B015", {"S": "SDS", "A": "ADS", "U": "UMSDS"}
)
SERVICES = (METERING, DATA)


class Wish(NamedTuple):
    """An appointment that a supplier wants."""

    service: Service
    provider: Participant
    start: date
    scenario: str
    registration_id: str = ""
    retriever: str | None = None


def supplier(mpid: str) -> Participant:
    return Participant(mpid, SUPPLIER)


def request(wish: Wish, id_of: IdOf) -> Draft:
    service, retriever = wish.service, wish.retriever
    block: dict[str, Any] = {
        f"proposed{service.word}DIPID": id_of(wish.provider),
        f"proposed{service.word}MPID": wish.provider.mpid,
        f"proposed{service.word}DIPEffectiveFromDate": midnight(wish.start),
        f"contractReference{service.word}": f"{wish.provider.mpid}-{wish.start.year}",
        "appointmentScenario": wish.scenario,
    }
    if service is DATA:
        block |= {
            "supplierNominatedMDRDIPID": retriever and id_of(Participant(retriever, RETRIEVER)),
            "supplierNominatedMDRMPID": retriever,
            "supplierNominatedMDREffectiveFromDate": retriever and midnight(wish.start),
            "supplierProposedConsentGranularity": "H",
            "supplierProposedDomesticIndicator": wish.provider.role == "SDS",
            "traditionalFallBackReadFrequency": "M",
        }
    named = {"B013": {"CSSRegistrationID": wish.registration_id}} if wish.registration_id else {}
    return Draft("IF-031", f"{service.prefix}App", named | {service.proposed: block})


def answer(service: Service, asked: Delivery, *, accepts: bool) -> Draft:
    """It repeats what the IF-033 said, since a provider knows of the request in no other way."""
    code, text = (
        ("A", "SP000 - Accepted") if accepts else ("R", "SP001 - No contract with the supplier")
    )
    blocks = {"B007": {"responseCode": code, "proposedAppointmentResponseCode": text}}
    blocks |= {k: v for k, v in asked.blocks.items() if k in ("B012", "B013", service.proposed)}
    return Draft("IF-034", f"{service.prefix}AppSPResponse", blocks, asked.correlation)


def new_retriever(site: Site, mpid: str, start: date, id_of: IdOf) -> Draft:
    stem = "serviceProviderAppointmentRequestingSupplier"
    requester = {f"{stem}DIPID": id_of(supplier(site.supplier)), f"{stem}MPID": site.supplier}
    nominee = {
        "SDSNominatedMDRDIPID": id_of(Participant(mpid, RETRIEVER)),
        "SDSNominatedMDRMPID": mpid,
        "SDSNominatedMDRRequestedEffectiveFromDate": midnight(start),
    }
    return Draft("IF-034", "SDS-MDRUpdate", {"B012": requester, "B018": nominee})


def energisation(status: str, day: date) -> Draft:
    block = {"energisationStatus": status, "energisationStatusEffectiveFromDate": midnight(day)}
    return Draft("IF-007", "EnergisationStatusChange", {"B025": block})


def meter_work(new: Meter, old: Meter | None) -> Draft:
    day = midnight(new.installation_date)
    described = {
        "meterID": new.serial_number,
        "modifiedMeterID": None,
        "meterType": new.meter_type,
        "manufacturersMakeAndType": "INVENTED",
        "ESMEGUID": None,
        "meterLocation": "K",
        "numberOfDisplayedRegisterDigits": 5,
        "meterInstallationDate": day,
    }
    owner = {"meterAssetProviderID": new.asset_provider, "meterAssetProviderEffectiveFromDate": day}
    blocks: dict[str, Any] = {"B906": {"existingMeter": described, "historyMAP": [owner]}}
    if old:
        blocks["B039"] = {"meterIDRemoved": old.serial_number, "meterRemovalDate": day}
    return Draft("IF-005", "MeterExchange" if old else "MeterInstall", blocks)


def learn(site: Site, news: Delivery) -> None:
    """The parties know a point's mode and services only from what the DIP delivers."""
    for service in SERVICES:
        if news.name == f"IF-036 {service.prefix}AppActive":
            _appointed(site, service, news.blocks)
    if news.name == "IF-035 SDS-MDROutcome" and news.blocks["B099"]["responseCode"] == "A":
        site.values["smdr"] = news.blocks["B092"]["assignedMDRMPID"]
    elif news.name == "IF-003 ReverseMigNotification":
        kept = {k: v for k, v in site.values.items() if k == "energisation_status"}
        site.segment, site.values = "", site.last_legacy | kept
        site.since = _day(news.blocks["B094"]["MHHSRegimeEndDate"]) + DAY


def _appointed(site: Site, service: Service, blocks: dict[str, Any]) -> None:
    if not site.segment:
        site.last_legacy = site.values
        site.values = {k: v for k, v in site.values.items() if k not in items.LEGACY_ONLY}
    block, stem = blocks[service.incoming], f"incoming{service.word}"
    site.segment = blocks["B026"]["marketSegmentIndicator"]
    site.duos_tariff = blocks["B024"]["DUOSTariffID"]
    site.values[service.item] = block[f"{stem}MPID"]
    site.since = max(site.since, _day(block[f"{stem}EffectiveFromDate"]))
    if service is DATA:
        site.values.pop("smdr", None)
        if "B019" in blocks:
            site.values["smdr"] = blocks["B019"]["assignedMDRMPID"]


def _day(instant: str) -> date:
    return date.fromisoformat(instant[:10])
