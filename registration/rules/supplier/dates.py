"""Rules on when a change takes effect."""

from datetime import date

from registration.processes.supplier import Facts
from registration.rules import reasons
from registration.rules.supplier.book import BOOK
from smrs.core.working_days import add_months
from smrs.register import items

rule = BOOK.rule

_AMEND = "Ask for a manual amendment (BSCP603)."


def _final_reconciliation(facts: Facts, name: str) -> date | None:
    change = facts.changes.get(name)
    months = facts.context.options.final_reconciliation_months
    return add_months(change.start, months) if change else None


@rule("SUP-501", "BSCP501 4.3.2", reasons.FOR_DATE, rejects_by_setting="date_before_supply_start")
def date_is_within_the_registration(facts: Facts, name: str) -> str | None:
    """A date before the Supply Start Date is moved to it."""
    if name in facts.proposed:
        sent, used = facts.instruction.values[name].start, facts.proposed[name].start
        if sent != used:
            label = items.DATED[name].label
            return (
                f"{label} cannot start on {sent}. Its earliest date is {used}, the start of supply."
            )
    return None


@rule("SUP-502", "BSCP501 3.3.1", reasons.FOR_DATE)
def date_is_not_before_the_current_value(facts: Facts, name: str) -> str | None:
    """A change is not dated before the start of the value now in force. One with the same date
    corrects it."""
    if facts.before and facts.registration and (change := facts.changes.get(name)):
        for held in reversed(facts.before.values_in(name, facts.registration)):
            is_later = change.start < held.start <= facts.context.today
            if is_later and not facts.before.is_mhhs(held.start):
                return (
                    f"{items.DATED[name].label} from {change.start} is earlier than the value now"
                    f" in force, from {held.start}. {_AMEND}"
                )
    return None


@rule("SUP-503", "BSCP501 4.3.2", reasons.FOR_DATE)
def date_is_short_of_final_reconciliation(facts: Facts, name: str) -> str | None:
    """A change arrives before the day of Final Reconciliation for its date, 14 months after it."""
    run = _final_reconciliation(facts, name)
    if run and facts.context.today >= run:
        return (
            f"{items.DATED[name].label} from {facts.changes[name].start} is too late:"
            f" Final Reconciliation for that day was on {run}. {_AMEND}"
        )
    return None


@rule("SUP-504", "BSCP501 3.3.3", reasons.FOR_DATE, rejects_by_setting="near_final_reconciliation")
def date_is_not_near_final_reconciliation(facts: Facts, name: str) -> str | None:
    """A change arrives before the last 5 Working Days ahead of that run."""
    run = _final_reconciliation(facts, name)
    if run and facts.context.calendar.add(run, -5) <= facts.context.today < run:
        return (
            f"{items.DATED[name].label} from {facts.changes[name].start} comes within 5 Working"
            f" Days of Final Reconciliation for that day, on {run}."
        )
    return None


@rule("SUP-505", "BSCP501 3.3.1", warns=True)
def change_is_prompt(facts: Facts) -> str | None:
    """A change arrives within 5 Working Days of its date. A late one is accepted, and marked."""
    if facts.changes:
        first = min(change.start for change in facts.changes.values())
        due = facts.context.calendar.add(first, 5)
        if facts.context.today > due:
            return f"Late: a change from {first} was due by {due}."
    return None


@rule("SUP-506", "BSCP501 2.10", "48", is_additional=True)
def history_is_not_overgrown(facts: Facts) -> str | None:
    """A point has changes on no more than 500 different dates."""
    return "The point has changes on too many dates." if facts.is_overgrown() else None
