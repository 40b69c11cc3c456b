"""Rules on single codes: is each one valid on the day that it takes effect?"""

from mdd.market import NotLoaded
from registration import codes
from registration.processes.supplier import Facts
from registration.rules import reasons
from registration.rules.supplier.book import BOOK
from smrs.register import items

rule = BOOK.rule

_MAY_GO_STALE = ("gsp_group", "llfc", *items.PROFILE, *items.AGENTS)


def _problem(facts: Facts, name: str, role: str = "") -> str | None:
    value = facts.proposed[name].value if name in facts.proposed else None
    if not value:
        return None
    day = facts.day_of(name)
    problem = codes.problem(facts.market, name, value, day, role)
    if not problem:
        return None
    return f"{problem} on {day}." if problem.startswith("MDD") else f"{problem}."


@rule(
    "SUP-301",
    "BSCP501 4.2",
    reasons.for_values("energisation_status", "measurement_class", *items.PROFILE),
)
def settlement_codes_are_valid(facts: Facts, name: str) -> str | None:
    """Energisation Status, Measurement Class, Profile Class and SSC are valid on their dates."""
    return _problem(facts, name)


@rule("SUP-302", "BSCP501 4.2", reasons.for_values("data_aggregator", "data_collector"))
def data_agents_are_listed(facts: Facts, name: str) -> str | None:
    """MDD lists the Data Aggregator and Data Collector, in the type sent, on their dates."""
    qualifier = facts.proposed[name].qualifier if name in facts.proposed else None
    if qualifier in items.AGENT_TYPES:
        kind = items.MeasurementClass("", half_hourly=qualifier == "H")
        return _problem(facts, name, items.role_of(name, kind))
    return _problem_in_every_role(facts, name)


@rule("SUP-303", "BSCP501 4.2", reasons.for_values("meter_operator"))
def meter_operator_is_listed(facts: Facts, name: str) -> str | None:
    """On its date, MDD lists the Meter Operator as one, or as an unmetered supply's agent."""
    return _problem_in_every_role(facts, name)


def _problem_in_every_role(facts: Facts, name: str) -> str | None:
    first, *others = items.roles_of(name)
    problem = _problem(facts, name, first)
    return problem if problem and all(_problem(facts, name, role) for role in others) else None


@rule("SUP-304", "BSCP501 4.1", reasons.for_values("smso"), is_additional=True)
def smart_metering_operator_is_listed(facts: Facts, name: str) -> str | None:
    """MDD lists the Smart Metering System Operator on its date."""
    return _problem(facts, name)


@rule(
    "SUP-305",
    "BSCP501 4.1",
    reasons.for_values("mtc"),
    rejects_by_setting="unknown_mtc",
    is_additional=True,
)
def mtc_is_listed(facts: Facts, name: str) -> str | None:
    """MDD lists the Meter Timeswitch Code for this distributor on its date."""
    return _problem(facts, name)


@rule("SUP-306", "BSCP501 4.1", reasons.for_values("ihd_status"), warns=True, is_additional=True)
def ihd_status_is_known(facts: Facts, name: str) -> str | None:
    """The In-Home Display status is I, D, E or F. Other codes may exist, so they are accepted."""
    value = facts.proposed[name].value if name in facts.proposed else None
    if value and value not in items.IHD_STATUSES:
        return f"In-Home Display status {value} is not one that we know."
    return None


@rule("SUP-307", "BSCP501 4.2", warns=True)
def other_codes_are_still_valid(facts: Facts) -> str | None:
    """The codes that the instruction leaves alone, the LLFC and GSP Group too, are still valid."""
    if not facts.altered:
        return None
    era, problems = facts.altered[0][0], []
    for name in _MAY_GO_STALE:
        try:
            if name not in facts.proposed:
                problems.append(codes.problem_in(facts.market, era, name, era.start))
        except NotLoaded:
            continue  # The other codes can still be checked, and this one was not sent.
    return " ".join(f"{problem} on {era.start}." for problem in problems if problem) or None
