"""The rules for the DCC's D0350."""

from registration import codes
from registration.processes.dcc import ITEM, Facts, FlagChange
from registration.rules import wording
from registration.rules.book import RuleBook
from smrs.register import items

BOOK = RuleBook(FlagChange, Facts, "DCC Service Flag (D0350)", code_name="J0107")
rule = BOOK.rule

# Each field's label, and the code for a value that cannot be read.
_FIELDS = {
    "number": ("Instruction number", "38"),
    "type": ("Instruction type", "1"),
    "mpan": ("MPAN", "3"),
    "flag": ("DCC Service Flag", "55"),
    "from_date": ("DCC Service Flag date", "56"),
    "supplier": ("Supplier", "58"),
}


@rule("DCC-101", "BSCP501 2.10", {name: code for name, (_, code) in _FIELDS.items()})
def values_can_be_read(facts: Facts, name: str) -> str | None:
    """Each field is in its proper form: the type is DC01, the flag is a capital letter, and the
    MPAN has the right check digit."""
    fault = facts.instruction.malformed[name]
    return f"{wording.unreadable(_FIELDS[name][0], fault)}." if fault.text else None


@rule("DCC-102", "BSCP501 2.10", dict.fromkeys(_FIELDS, "38"))
def instruction_is_whole(facts: Facts, name: str) -> str | None:
    """Every field is there."""
    return None if facts.instruction.malformed[name].text else f"{_FIELDS[name][0]} is missing."


@rule("DCC-201", "BSCP501 2.8, 4.2", "1")
def sender_is_the_dcc(facts: Facts) -> str | None:
    """The sender is the participant named by the setting dcc_mpid."""
    if facts.is_from_dcc:
        return None
    return f"{facts.instruction.sender} may not set the DCC Service Flag."


@rule("DCC-202", "BSCP501 4.2", "3")
def point_is_in_the_register(facts: Facts) -> str | None:
    """The MPAN is in this distributor's register."""
    return wording.unknown_point(facts) if facts.is_from_dcc else None


@rule("DCC-301", "BSCP501 4.2", "58", is_additional=True)
def supplier_is_listed(facts: Facts) -> str | None:
    """MDD lists the supplier named, on the flag's date or today."""
    mpid, day = facts.instruction.supplier, facts.effective_date
    if mpid and codes.problem(facts.market, "supplier", mpid, facts.context.today):
        problem = codes.problem(facts.market, "supplier", mpid, day)
        return f"{problem} on {day}." if problem else None
    return None


@rule("DCC-302", "BSCP501 4.2", "20", is_additional=True)
def supplier_is_registered(facts: Facts) -> str | None:
    """The supplier named is registered at the point on the flag's date or on a later day."""
    mpid, day = facts.instruction.supplier, facts.instruction.from_date
    if not (facts.point and mpid and day):
        return None
    if any(one.supplier == mpid and day < one.end for one in facts.point.secured):
        return None
    return f"{mpid} is not registered at {facts.point.mpan} on or after {day}."


@rule("DCC-401", "BSCP501 2.10", "56", is_additional=True)
def date_is_in_the_points_life(facts: Facts) -> str | None:
    """The flag is not dated before the point existed, which has changes on no more than 500
    different dates."""
    point, day = facts.point, facts.instruction.from_date
    if point and day and not point.era_on(day):
        return f"The point did not exist on {day}. It starts on {point.eras[0].start}."
    return "The point has changes on too many dates." if facts.is_overgrown() else None


@rule("DCC-402", "BSCP501 4.3.5", "23")
def point_is_not_disconnected(facts: Facts) -> str | None:
    """No change is dated after the Disconnection Date."""
    last_day = facts.after.details.get("disconnection_date") if facts.after else None
    if last_day and facts.effective_date > last_day:
        return f"The point was disconnected on {last_day}."
    return None


@rule("DCC-501", "BSCP501 4.1", warns=True, is_additional=True)
def flag_is_known(facts: Facts) -> str | None:
    """The flag is A, I or N. Another letter is accepted, since the public list is incomplete."""
    flag, known = facts.instruction.flag, items.DATED[ITEM].meanings
    if flag and flag not in known:
        return f"DCC Service Flag {flag} is not one of {', '.join(known)}."
    return None
