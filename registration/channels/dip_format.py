"""The data blocks of the DIP messages that we write. Which blocks each event carries is Elexon's;
where a value comes from is our reading, and provisional. No Django."""

import uuid
from collections.abc import Iterable, Sequence
from datetime import date
from itertools import groupby
from typing import Any, NamedTuple

from registration.mhhs import site
from smrs.core.working_days import DAY
from smrs.gateway.dip import messages
from smrs.gateway.dip.messages import RETRIEVER, SUPPLIER, Participant, end_of, id_of, midnight
from smrs.register import items
from smrs.register.timeline import Dated, Era, Meter, Proposal, Registration, Status, Timeline

Block = dict[str, Any]


class Service(NamedTuple):
    """How the DIP spells one service: in events, in fields, and by the block for each purpose."""

    prefix: str
    word: str
    proposed: str
    incoming: str
    outgoing: str
    successor: str


SERVICES = {
    "meter_operator": Service("MS", "MeteringService", "B070", "B014", "B008", "B010"),
    "data_service": Service("DS", "DataService", "B071", "B015", "B009", "B011"),
}
METER_TYPES = tuple(
    "CHECK H K LAG_ LEAD_ MAIN_ N NCAMR NSS RCAMR RCAMY S S1 S2A S2AD S2ADE S2B S2BD S2BDE S2C S2CD"
    " S2CDE SPECL T 2ADF 2ADEF 2AEF 2AF 2BF 2BDF 2BDEF 2BEF 2CDEF 2CF 2CDF 2CEF".split()
)
MOST_DIGITS = 9  # An imported meter may have more, which then go unsaid.
_UNKNOWN_LOCATION = "F"  # J0419.
_STATUSES = {
    Status.NEW: ("C", "N"),
    Status.REGISTERED: ("C", "R"),
    Status.TRADED: ("O", "T"),
    Status.DISCONNECTED: ("T", "X"),
}
CSS_ID = "css_registration_id"


def wire(name: str, value: str) -> Any:
    """One of the distributor's items, as a message carries it."""
    return value == "Y" if name == "domestic_premises" else value


def supplier(mpid: str) -> Participant:
    return Participant(mpid, SUPPLIER)


def party(stem: str, participant: Participant) -> Block:
    return {f"{stem}DIPID": id_of(participant), f"{stem}MPID": participant.mpid}


def response(code: str, texts: Iterable[str] = ()) -> Block:
    return {"responseCode": code, "responseMessages": [text[:200] for text in texts]}


def requester(mpid: str) -> Block:
    return {"B012": party("serviceProviderAppointmentRequestingSupplier", supplier(mpid))}


def registration(supply: Registration | None) -> Block:
    """Where the block is optional."""
    return {"B013": {"CSSRegistrationID": supply.css_id}} if supply and supply.css_id else {}


def incoming_supplier(supply: Registration) -> Block:
    start = {"supplierEffectiveFromDate": midnight(supply.start)}
    return {"B002": party("incomingSupplier", supplier(supply.supplier)) | start}


def outgoing_supplier(supply: Registration) -> Block:
    end = {"supplierEffectiveToDate": end_of(supply.end - DAY)}
    return {"B003": party("outgoingSupplier", supplier(supply.supplier)) | end}


def proposed(one: Proposal) -> Block:
    service = SERVICES[one.service]
    stem = f"proposed{service.word}"
    block = party(stem, site.provider(one.service, one.provider, one.provider_type)) | {
        f"{stem}DIPEffectiveFromDate": midnight(one.start),
        f"contractReference{service.word}": one.contract,
        "appointmentScenario": one.scenario,
    }
    if one.service == "data_service":
        block |= {
            "supplierNominatedMDRDIPID": one.smdr and id_of(Participant(one.smdr, RETRIEVER)),
            "supplierNominatedMDRMPID": one.smdr,
            "supplierNominatedMDREffectiveFromDate": one.smdr_from and midnight(one.smdr_from),
            "supplierProposedConsentGranularity": one.consent,
            "supplierProposedDomesticIndicator": one.domestic == "Y",
            "traditionalFallBackReadFrequency": one.read_frequency,
        }
    return {service.proposed: block}


def outcome(code: str, text: str | None) -> Block:
    return {"B007": {"responseCode": code, "proposedAppointmentResponseCode": text}}


def incoming(name: str, provider: Participant, start: date) -> Block:
    stem = f"incoming{SERVICES[name].word}"
    return party(stem, provider) | {f"{stem}EffectiveFromDate": midnight(start)}


def terms(name: str, scenario: str, proposal: Proposal | None) -> Block:
    block: Block = {
        f"contractReference{SERVICES[name].word}": proposal and proposal.contract,
        "appointmentScenario": scenario,
    }
    if name == "data_service":
        block["traditionalFallBackReadFrequency"] = proposal and proposal.read_frequency
    return block


def outgoing(name: str, provider: Participant, start: date, end: date, reason: str) -> Block:
    service = SERVICES[name]
    stem = service.word[0].lower() + service.word[1:]
    return {
        service.outgoing: party(f"deAppointed{service.word}", provider)
        | {
            f"{stem}EffectiveFromDate": midnight(start),
            f"{stem}EffectiveToDate": end_of(end - DAY),
            "deAppointmentReasonCode": reason,
        }
    }


def retriever(mpid: str, start: date) -> Block:
    named = party("assignedMDR", Participant(mpid, RETRIEVER))
    return named | {"assignedMDREffectiveFromDate": midnight(start)}


def provider_in(era: Era | None, name: str) -> Participant | None:
    agent = era.values.get(name) if era and era.is_mhhs else None
    return site.provider(name, agent.value, agent.qualifier) if agent and agent.value else None


def current_services(era: Era | None) -> Block:
    block: Block = {}
    for name, service in SERVICES.items():
        stem, provider = f"current{service.word}", provider_in(era, name)
        block |= party(stem, provider) if provider else {f"{stem}DIPID": None, f"{stem}MPID": None}
    return {"B005": block} if any(block.values()) else {}


def status(value: Status, day: date) -> Block:
    (rmp, mp), since = _STATUSES[value], midnight(day)
    return {
        "B079": {
            "RMPStatus": rmp,
            "RMPStatusEffectiveFromDate": since,
            "MPStatus": mp,
            "MPStatusEffectiveFromDate": since,
        }
    }


def green_deal(point: Timeline) -> Block:
    start, end = map(point.details.get, ("green_deal_start_date", "green_deal_end_date"))
    dates = {
        "greenDealEffectiveFromDate": start and midnight(start),
        "greenDealEffectiveToDate": end and end_of(end),
    }
    return {"B080": dates}


def energisation(value: str | None, day: date) -> Block:
    since = {"energisationStatusEffectiveFromDate": midnight(day)}
    return {"B025": {"energisationStatus": value or "U"} | since}


def display(value: str | None, day: date) -> Block:
    known = value if value in items.IHD_STATUSES else None
    return {"B030": {"IHDInstallStatus": known, "IHDEffectiveFromDate": midnight(day)}}


def meter(one: Meter) -> Block:
    digits = int(one.digits) if one.digits and int(one.digits) <= MOST_DIGITS else None
    return {
        "meterID": one.serial_number,
        "meterType": one.meter_type,
        "manufacturersMakeAndType": one.make_and_type,
        "ESMEGUID": one.esme_id,
        "meterLocation": one.location or _UNKNOWN_LOCATION,
        "numberOfDisplayedRegisterDigits": digits,
        "meterInstallationDate": midnight(one.installation_date),
    }


def asset_provider(mpid: str, day: date) -> Block:
    return {"meterAssetProviderID": mpid, "meterAssetProviderEffectiveFromDate": midnight(day)}


def reported_meter(
    one: Meter, providers: Sequence[tuple[str, date]], new_serial: str | None = None
) -> Block:
    history = {"historyMAP": [asset_provider(*pair) for pair in providers]} if providers else {}
    return {"existingMeter": meter(one) | {"modifiedMeterID": new_serial}} | history


def removed_meter(serial: str, day: date | None) -> Block:
    return {"B039": {"meterIDRemoved": serial, "meterRemovalDate": day and midnight(day)}}


def stays(point: Timeline) -> dict[tuple[str, date], list[Meter]]:
    """The rows of each time that a meter was at the point."""
    rows = sorted(point.meters, key=lambda one: one[:3])
    return {key: list(group) for key, group in groupby(rows, lambda one: one[:2])}


class Site:
    """A point's own data on one day. What it lacks is invented in a sandbox, and else a gap."""

    def __init__(self, point: Timeline, day: date, *, is_sandbox: bool) -> None:
        self._point, self._day, self._is_sandbox = point, day, is_sandbox
        self._first_day = point.eras[0].start
        self._era = point.era_on(day) or point.eras[0]

    @property
    def gsp_group(self) -> str | None:
        held = site.latest(self._point, "gsp_group", self._day)
        return held.value if held else None

    def blocks(self, *names: str) -> Block:
        """Those that it has, of the blocks named."""
        found = ((name, getattr(self, f"_{name.lower()}")()) for name in names)
        return {name: block for name, block in found if block}

    def registration(self, supply: Registration) -> Block:
        """Where the block is required. An imported Registration may have no id."""
        css_id: Any = supply.css_id
        if not css_id and self._is_sandbox:
            seed = f"{self._point.mpan} {supply.supplier} {supply.start}"
            css_id = str(uuid.uuid5(uuid.NAMESPACE_OID, seed))
        return {"B013": {"CSSRegistrationID": css_id or messages.item(CSS_ID)}}

    def _item(self, name: str, value_field: str, date_field: str) -> Block:
        held = site.latest(self._point, name, self._day)
        if not held and self._is_sandbox:
            held = Dated(self._first_day, site.invented(self._point, name, self._day))
        if not held:
            return {value_field: messages.item(name), date_field: messages.item(f"{name}_from")}
        return {value_field: wire(name, str(held.value)), date_field: midnight(held.start)}

    def _optional(self, name: str, value_field: str, date_field: str) -> Block | None:
        held, known = self._era.values.get(name), items.DATED[name].meanings
        if not (held and held.value and (held.value in known or not known)):
            return None
        return {value_field: held.value, date_field: midnight(held.start)}

    def _b001(self) -> Block:
        held = site.latest(self._point, "gsp_group", self._day)
        return {"GSPGroupEffectiveFromDate": midnight(held.start if held else self._first_day)}

    def _b022(self) -> Block:
        details = self._point.details
        lines = enumerate(map(details.get, items.ADDRESS_LINES), start=1)
        address = {f"addressLine{number}": line for number, line in lines}
        return {"meteringPointPostcode": details.get("postcode")} | address

    def _b023(self) -> Block:
        flow = site.latest(self._point, "energy_flow", self._day)
        return self._item(
            "connection_type", "connectionTypeIndicator", "connectionTypeEffectiveFromDate"
        ) | {
            "energyDirection": flow.value if flow else "I",
            "meteredIndicator": self._point.details.get("metered") != "N",
        }

    def _b024(self) -> Block:
        """Under MHHS the Line Loss Factor Class's id lives on as the DUoS tariff's."""
        return self._item("llfc", "DUOSTariffID", "DUOSTariffIDEffectiveFromDate")

    def _b025(self) -> Block:
        held = self._era.values.get("energisation_status")
        if held and held.value in items.ENERGISATION_STATUSES:
            return dict(energisation(held.value, held.start)["B025"])
        return dict(energisation(None, self._first_day)["B025"])

    def _b026(self) -> Block:
        stem = "marketSegmentIndicator"
        return self._item("market_segment", stem, f"{stem}EffectiveFromDate")

    def _b028(self) -> Block:
        stem = "domesticPremiseIndicator"
        return self._item("domestic_premises", stem, f"{stem}EffectiveFromDate")

    _b004 = _b028

    def _b029(self) -> Block | None:
        return self._optional("dcc_service_flag", "DCCServiceFlag", "DCCEffectiveFromDate")

    def _b030(self) -> Block | None:
        return self._optional("ihd_status", "IHDInstallStatus", "IHDEffectiveFromDate")

    def _b031(self) -> Block | None:
        return self._optional("smso", "SMSOID", "SMSOEffectiveFromDate")

    def _b037list(self) -> list[Block]:
        point, primary = self._point, self._point.details.get("primary_mpan")
        pairs = [(primary, point.mpan)] if primary else [(point.mpan, s) for s in point.secondaries]
        return [{"primaryMPAN": first, "secondaryMPAN": second} for first, second in pairs]

    def _b905list(self) -> list[Block]:
        """A legacy meter of a type that the DIP does not list cannot be described to it."""
        return [
            {"existingMeter": meter(one)}
            | (
                {"existingMAP": asset_provider(one.asset_provider, one.asset_provider_from)}
                if one.asset_provider
                else {}
            )
            for one in self._point.meters_on(self._day)
            if one.meter_type in METER_TYPES
        ]
