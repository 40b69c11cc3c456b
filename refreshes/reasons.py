"""Why a request is rejected. The codes are published, so never change one."""

from datetime import date

from smrs.core.errors import quoted
from smrs.parties.identity import SUPPLIER, PartyId

Reason = dict[str, str]


def _reason(code: str, message: str) -> Reason:
    return {"code": code, "message": message}


def wrong_role(party: PartyId) -> Reason:
    return _reason("wrong-role", f"Only a supplier or a Data Aggregator may ask, not {party}.")


def not_admitted(party: PartyId) -> Reason:
    return _reason("not-admitted", f"{party} is not admitted to this service.")


def bad_mpan(text: str, cause: object) -> Reason:
    return _reason("bad-mpan", f"{quoted(text)} {cause}.")


def not_your_point(party: PartyId, mpan: str, since: date | None = None) -> Reason:
    """The same words whether the point is another's or does not exist."""
    held = "Registration" if party.role == SUPPLIER else "appointment"
    when = f" on or after {since}" if since else ""
    return _reason("not-your-point", f"This register has no {held} of {party} at {mpan}{when}.")


def incomplete(mpan: str) -> Reason:
    return _reason(
        "incomplete-point",
        f"The record of {mpan} lacks data that a D0209 must carry. It will be sent once its"
        " supplier or the distributor has completed it.",
    )


def no_points(party: PartyId, since: date) -> Reason:
    return _reason(
        "no-points", f"This register has no Registration of {party} on or after {since}."
    )


def period_ahead(from_date: date) -> Reason:
    return _reason("bad-period", f"A refresh cannot start on {from_date}, which is still to come.")


def period_too_short(latest: date) -> Reason:
    return _reason(
        "bad-period",
        "A refresh that the PAB or BSCCo ordered must cover every day short of Final"
        f" Reconciliation, so it must start by {latest}.",
    )


def not_directable() -> Reason:
    return _reason("wrong-role", "The PAB or BSCCo orders a refresh only of an NHH aggregator.")


def no_reason() -> Reason:
    return _reason("no-reason", "A Resend request must give its reason.")


def no_file_named() -> Reason:
    return _reason("no-file", "Name the files, by sequence number, file id or date.")


def not_your_file(party: PartyId, naming: str) -> Reason:
    """The same words whether the file is another's or does not exist."""
    return _reason("not-your-file", f"No file {naming} has been sent to {party}.")


def too_old(naming: str, sent_on: date, days: int) -> Reason:
    return _reason(
        "too-old", f"File {naming} was sent on {sent_on}, over {days} days before the request."
    )
