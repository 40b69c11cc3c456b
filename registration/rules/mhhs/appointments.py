"""The rules for IF-031 and IF-034. Each reason code is the DIP's own."""

from datetime import date

from registration.mhhs import proposals, site
from registration.mhhs.proposals import AT_A_SWITCH, MIGRATING
from registration.processes.appointments import (
    Alignment,
    AlignmentFacts,
    AnswerFacts,
    AppointmentAnswer,
    AppointmentRequest,
    DipFacts,
    Lapse,
    LapseFacts,
    Named,
    RequestFacts,
    RetrieverChange,
    RetrieverFacts,
)
from registration.rules import wording
from registration.rules.mhhs.book import DipBook
from smrs.core.errors import quoted
from smrs.core.working_days import DAY
from smrs.register import items
from smrs.register.timeline import MOST_ERAS, OPEN, Dated, Stage, Standing

request = DipBook(AppointmentRequest, RequestFacts, "Appointment request (IF-031)").add
answer = DipBook(AppointmentAnswer, AnswerFacts, "Provider's answer (IF-034)").add
retriever = DipBook(RetrieverChange, RetrieverFacts, "Change of retriever (IF-034)").add
# The service's own instructions have nothing to check.
DipBook(Lapse, LapseFacts, "Lapse of a proposed appointment")
DipBook(Alignment, AlignmentFacts, "Alignment of a related point")

MOST_DAYS_AHEAD, RETRIEVER_DAYS_AHEAD = 28, 5
_REFUSALS = (*(f"SP{n:03}" for n in (*range(1, 12), 99)), *(f"DS00{n}" for n in (1, 3, 4, 5, 6)))


@request("APP-201", "REG0000")
@answer("ANS-201", "REG0000")
@retriever("MDR-201", "REG0000")
def point_is_in_the_register(facts: DipFacts) -> str | None:
    """The MPAN is in this distributor's register."""
    return wording.unknown_point(facts)


@request("APP-202", "REG0005")
def registration_is_known(facts: RequestFacts) -> str | None:
    """A CSS registration id is that of a Registration of the point that is pending or secured. A
    request at a switch names one, or starts on its Supply Start Date."""
    sent = facts.instruction
    if not facts.before or facts.supply:
        return None
    if sent.registration_id:
        return f"The point has no live Registration with the id {quoted(sent.registration_id)}."
    return f"No Registration starts on {sent.start}." if sent.scenario in AT_A_SWITCH else None


@request("APP-203", "REG0006")
def registration_is_the_senders(facts: RequestFacts) -> str | None:
    """The Registration that it names is the sender's."""
    if facts.supply and not facts.own and _is_named(facts):
        return "That Registration is another supplier's."
    return None


def _is_named(facts: RequestFacts) -> bool:
    sent, supply = facts.instruction, facts.supply
    return sent.scenario in AT_A_SWITCH or bool(
        supply and supply.css_id == (sent.registration_id or "")
    )


@request("APP-204", "REG1021")
def sender_is_the_supplier(facts: RequestFacts) -> str | None:
    """Except at a switch, the sender has a secured Registration at the point."""
    sent = facts.instruction
    if facts.before and sent.scenario not in (*AT_A_SWITCH, "MCA") and not _is_secured(facts):
        return f"The sender is not the point's supplier on {sent.start}."
    return None


def _is_secured(facts: RequestFacts) -> bool:
    return bool(facts.own and facts.own.standing == Standing.SECURED)


@request("APP-205", "REG9005")
def migration_is_by_the_supplier(facts: RequestFacts) -> str | None:
    """Scenario MCA comes from the point's current supplier."""
    is_current = _is_secured(facts) and facts.own and facts.own.covers(facts.context.today)
    if facts.before and facts.instruction.scenario == "MCA" and not is_current:
        return "The sender is not the point's current supplier."
    return None


@request("APP-206", "REG9006")
def migration_at_a_switch_is_by_the_gainer(facts: RequestFacts) -> str | None:
    """Scenario MCS comes before its Registration has begun, or on its first day."""
    if facts.instruction.scenario == "MCS" and _has_begun(facts):
        return "The sender already supplies the point. Use scenario MCA."
    return None


def _has_begun(facts: RequestFacts) -> bool:
    return bool(facts.own and facts.own.start < facts.context.today)


@request("APP-207", "REG9004")
def no_switch_is_under_way(facts: RequestFacts) -> str | None:
    """Scenario MCA is not used while another supplier is about to gain the point."""
    if facts.before and (own := facts.own) and facts.instruction.scenario == "MCA":
        live = (one for one in facts.before.registrations if one.standing != Standing.WITHDRAWN)
        if any(one.start > max(own.start, facts.context.today - DAY) for one in live):
            return "A switch is in progress."
    return None


@request("APP-301", "REG9007")
def point_has_yet_to_migrate(facts: RequestFacts) -> str | None:
    """Scenarios MCA and MCS are for a point with no day under MHHS from that date on."""
    if facts.before and facts.own and facts.instruction.scenario in MIGRATING:
        for start, end in facts.before.mhhs:
            if end > facts.instruction.start:
                return f"The point has already migrated, from {start}."
    return None


@request("APP-302", "REG9009")
def point_has_migrated(facts: RequestFacts) -> str | None:
    """Any other scenario is for a day under MHHS."""
    sent, point = facts.instruction, facts.before
    if point and facts.own and sent.scenario not in MIGRATING and not point.is_mhhs(sent.start):
        return f"The point is not under MHHS on {sent.start}. Use scenario MCA or MCS."
    return None


@request("APP-303", "REG1033")
def scenario_may_be_used(facts: RequestFacts) -> str | None:
    """Scenario ALG is the service's own. Scenario COS comes by the Supply Start Date."""
    scenario = facts.instruction.scenario
    if scenario == proposals.ALIGNMENT:
        return "Only the Registration Service uses scenario ALG."
    if scenario == "COS" and facts.own and _has_begun(facts):
        return f"Supply started on {facts.own.start}. Use scenario CSP."
    return None


@request("APP-304", "REG1025")
def update_keeps_the_provider(facts: RequestFacts) -> str | None:
    """Scenario USP names the provider that is appointed on that date."""
    if facts.own and facts.instruction.scenario == "USP" and not _appointment(facts):
        return f"{facts.instruction.provider.mpid} is not the provider on that date."
    return None


def _appointment(facts: RequestFacts) -> Dated | None:
    """The proposed provider's own, if it already has one on that date."""
    held = facts.current if facts.own else None
    return held if held and held.value == facts.instruction.provider.mpid else None


@request("APP-305", "REG1026")
def change_is_of_provider(facts: RequestFacts) -> str | None:
    """Scenario CSP names another provider, unless this one was only carried over at a switch."""
    same = _appointment(facts)
    if same and facts.instruction.scenario == "CSP" and not same.carried:
        return f"{same.value} is already appointed. Use scenario USP."
    return None


@request("APP-306", "REG1095")
def new_segment_has_a_new_provider(facts: RequestFacts) -> str | None:
    """Scenario SEG names another provider, or the same one in another role."""
    same = _appointment(facts)
    if same and facts.instruction.scenario == "SEG" and same.qualifier == facts.type:
        return f"{same.value} is already appointed in that role."
    return None


@request("APP-307", "REG1039")
def point_is_no_secondary(facts: RequestFacts) -> str | None:
    """A related secondary point takes its primary's providers, except when it migrates."""
    primary = facts.before.details.get("primary_mpan") if facts.before and facts.own else None
    if primary and facts.instruction.scenario not in MIGRATING:
        return f"The point is related to {primary}. Appoint the provider there."
    return None


@request("APP-401", "REG1032")
def date_is_within_the_registration(facts: RequestFacts) -> str | None:
    """At a switch the date is the Supply Start Date. Any other is within the Registration, not
    before the appointment now in force, and not after the Disconnection Date."""
    point, own, sent = facts.before, facts.own, facts.instruction
    if not (point and own):
        return None
    if sent.scenario in AT_A_SWITCH and sent.start != own.start:
        return f"The appointment must start with supply, on {own.start}."
    if not own.covers(sent.start):
        return f"The sender's Registration does not cover {sent.start}."
    if sent.start > point.details.get("disconnection_date", OPEN):
        return f"The point's Disconnection Date is {point.details['disconnection_date']}."
    if "deregistration_date" in point.details:
        return "The point has been de-registered."
    for one in point.values_in(sent.service, own):
        if sent.start < one.start <= facts.context.today:
            return f"Another appointment began on {one.start}."
    return "The point has changes on too many dates." if _is_overgrown(facts) else None


def _is_overgrown(facts: RequestFacts) -> bool:
    return bool(facts.before and len(facts.before.eras) >= MOST_ERAS)


@request("APP-402", "REG1034")
def date_is_not_past(facts: RequestFacts) -> str | None:
    """The date is not in the past, unless the point had no such provider on it."""
    sent = facts.instruction
    if not facts.own or sent.start >= facts.context.today or sent.scenario in AT_A_SWITCH:
        return None
    is_served = sent.scenario == "MCA" or (facts.current and facts.current.value)
    return f"{sent.start} is in the past." if is_served else None


@request("APP-403", "REG1099")
def date_is_near(facts: RequestFacts) -> str | None:
    """The date is no more than 28 days ahead."""
    day = facts.instruction.start
    is_far = day > facts.context.today + MOST_DAYS_AHEAD * DAY
    return f"{day} is more than {MOST_DAYS_AHEAD} days ahead." if is_far else None


def _mismatch(facts: DipFacts, named: Named | None) -> str | None:
    if named and not facts.is_known(named):
        return f"{named.mpid} does not have the DIP id {named.dip_id}."
    return None


@request("APP-501", {"meter_operator": "REG1090", "data_service": "REG1091"})
def provider_has_that_id(facts: RequestFacts, service: str) -> str | None:
    """The table of DIP participants gives the provider's MPID that DIP id."""
    return _mismatch(facts, facts.instruction.provider)


@request("APP-502", "REG1031")
def provider_suits_the_segment(facts: RequestFacts) -> str | None:
    """The provider's role is the one for the point's Market Segment."""
    sent = facts.instruction
    is_listed = sent.provider.holders and facts.is_known(sent.provider)
    if facts.own and is_listed and facts.type not in facts.types:
        role = site.provider(sent.service, "", facts.type).role
        return f"{sent.provider.mpid} is not in the role {role} under that DIP id."
    return None


@request("APP-503", "REG1092")
@answer("ANS-503", "REG1093")
@retriever("MDR-503", "REG1093")
def retriever_has_that_id(facts: DipFacts) -> str | None:
    """The table of DIP participants gives a retriever's MPID that DIP id."""
    return _mismatch(facts, getattr(facts.instruction, "smdr", None))


@request("APP-504", "REG1081")
@answer("ANS-504", "REG1081")
@retriever("MDR-504", "REG1081")
def retriever_is_one(facts: DipFacts) -> str | None:
    """A retriever has the role MDR."""
    named = getattr(facts.instruction, "smdr", None)
    return f"{named.mpid} is not a retriever." if named and not facts.is_retriever(named) else None


@request("APP-505", "REG1088")
def retriever_has_a_date(facts: RequestFacts) -> str | None:
    """A nominated retriever has its date."""
    sent = facts.instruction
    return "The retriever has no date." if sent.smdr and not sent.smdr_from else None


@request("APP-506", "REG1036")
def retriever_starts_in_the_registration(facts: RequestFacts) -> str | None:
    """A nominated retriever starts within the sender's Registration."""
    day = facts.instruction.smdr_from
    if facts.own and facts.instruction.smdr and day and not facts.own.covers(day):
        return f"The sender's Registration does not cover {day}."
    return None


@answer("ANS-301", "RCP1063")
def proposal_was_made(facts: AnswerFacts) -> str | None:
    """The answer is from the provider of a proposal with that service, supplier and date."""
    if facts.before and not facts.proposal:
        return "No such appointment has been proposed to the sender."
    return None


@answer("ANS-302", "RCP1062")
def proposal_awaits_an_answer(facts: AnswerFacts) -> str | None:
    """The proposal has not been answered, and has not lapsed."""
    one = facts.proposal
    if one and one.stage != Stage.PROPOSED:
        return f"The proposal is already {one.stage}."
    if one and one.lapses_on and one.lapses_on <= facts.context.today:
        return f"The proposal lapsed on {one.lapses_on}."
    return None


@answer("ANS-303", "REG1094")
def response_code_is_known(facts: AnswerFacts) -> str | None:
    """An acceptance is A with SP000. A refusal is R with any other SP or DS code."""
    sent = facts.instruction
    code = (sent.response or "")[:5]
    known = {"A": ("SP000", ""), "R": _REFUSALS}.get(sent.response_code, ())
    return None if code in known else f"{sent.response_code} does not go with {quoted(code)}."


@answer("ANS-506", "REG1083")
def answers_retriever_starts_in_the_registration(facts: AnswerFacts) -> str | None:
    """A retriever that the Data Service names starts within the supplier's Registration."""
    day, one = facts.instruction.smdr_from, facts.proposal
    supply = proposals.registration_of(facts.before, one) if facts.before and one else None
    if supply and day and not supply.covers(day):
        return f"The supplier's Registration does not cover {day}."
    return None


@retriever("MDR-301", "REG1080")
def sender_is_the_data_service(facts: RetrieverFacts) -> str | None:
    """The sender is the point's smart Data Service on that date."""
    service = facts.era.values.get("data_service") if facts.era else None
    if facts.before and not (
        service and items.DATA_SERVICE_TYPES.get(service.qualifier or "N") == "smart"
    ):
        return f"The sender is not the point's smart Data Service on {facts.effective_date}."
    return None


@retriever("MDR-302", "REG1084")
def supplier_is_the_points(facts: RetrieverFacts) -> str | None:
    """The supplier named is the point's on that date."""
    supply, named = facts.era and facts.era.registration, facts.instruction.supplier
    return f"{named} is not the point's supplier." if supply and supply.supplier != named else None


@retriever("MDR-303", "REG1098")
def retriever_is_another(facts: RetrieverFacts) -> str | None:
    """The retriever is not the one already appointed."""
    mpid = facts.instruction.smdr.mpid
    return (
        f"{mpid} is already appointed." if facts.era and facts.era.value("smdr") == mpid else None
    )


@retriever("MDR-401", "REG1024")
def retriever_is_not_back_dated(facts: RetrieverFacts) -> str | None:
    """The date is not in the past."""
    day: date = facts.effective_date
    return f"{day} is in the past." if day < facts.context.today else None


@retriever("MDR-402", "REG1082")
def retriever_starts_soon(facts: RetrieverFacts) -> str | None:
    """The date is no more than five days ahead."""
    is_far = facts.effective_date > facts.context.today + RETRIEVER_DAYS_AHEAD * DAY
    return f"{facts.effective_date} is more than five days ahead." if is_far else None
