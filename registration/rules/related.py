"""The rules for a supplier's D0386."""

from registration import codes
from registration.processes.related import ITEM, Facts, RelationshipChange
from registration.response_codes import J2240, MPAN_ACTIONS, RELATIONSHIP_ACTIONS, Link
from registration.rules import wording
from registration.rules.book import RuleBook
from smrs.core.errors import quoted

BOOK = RuleBook(RelationshipChange, Facts, "Related points (D0386)", code_name="J2240")
rule = BOOK.rule


@rule("REL-101", "BSCP501 2.10", J2240.BAD_FORM)
def values_can_be_read(facts: Facts) -> str | None:
    """Every field is there and in its proper form, and each MPAN has the right check digit."""
    return wording.all_unreadable(facts)


@rule("REL-102", "BSCP501 2.10", J2240.UNCLEAR, is_additional=True)
def intent_is_plain(facts: Facts) -> str | None:
    """The actions say whether to add or remove each secondary point, and do not say both."""
    return wording.sentences(
        f"It is not clear whether to add or remove {mpan}"
        for mpan, wish in facts.wishes.items()
        if not wish
    )


@rule("REL-103", "BSCP501 4.1", J2240.OWN_PRIMARY, is_additional=True)
def primary_is_another_point(facts: Facts) -> str | None:
    """No point is its own secondary."""
    mpan = facts.instruction.mpan
    return f"{mpan} is named as both primary and secondary." if mpan in facts.wishes else None


@rule("REL-201", "BSCP501 4.2", J2240.UNKNOWN_MPAN)
def points_are_in_the_register(facts: Facts) -> str | None:
    """Each MPAN is in this distributor's register."""
    return wording.sentences(
        f"{mpan} is not in {facts.market.distributor}'s register"
        for mpan in (facts.instruction.mpan, *facts.wishes)
        if mpan and mpan not in facts.points
    )


@rule("REL-202", "BSCP501 2.1, 3.3.2", J2240.NOT_SUPPLIER, is_additional=True)
def sender_is_a_supplier(facts: Facts) -> str | None:
    """The sender has been admitted to the service, and MDD lists it as a supplier."""
    sender = facts.instruction.sender
    if sender not in facts.context.admitted:
        return f"{sender} is not admitted to the service."
    problem = codes.problem(facts.market, "supplier", sender.mpid, facts.context.today)
    return f"{problem}." if problem else None


@rule("REL-203", "BSCP501 2.8, 4.2", J2240.NOT_SUPPLIER)
def sender_supplies_the_points(facts: Facts) -> str | None:
    """The sender supplies both points to relate them, and either to part them."""
    pairs = [((facts.instruction.mpan, mpan), wish) for mpan, wish in facts.wishes.items()]
    return wording.sentences(
        f"{facts.instruction.sender.mpid} is not the supplier of {mpan}"
        for pair, wish in pairs or [((facts.instruction.mpan, ""), None)]
        if wish is not Link.REMOVE or not facts.may_part(pair[1])
        for mpan in pair
        if mpan in facts.points and mpan not in facts.own
    )


@rule("REL-301", "BSCP501 4.1", J2240.CLASH, is_additional=True)
def each_point_has_one_place(facts: Facts) -> str | None:
    """A secondary point has one primary, and no point is both a primary and a secondary."""
    clashes = [f"{one.mpan} is a primary point" for one in facts.joining if one.secondaries]
    primary = [facts.primary] if facts.primary and facts.joining else []
    clashes += [
        f"{one.mpan} is a secondary of {one.details[ITEM]}"
        for one in (*primary, *facts.joining)
        if ITEM in one.details
    ]
    return wording.sentences(clashes)


@rule("REL-302", "BSCP501 2.10", J2240.INCOMPLETE, is_additional=True)
def ending_names_every_secondary(facts: Facts) -> str | None:
    """The primary's supplier names every secondary point when it ends a relationship."""
    if not (facts.primary and facts.overall is Link.REMOVE):
        return None
    left = [mpan for mpan in facts.primary.secondaries if mpan not in facts.wishes]
    return f"The relationship also has {', '.join(left)}." if left else None


@rule("REL-401", "BSCP501 4.3.5", J2240.DISCONNECTED)
def points_are_not_disconnected(facts: Facts) -> str | None:
    """No relationship is made after either point's Disconnection Date."""
    primary = [facts.primary] if facts.primary and facts.joining else []
    return wording.sentences(
        f"{one.mpan} was disconnected on {last_day}"
        for one in (*primary, *facts.joining)
        if (last_day := one.details.get("disconnection_date")) and last_day < facts.context.today
    )


@rule("REL-501", "BSCP501 2.10", warns=True, is_additional=True)
def actions_are_known(facts: Facts) -> str | None:
    """Each action code is one that we know. Another is passed over if the rest is plain."""
    sent = facts.instruction
    unknown = [sent.action] if sent.action not in RELATIONSHIP_ACTIONS else []
    unknown += [action for _, action in sent.secondaries if action not in MPAN_ACTIONS]
    return wording.sentences(f"Action {quoted(one)} is not known" for one in unknown if one)
