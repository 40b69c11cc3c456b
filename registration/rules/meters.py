"""The rules for a meter operator's D0312 and D0304. Those that they share come first."""

from collections import Counter

from registration.processes.meters import (
    WORKING_DAYS_ALLOWED,
    DetailsFacts,
    Facts,
    MeterDetails,
    ProviderChange,
    ProviderFacts,
    appointed_by,
)
from registration.response_codes import J2255, J2256
from registration.rules import wording
from registration.rules.book import RuleBook
from smrs.parties.identity import ASSET_PROVIDER

DETAILS = RuleBook(MeterDetails, DetailsFacts, "Meter details (D0312)", code_name="J2256")
PROVIDER = RuleBook(
    ProviderChange, ProviderFacts, "Meter Asset Provider (D0304)", code_name="J2255"
)

MOST_ROWS = 500  # It bounds the cost of one point.


@DETAILS.rule("MTR-101", "BSCP501 2.10", J2256.BAD_FORM)
@PROVIDER.rule("MAP-101", "BSCP501 2.10", J2255.BAD_FORM)
def values_can_be_read(facts: Facts) -> str | None:
    """Each mandatory field is there, each field is in its proper form, and the MPAN has the right
    check digit."""
    return wording.all_unreadable(facts)


@DETAILS.rule("MTR-201", "BSCP501 4.2", J2256.UNKNOWN_MPAN)
@PROVIDER.rule("MAP-201", "BSCP501 4.2", J2255.UNKNOWN_MPAN)
def point_is_in_the_register(facts: Facts) -> str | None:
    """The MPAN is in this distributor's register."""
    return wording.unknown_point(facts)


@DETAILS.rule("MTR-202", "BSCP501 2.8, 4.2", J2256.NOT_APPOINTED)
@PROVIDER.rule("MAP-202", "BSCP501 2.8, 4.2", J2255.NOT_APPOINTED)
def sender_is_appointed(facts: Facts) -> str | None:
    """The sender is the point's Meter Operator on the date of each change."""
    sender, point = facts.instruction.sender, facts.point
    if not point:
        return f"{sender.mpid} is not the point's Meter Operator." if facts.before else None
    return wording.sentences(
        f"{sender.mpid} is not the point's Meter Operator on {day}"
        for day in facts.days
        if not appointed_by(point, sender, day)
    )


@DETAILS.rule("MTR-203", "BSCP501 4.2", J2256.NOT_APPOINTED, is_additional=True)
@PROVIDER.rule("MAP-203", "BSCP501 4.2", J2255.NOT_APPOINTED, is_additional=True)
def sender_is_a_meter_operator(facts: Facts) -> str | None:
    """MDD lists the sender as a Meter Operator on the date of each change."""
    mpid, role = facts.instruction.sender
    return wording.sentences(
        f"MDD does not list {mpid} as a Meter Operator on {day}"
        for day in facts.days
        if not facts.market.has_role(mpid, role, day)
    )


@DETAILS.rule("MTR-204", "REC Schedule 27 5.2", J2256.MHHS, is_additional=True)
@PROVIDER.rule("MAP-204", "REC Schedule 27 5.2", J2255.MHHS, is_additional=True)
def point_is_legacy(facts: Facts) -> str | None:
    """No date is a day when the point is under MHHS."""
    period = wording.under_mhhs(facts.point, facts.days or facts.instruction.stated_days())
    return period and f"{period} Send the change through the DIP."


@DETAILS.rule("MTR-301", "BSCP501 4.2", J2256.UNKNOWN_PROVIDER, is_additional=True)
@PROVIDER.rule("MAP-301", "BSCP501 4.2", J2255.UNKNOWN_PROVIDER, is_additional=True)
def provider_is_listed(facts: Facts) -> str | None:
    """MDD lists each new Meter Asset Provider on the day that it starts."""
    return wording.sentences(
        f"MDD does not list {mpid} as a Meter Asset Provider on {day}"
        for mpid, day in sorted(facts.draft.providers)
        if not facts.market.has_role(mpid, ASSET_PROVIDER, day)
    )


@DETAILS.rule("MTR-302", "BSCP501 2.10", J2256.UNKNOWN_METER, is_additional=True)
@PROVIDER.rule("MAP-302", "BSCP501 2.10", J2255.UNKNOWN_METER, is_additional=True)
def meter_is_at_the_point(facts: Facts) -> str | None:
    """A meter that is removed, or changes provider, is at the point on that date."""
    absent = facts.draft.absent if facts.point else ()
    return wording.sentences(
        f"Meter {serial} is not at the point on {day}" for serial, day in absent
    )


@DETAILS.rule("MTR-303", "BSCP501 2.10", J2256.TOO_MANY, is_additional=True)
@PROVIDER.rule("MAP-303", "BSCP501 2.10", J2255.TOO_MANY, is_additional=True)
def meters_are_not_too_many(facts: Facts) -> str | None:
    """A point has no more than 500 installations and changes of provider."""
    point, after = facts.point, facts.after
    if point and after and len(after.meters) > max(MOST_ROWS, len(point.meters)):
        return "The point has too many meter records."
    return None


@DETAILS.rule("MTR-501", "BSCP501 3.2A.1", warns=True)
@PROVIDER.rule("MAP-501", "BSCP501 3.2B.1", warns=True)
def instruction_is_prompt(facts: Facts) -> str | None:
    """A change comes within 5 Working Days. A late one is accepted, and marked."""
    due = facts.context.calendar.add(facts.effective_date, WORKING_DAYS_ALLOWED)
    return f"Late: this was due by {due}." if facts.context.today > due else None


@DETAILS.rule("MTR-102", "BSCP501 2.10", J2256.BAD_FORM)
def a_meter_is_named(facts: DetailsFacts) -> str | None:
    """An instruction names at least one meter."""
    sent = facts.instruction
    return None if sent.fitted or sent.removed else "The instruction names no meter."


@DETAILS.rule("MTR-103", "BSCP501 2.10", J2256.CLASH, is_additional=True)
def records_agree(facts: DetailsFacts) -> str | None:
    """No installation is described in two ways, and no meter is removed on two dates."""
    sent = facts.instruction
    counts = Counter((one.serial_number, one.installation_date) for one in set(sent.fitted))
    counts.update((one.serial_number, None) for one in set(sent.removed))
    repeated = sorted(serial for (serial, _), count in counts.items() if serial and count > 1)
    return wording.sentences(f"The records of meter {serial} disagree" for serial in repeated)


@DETAILS.rule("MTR-304", "BSCP501 2.10", J2256.CLASH, is_additional=True)
def meter_is_not_installed_twice(facts: DetailsFacts) -> str | None:
    """A meter is removed before it is installed again."""
    return wording.sentences(
        f"Meter {serial} would be installed while already in place"
        for serial in (facts.draft.overlapping() if facts.point else ())
    )


@DETAILS.rule("MTR-401", "BSCP501 3.2A.1", J2256.BAD_DATE, is_additional=True)
def work_has_been_done(facts: DetailsFacts) -> str | None:
    """No installation or removal is dated in the future."""
    today = facts.context.today
    return wording.sentences(f"{day} is still to come" for day in facts.days if day > today)


@DETAILS.rule("MTR-402", "BSCP501 4.3.5", J2256.DISCONNECTED)
def point_is_not_disconnected(facts: DetailsFacts) -> str | None:
    """No meter is installed after the Disconnection Date. One may still be removed."""
    last_day = facts.point.details.get("disconnection_date") if facts.point else None
    if last_day and any(day > last_day for day in facts.draft.installed):
        return f"The point was disconnected on {last_day}."
    return None
