"""The keys and certificates that the variables name. Each function raises `Refused`."""

from datetime import UTC, datetime
from pathlib import Path

from smrs.core import clock, queries
from smrs.core.errors import BadValue, Refused
from smrs.gateway.dip import signing, variables
from smrs.parties.models import Distributor

ANY_SIGNER = "*"


def own_key(distributor: Distributor) -> str:
    """Empty if it uses the installation's."""
    return variables.text(f"API_KEY_{distributor.mpid}")


def api_key(distributor: Distributor) -> str:
    key = own_key(distributor) or variables.text("API_KEY")
    if not (key and key.isascii() and key.isprintable()):
        raise Refused("SMRS_DIP_API_KEY is not set, or is not plain text.")
    return key


def signer() -> signing.Signer:
    """With no certificate of its own for signing, the client certificate serves."""
    kind = "SIGNING_" if variables.text("SIGNING_CERT") else ""
    certificate = _contents(f"{kind}CERT")
    key = _contents(f"{kind}KEY") if variables.text(f"{kind}KEY") else certificate
    try:
        return signing.Signer.load(certificate, key)
    except BadValue as error:
        raise Refused(f"The pair SMRS_DIP_{kind}CERT and SMRS_DIP_{kind}KEY {error}.") from None


def trust() -> signing.Trust:
    try:
        roots = signing.certificates(_contents("ROOTS"))
    except BadValue as error:
        raise Refused(f"SMRS_DIP_ROOTS {error}.") from None
    if all(root.not_valid_after_utc < min(clocks()) for root in roots):
        raise Refused("Every certificate in SMRS_DIP_ROOTS has expired.")
    return signing.Trust(roots, variables.skew(), _signers())


def _signers() -> list[str]:
    """The roots may vouch for every participant, any of which could deliver in another's name."""
    names = [name.strip() for name in variables.text("SIGNERS").split(",") if name.strip()]
    if not (names or queries.is_sandbox()):
        raise Refused(
            "SMRS_DIP_SIGNERS is not set. Give the common name of the DIP's certificate,"
            f" or {ANY_SIGNER} for any certificate under the roots."
        )
    return [] if names == [ANY_SIGNER] else names


def clocks() -> set[datetime]:
    """A sandbox's clock may be standing, and its caller's running."""
    return {clock.now(), datetime.now(UTC)}


def _contents(name: str) -> bytes:
    if not variables.text(name):
        raise Refused(f"SMRS_DIP_{name} is not set.")
    try:
        return Path(variables.text(name)).read_bytes()
    except OSError as error:
        raise Refused(f"SMRS_DIP_{name} cannot be read: {error.strerror}.") from None
