"""What the API tells a sender whose instruction strays onto another's point or days (OPS-07).

A flow's reason codes say whether a point exists, and whether a later supplier follows. The API
says neither. Staff still see the real reasons.
"""

from collections.abc import Sequence

from registration.instructions import Action
from registration.processes import (
    dcc,
    distributor,
    green_deal,
    meters,
    migration,
    related,
    supplier,
)
from registration.processes.base import BaseFacts
from registration.response_codes import J1812, J2240, J2255, J2256
from registration.rules.book import Finding

NO_SUCH_POINT = "You have no such point."


def told(facts: BaseFacts, reasons: Sequence[Finding]) -> list[Finding] | None:
    """The reasons to give in place of a rejection's own, or None if those may be given."""
    if isinstance(facts, related.Facts):
        return _of_related(facts, reasons)
    if not facts.instruction.mpan:
        return None
    match facts:
        case supplier.Facts():
            return _of_supplier(facts, reasons)
        case meters.Facts():
            return _of_meters(facts, reasons)
        case green_deal.Facts(point=None, is_from_gdcc=False):
            return [Finding(J1812.NOT_GDCC, NO_SUCH_POINT, "GRN-201")]
        # These three serve every point, so they may know which exist.
        case green_deal.Facts(point=None):
            return [Finding(J1812.UNKNOWN_MPAN, NO_SUCH_POINT, "GRN-202")]
        case dcc.Facts(before=None, is_from_dcc=True):
            return [Finding("3", NO_SUCH_POINT, "DCC-202")]
        case distributor.Facts(before=None) if facts.action not in (Action.CREATE, None):
            return [Finding("DIS-202", NO_SUCH_POINT, "DIS-202")]
        case migration.Facts(before=None):
            return [Finding("MIG-201", NO_SUCH_POINT, "MIG-201")]
    return None


def _only(reasons: Sequence[Finding], *rules: str) -> list[Finding]:
    return [one for one in reasons if one.rule in rules]


def _of_supplier(facts: supplier.Facts, reasons: Sequence[Finding]) -> list[Finding] | None:
    if not facts.registration:
        return _only(reasons, "SUP-207") or [Finding("20", NO_SUCH_POINT, "SUP-205")]
    # Past its own last day, any other rule may have looked at the next supplier's data.
    return _only(reasons, "SUP-101", "SUP-205") if _only(reasons, "SUP-205") else None


def _of_meters(facts: meters.Facts, reasons: Sequence[Finding]) -> list[Finding] | None:
    is_details = isinstance(facts, meters.DetailsFacts)
    code, rule = (
        (J2256.NOT_APPOINTED, "MTR-202") if is_details else (J2255.NOT_APPOINTED, "MAP-202")
    )
    if not facts.point:
        return [Finding(code, NO_SUCH_POINT, rule)]
    if _only(reasons, rule):  # Its own words may name a day of another operator's work.
        mpid = facts.instruction.sender.mpid
        message = f"{mpid} is not the point's Meter Operator on every day that this would change."
        return [Finding(code, message, rule)]
    return None


def _of_related(facts: related.Facts, reasons: Sequence[Finding]) -> list[Finding] | None:
    telling, sent = _only(reasons, "REL-201", "REL-203"), facts.instruction
    if sent.mpan and not facts.primary and (telling or not facts.own):
        return [Finding(J2240.NOT_SUPPLIER, NO_SUCH_POINT, "REL-203")]
    if not telling:
        return None
    others = ", ".join(mpan for mpan in facts.wishes if mpan not in facts.own)
    message = f"{sent.sender.mpid} is not the supplier of {others}."
    rest = [one for one in reasons if one not in telling]
    return [Finding(J2240.NOT_SUPPLIER, message, "REL-203"), *rest]
