"""The rules for the distributor's migration of a point, either way."""

from registration.instructions import Migration
from registration.mhhs import site
from registration.processes.migration import ITEMS, Facts
from registration.rules import wording
from registration.rules.book import RuleBook
from smrs.core.working_days import DAY, add_months
from smrs.parties.identity import DISTRIBUTOR
from smrs.register import items
from smrs.register.timeline import OPEN

BOOK = RuleBook(Migration, Facts, "Migration to or from MHHS")
_SOURCE = "REC Schedule 27 3.1.2"


@BOOK.rule("MIG-101", "BSCP501 2.10")
def values_can_be_read(facts: Facts) -> str | None:
    """Each cell is in its proper form, and the MPAN and date are there."""
    return wording.all_unreadable(facts)


@BOOK.rule("MIG-102", _SOURCE, is_additional=True)
def items_go_with_a_migration(facts: Facts) -> str | None:
    """A migration may give the Connection Type, Market Segment and domestic flag and, for a day
    with a supplier, the services and retriever, by MPIDs of four letters. All date from it. A
    reversal gives nothing."""
    sent, allowed = facts.instruction.values, () if facts.is_reverse else ITEMS
    faults = []
    if stray := [name for name in sent if name not in allowed]:
        faults.append(f"This action cannot set: {', '.join(stray)}")
    faults += [
        f"{name} dates from the migration, not from {one.start}"
        for name, one in sent.items()
        if one.start not in (None, facts.effective_date)
    ]
    agents = [name for name in facts.given if name in (*items.SERVICES, "smdr")]
    faults += [
        f"{name} {facts.given[name]} is not four letters, as an MPID on the DIP must be"
        for name in agents
        if not facts.given[name].isalpha()
    ]
    era = facts.after.era_on(facts.effective_date) if facts.after else None
    if agents and era and not facts.supply:
        faults.append(f"The point has no supplier on {facts.effective_date} to appoint agents")
    elif "smdr" in agents and era and era.is_mhhs and not era.value("data_service"):
        faults.append("A retriever needs a Data Service")
    return wording.sentences(faults)


@BOOK.rule("MIG-201", "BSCP501 4.2")
def point_is_the_senders(facts: Facts) -> str | None:
    """The sender is the distributor, and the MPAN is in its register."""
    if facts.instruction.sender != (facts.market.distributor, DISTRIBUTOR):
        return f"{facts.instruction.sender} is not this register's distributor."
    return wording.unknown_point(facts)


@BOOK.rule("MIG-301", _SOURCE, is_additional=True)
def point_is_in_the_other_mode(facts: Facts) -> str | None:
    """The date is on or after the point's last move, which was the other way. The same date
    cancels that move."""
    if not (facts.before and facts.instruction.from_date):
        return None
    start, end = facts.before.mhhs[-1] if facts.before.mhhs else (None, None)
    day = facts.effective_date
    if not facts.is_reverse:
        if end == OPEN:
            return f"The point is already to be under MHHS from {start}."
        return f"The point is under MHHS until {end - DAY}." if end and day < end else None
    if not start or end != OPEN:
        return f"The point is already legacy from {end}." if end else "The point is not under MHHS."
    return f"The point is under MHHS only from {start}." if day < start else None


@BOOK.rule("MIG-302", _SOURCE, is_additional=True)
def date_is_possible(facts: Facts) -> str | None:
    """The date is within the point's life, short of Final Reconciliation, and within a year."""
    point, day, context = facts.before, facts.effective_date, facts.context
    if not point:
        return None
    if day < point.eras[0].start:
        return f"The point did not exist on {day}. It starts on {point.eras[0].start}."
    is_cancelled = any(day in period for period in point.mhhs)
    if day > point.details.get("disconnection_date", OPEN) and not is_cancelled:
        return f"The point's Disconnection Date is {point.details['disconnection_date']}."
    if context.today >= (run := add_months(day, context.options.final_reconciliation_months)):
        return f"Final Reconciliation for {day} was on {run}."
    return f"{day} is more than a year ahead." if day > context.today + 366 * DAY else None


@BOOK.rule("MIG-303", "BSCP501 3.2.1", is_additional=True)
def nothing_in_force_is_voided(facts: Facts) -> str | None:
    """A back-dated move is not earlier than an agent or settlement item that has since begun."""
    day, today = facts.effective_date, facts.context.today
    return wording.sentences(
        f"{items.DATED[name].label} was set from {start}, which is after {day}"
        for name, start in facts.voided
        if day < start <= today
    )


@BOOK.rule("MIG-304", "BSCP501 2.10", is_additional=True)
def history_is_not_overgrown(facts: Facts) -> str | None:
    """A point has changes on no more than 500 different dates."""
    return "The point has changes on too many dates." if facts.is_overgrown() else None


@BOOK.rule("MIG-501", _SOURCE, warns=True, is_additional=True)
def nothing_to_come_is_voided(facts: Facts) -> str | None:
    """Agents and settlement items that the supplier has dated later are void."""
    return wording.sentences(
        f"{items.DATED[name].label} from {start} is void"
        for name, start in facts.voided
        if start > max(facts.context.today, facts.effective_date)
    )


@BOOK.rule("MIG-502", _SOURCE, warns=True, is_additional=True)
def point_has_its_mhhs_data(facts: Facts) -> str | None:
    """An MHHS point has an LLFC, a Connection Type, a Market Segment and a domestic flag. A live
    installation holds its DIP messages until it does."""
    if not facts.after or facts.is_reverse or facts.context.is_sandbox:
        return None
    missing = ", ".join(site.lacks(facts.after))
    return f"The point's DIP messages will wait for: {missing}." if missing else None


@BOOK.rule("MIG-503", "BSCP501 4.3.4", warns=True, alerts=True, is_additional=True)
def legacy_record_is_whole(facts: Facts) -> str | None:
    """A point that goes back has a legacy record to go back to. Otherwise its supplier must send
    one before any aggregator can be told."""
    era = facts.after.era_on(facts.effective_date) if facts.after and facts.is_reverse else None
    if era and era.registration and era.value("energisation_status") and (missing := era.lacks()):
        labels = ", ".join(items.DATED[name].label for name in missing)
        return f"Ask {era.registration.supplier} for a D0205 from {era.start} with: {labels}."
    return None
