"""The rules for the Green Deal database's D0324."""

from registration.processes.green_deal import START, Facts, PlanChange
from registration.response_codes import J1812
from registration.rules import wording
from registration.rules.book import RuleBook

BOOK = RuleBook(PlanChange, Facts, "Green Deal (D0324)", code_name="J1812")
rule = BOOK.rule


@rule("GRN-101", "BSCP501 2.10", J1812.BAD_FORM)
def values_can_be_read(facts: Facts) -> str | None:
    """The MPAN and instruction number are there, and each field is in its proper form."""
    return wording.all_unreadable(facts)


@rule("GRN-201", "REC Schedule 27 6.2(b)", J1812.NOT_GDCC)
def sender_is_the_gdcc(facts: Facts) -> str | None:
    """The sender is the participant named by the setting gdcc_mpid or, through the API, the
    point's supplier."""
    if facts.may_send:
        return None
    return f"{facts.instruction.sender} may not send Green Deal dates."


@rule("GRN-202", "BSCP501 4.2", J1812.UNKNOWN_MPAN)
def point_is_in_the_register(facts: Facts) -> str | None:
    """The MPAN is in this distributor's register."""
    return wording.unknown_point(facts) if facts.is_from_gdcc else None


@rule("GRN-401", "BSCP501 2.10", J1812.BAD_DATE, is_additional=True)
def dates_make_a_plan(facts: Facts) -> str | None:
    """A plan with an end date has a start date, sent or held, that is no later."""
    start, end = facts.start_date, facts.instruction.end_date
    if start and end and end < start:
        return f"The plan would end on {end}, before it starts on {start}."
    if end and not start and facts.after and facts.after is not facts.point:
        return "The point has no plan to end. Send its start date too."
    return None


@rule("GRN-402", "BSCP501 4.3.5", J1812.DISCONNECTED)
def point_is_not_disconnected(facts: Facts) -> str | None:
    """No new plan starts after the Disconnection Date."""
    held, start = facts.point.details if facts.point else {}, facts.start_date
    last_day = held.get("disconnection_date")
    if last_day and start and start > last_day and start != held.get(START):
        return f"The point was disconnected on {last_day}."
    return None
