"""A DIP message as an instruction, and the answer that its sender gets. Provisional."""

from collections.abc import Mapping, Sequence
from typing import Any

from registration.channels import dip_blocks, dip_format
from registration.decide import Decision, Verdict
from registration.instructions import Instruction
from registration.mhhs import site
from registration.processes.appointments import (
    AppointmentAnswer,
    AppointmentRequest,
    DipInstruction,
    Named,
    RetrieverChange,
)
from registration.processes.metering_service import EnergisationReport, MeterReport
from smrs.core.errors import quoted
from smrs.gateway.dip import messages
from smrs.gateway.dip.messages import Directory, Fault, Inbound, Participant
from smrs.gateway.messages import Message
from smrs.parties import identity
from smrs.parties.identity import PartyId
from smrs.register.timeline import Meter

Blocks = Mapping[str, Any]

_SERVICE_OF = {one.prefix: name for name, one in dip_format.SERVICES.items()}
_RETRIEVER_CHANGE = "[SDS-MDRUpdate]"
_REQUESTER = "serviceProviderAppointmentRequestingSupplier"
_MARKET_ROLES = {
    messages.SUPPLIER: identity.SUPPLIER,
    **{theirs: ours for ours, theirs in messages.METERING_SERVICES.items()},
    **{theirs: ours for ours, theirs in messages.DATA_SERVICES.items()},
}


def faults(message: Inbound) -> list[Fault]:
    """Why the message cannot be made an instruction, if it cannot."""
    if message.interface not in dip_blocks.EVENTS:
        return [Fault("RCP1002", f"The service does not take {message.interface}")]
    if message.event not in dip_blocks.EVENTS[message.interface]:
        return [Fault("RCP1003", f"{quoted(message.event)} is no event of {message.interface}")]
    if message.sender_role not in (roles := _senders(message)):
        return [Fault("RCP1010", f"{message.event} comes from {' or '.join(roles)}")]
    found: list[Fault] = []
    blocks = _read(message, found)
    nominated = (blocks or {}).get("B071") or {}
    if (
        not found
        and len({not nominated.get(f"supplierNominatedMDR{x}") for x in ("DIPID", "MPID")}) > 1
    ):
        found.append(Fault("RCP1023", "A nominated MDR needs both its DIP id and its MPID"))
    return found


def instruction(message: Inbound, directory: Directory, *, line: int, number: int) -> Instruction:
    """Only for a message with no faults."""
    blocks, holders = _read(message, []), tuple(directory.holders(message.sender_id))
    mpid = next((one.mpid for one in holders if one.role == message.sender_role), "")
    common: dict[str, Any] = {
        "sender": PartyId(mpid, _MARKET_ROLES[message.sender_role]),
        "origin": Named(mpid, message.sender_id, holders),
        "role": message.sender_role,
        "correlation": message.correlation,
        "mpan": message.mpan,
        "line": line,
        "number": number,
    }

    def named(block: Blocks | None, stem: str) -> Any:
        dip_id = block and block[f"{stem}DIPID"]
        return (
            block
            and dip_id
            and Named(block[f"{stem}MPID"], dip_id, tuple(directory.holders(dip_id)))
        )

    if message.interface == "IF-005":
        return _meter_report(message.event, blocks, common)
    if message.interface == "IF-007":
        block = blocks.get("B025") or {}
        day = block.get("energisationStatusEffectiveFromDate")
        return EnergisationReport(**common, status=block.get("energisationStatus"), from_date=day)
    if message.interface == "IF-034":
        nominee = blocks.get("B018")
        common |= {
            "supplier": blocks["B012"][f"{_REQUESTER}MPID"],
            "smdr": named(nominee, "SDSNominatedMDR"),
            "smdr_from": nominee and nominee["SDSNominatedMDRRequestedEffectiveFromDate"],
        }
        if message.event == _RETRIEVER_CHANGE:
            return RetrieverChange(**common)
    service = _SERVICE_OF[message.event[1:3]]
    spelling = dip_format.SERVICES[service]
    block, stem = blocks[spelling.proposed], f"proposed{spelling.word}"
    common |= {
        "service": service,
        "provider": named(block, stem),
        "start": block[f"{stem}DIPEffectiveFromDate"],
    }
    if answer := blocks.get("B007"):
        code, text = answer["responseCode"], answer["proposedAppointmentResponseCode"]
        return AppointmentAnswer(**common, response_code=code, response=text)
    return AppointmentRequest(
        **common,
        scenario=block["appointmentScenario"],
        registration_id=(blocks["B013"] or {}).get("CSSRegistrationID"),
        contract=block[f"contractReference{spelling.word}"],
        smdr=named(block, "supplierNominatedMDR") if service == "data_service" else None,
        smdr_from=block.get("supplierNominatedMDREffectiveFromDate"),
        consent=block.get("supplierProposedConsentGranularity"),
        domestic=block.get("supplierProposedDomesticIndicator"),
        read_frequency=block.get("traditionalFallBackReadFrequency"),
    )


def replies(message: Inbound, decision: Decision) -> Sequence[Message]:
    """A change is answered by its notices. This answers the rest, where an interface can."""
    sent = decision.instruction
    if not isinstance(sent, DipInstruction):
        return ()
    is_accepted = decision.verdict is Verdict.ACCEPTED
    response: Any = dip_format.response(
        "A" if is_accepted else "R",
        (f"{one.code} - {one.message}" for one in decision.findings.reasons),
    )
    shape = dip_blocks.shape_of(message.interface, message.event)
    blocks, event = dip_blocks.echo(shape, message.blocks), message.event
    to: list[Participant | str] = [message.sender_id]
    if isinstance(sent, RetrieverChange):
        interface, event = "IF-035", "[SDS-MDROutcome]"
        named = dip_format.retriever(sent.smdr.mpid, sent.smdr_from)
        blocks |= {"B092": named | {"assignedMDRDIPID": sent.smdr.dip_id}, "B099": response}
        del blocks["B018"]
        to, response = [*to, *([dip_format.supplier(sent.supplier)] if is_accepted else [])], None
    elif any(one.flow in ("IF-006", "IF-008", "IF-032") for one in decision.messages):
        return ()
    elif isinstance(sent, AppointmentRequest):
        interface, event = "IF-032", f"{event[:-1]}InitialResp]"
    elif isinstance(sent, MeterReport):
        interface = "IF-006"
    elif isinstance(sent, EnergisationReport) and sent.status:
        interface = "IF-008"
    else:
        return ()
    answer = messages.draft(
        interface,
        event,
        blocks,
        to=to,
        gsp_group=message.gsp_group,
        correlation=message.correlation,
        response=response,
    )
    return [answer]


def pairs(message: Inbound, decision: Decision) -> list[tuple[Participant, str]]:
    """Who had which DIP id in an accepted message."""
    sent, point = decision.instruction, decision.after or decision.before
    if not (isinstance(sent, DipInstruction) and point and decision.verdict is Verdict.ACCEPTED):
        return []
    found, era = [], point.era_on(decision.effective_date)
    if smdr := getattr(sent, "smdr", None):
        found.append((Participant(smdr.mpid, messages.RETRIEVER), smdr.dip_id))
    sender: Participant | None
    if isinstance(sent, AppointmentRequest):
        asked = point.proposals[-1]
        provider = site.provider(asked.service, asked.provider, asked.provider_type)
        found.append((provider, sent.provider.dip_id))
        sender = dip_format.supplier(asked.supplier)
    elif isinstance(sent, AppointmentAnswer):
        sender = Participant(sent.provider.mpid, sent.role)
    else:
        service = "data_service" if isinstance(sent, RetrieverChange) else "meter_operator"
        sender = dip_format.provider_in(era, service)
    return found + ([(sender, message.sender_id)] if sender else [])


def _senders(message: Inbound) -> Sequence[str]:
    if message.interface == "IF-031":
        return [messages.SUPPLIER]
    is_data = message.event[1:3] == "DS" or message.event == _RETRIEVER_CHANGE
    return list((messages.DATA_SERVICES if is_data else messages.METERING_SERVICES).values())


def _read(message: Inbound, found: list[Fault]) -> Any:
    shape = dip_blocks.shape_of(message.interface, message.event)
    return dip_blocks.read(shape, message.blocks, found)


def _meter_report(event: str, blocks: Blocks, common: Mapping[str, Any]) -> MeterReport:
    reported = blocks.get("B906") or {}
    fields, removal, display = reported.get("existingMeter"), blocks.get("B039"), blocks.get("B030")
    meter = fields and Meter(
        fields["meterID"],
        fields["meterInstallationDate"],
        fields["meterInstallationDate"],
        meter_type=fields["meterType"],
        location=fields["meterLocation"],
        make_and_type=fields["manufacturersMakeAndType"],
        esme_id=fields["ESMEGUID"],
        digits=fields["numberOfDisplayedRegisterDigits"],
    )
    return MeterReport(
        **common,
        event=event,
        meter=meter,
        new_serial=fields and fields["modifiedMeterID"],
        providers=tuple(
            (one["meterAssetProviderID"], one["meterAssetProviderEffectiveFromDate"])
            for one in reported.get("historyMAP") or ()
        ),
        removed=removal and removal["meterIDRemoved"],
        removal_date=removal and removal["meterRemovalDate"],
        ihd=display and (display["IHDInstallStatus"], display["IHDEffectiveFromDate"]),
    )
