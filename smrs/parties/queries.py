import hashlib

from smrs.core.errors import Refused
from smrs.parties.identity import PartyId
from smrs.parties.models import ApiKey, Distributor, Party


def distributor(mpid: str | None = None) -> Distributor:
    """The named distributor, or the only one. Raises `Refused` rather than guess."""
    served = {one.mpid: one for one in Distributor.objects.all()}
    if mpid in served:
        return served[mpid]
    if not mpid and len(served) == 1:
        return served.popitem()[1]
    cause = f"{mpid} is not served here" if mpid else "Choose a distributor with --distributor"
    raise Refused(f"{cause}. This installation serves {', '.join(served)}.")


def admitted(distributor: Distributor) -> frozenset[PartyId]:
    rows = Party.objects.filter(distributor=distributor).values_list("mpid", "role")
    return frozenset(PartyId(*row) for row in rows)


def digest(key: str) -> str:
    # A key is 256 random bits, so a slow password hash would add nothing.
    return hashlib.sha256(key.encode()).hexdigest()


def party_with_key(key: str) -> Party | None:
    keys = ApiKey.objects.select_related("party__distributor")
    found = keys.filter(digest=digest(key), revoked_at=None).first()
    return found.party if found else None
