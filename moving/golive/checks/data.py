"""MDD, the register, its parties and their sequence numbers."""

from datetime import timedelta

from mdd import queries as mdd
from mdd import tables
from moving.golive.findings import Subject, Verdict, failed, listed, passed, warned
from smrs.core import db, markup
from smrs.core.errors import counted
from smrs.gateway import sequences
from smrs.parties import identity
from smrs.parties import queries as parties
from smrs.parties.identity import PartyId
from smrs.register import items, reading, rows

RELEASE_WITHIN = timedelta(days=62)  # MDD is published about monthly.
_LOAD = "Load the current release with `smrs mdd load PATH`."


def release(subject: Subject) -> Verdict:
    found, mpid = mdd.current_release(), subject.distributor.mpid
    if not found:
        return failed("No MDD is loaded, so every instruction would be held.", _LOAD)
    if tables.ROLES.name in found.tables:
        market, roles = mdd.market(mpid, found), (identity.DISTRIBUTOR, identity.SMRA)
        if lacks := [role for role in roles if not market.has_role(mpid, role, subject.today)]:
            names = " or as ".join(identity.ROLE_NAMES[role] for role in lacks)
            return failed(
                f"{found} does not list {mpid} as {names}.",
                f"{_LOAD} If that lacks it too, ask BSCCo to add it.",
            )
    said = f"{found} was loaded at {markup.instant(found.loaded_at)}"
    if subject.now - found.loaded_at > RELEASE_WITHIN:
        return warned(f"{said}, over two months ago.", _LOAD)
    return passed(f"{said}.")


def release_tables(subject: Subject) -> Verdict:
    found = mdd.current_release()
    missing = set(mdd.missing_tables(found.tables if found else ()))
    if unwaived := missing.difference(subject.options.waived_mdd_tables):
        return failed(
            f"The rules need tables that are not loaded: {listed(unwaived)}.",
            "Load a release that has them. To run without one, a manager adds it to the setting"
            " waived_mdd_tables.",
        )
    if missing:
        return warned(
            f"The checks that need these waived tables are not made: {listed(missing)}.",
            "Load a release that has them.",
        )
    return passed("Every table that the rules need is loaded.")


def points(subject: Subject) -> Verdict:
    sql = f"SELECT count(*) FROM {rows.POINT_TABLE} WHERE mpan > %s AND mpan <= %s"
    [(count,)] = db.fetch(sql, reading.mpan_range(subject.distributor))
    if not count:
        return warned(
            "The register has no points.",
            "Unless the network is new, load them with `smrs register import FILE`.",
        )
    return passed(f"The register has {counted(count, 'point')}.")


def admitted(subject: Subject) -> Verdict:
    served, named = parties.admitted(subject.distributor), _named(subject)
    if lacking := named - served:
        return failed(
            f"These have points, now or to come, and are not served: {listed(lacking)}.",
            "Admit each under Parties, or with `smrs parties admit PARTY`.",
        )
    if not any(party.role == identity.SUPPLIER for party in served):
        return failed("No supplier is admitted.", "Admit each under Parties.")
    return passed("Every supplier and aggregator with points is admitted.")


def entry_checks(subject: Subject) -> Verdict:
    unchecked = [
        party
        for party in subject.distributor.party_set.all()
        if not party.has_left(subject.today)
        and set(identity.conditions_for(party.role)).difference(party.conditions)
    ]
    if unchecked:
        return warned(
            f"These were admitted on an operator's word: {listed(unchecked)}.",
            "A manager chooses Record the checks on the page of each (BSCP501 2.1).",
        )
    return passed("No party lacks the record of its entry conditions.")


def numbers(subject: Subject) -> Verdict:
    if unknown := sequences.unknown(subject.distributor):
        return failed(
            f"These would be sent nothing, as their last numbers are not known: {listed(unknown)}.",
            "Once the old system has stopped, run `smrs parties sequence PARTY --file N"
            " --instruction N` for each, or `smrs parties new PARTY` if it was never sent a file.",
        )
    return passed("No party's last file and instruction numbers are unknown.")


def _named(subject: Subject) -> set[PartyId]:
    """The suppliers and aggregators of today and later, and of pending switches."""
    within = [*reading.mpan_range(subject.distributor), subject.today]
    current = "point_id > %s AND point_id <= %s AND effective && daterange(%s, NULL)"
    named = set()
    for supplier, aggregator, kind, code in db.fetch(
        "SELECT DISTINCT supplier, data_aggregator, data_aggregator_type, measurement_class"
        f" FROM {rows.ERAS.table} WHERE {current}"
        f" UNION SELECT supplier, NULL, NULL, NULL FROM {rows.REGISTRATIONS.table}"
        f" WHERE standing = 'pending' AND {current}",
        within * 2,
    ):
        if supplier:
            named.add(PartyId(supplier, identity.SUPPLIER))
        if not kind and code in items.MEASUREMENT_CLASSES:
            kind = items.MEASUREMENT_CLASSES[code].agent_type
        if aggregator and kind:
            role = identity.HH_AGGREGATOR if kind == "H" else identity.NHH_AGGREGATOR
            named.add(PartyId(aggregator, role))
    return named
