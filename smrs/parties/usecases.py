import secrets
from collections.abc import Callable, Iterable
from datetime import datetime

from django.db import transaction
from django.db.models import Q

from smrs.core.errors import Refused
from smrs.parties import queries
from smrs.parties.identity import DISTRIBUTOR, PartyId
from smrs.parties.models import ApiKey, Distributor, Party

# Each takes an MPID and a distributor id, and returns what is wrong. Higher apps add them.
DISTRIBUTOR_CHECKS: list[Callable[[str, str], str | None]] = []


@transaction.atomic
def add_distributor(mpid: str, short_code: str, *, now: datetime) -> Distributor:
    for other in Distributor.objects.filter(Q(mpid=mpid) ^ Q(short_code=short_code)):
        raise Refused(f"{other.mpid} is already here with distributor id {other.short_code}.")
    distributor, is_new = Distributor.objects.get_or_create(mpid=mpid, short_code=short_code)
    for check in DISTRIBUTOR_CHECKS if is_new else ():
        if problem := check(mpid, short_code):
            raise Refused(problem)
    admit(distributor, [PartyId(mpid, DISTRIBUTOR)], now=now)
    return distributor


@transaction.atomic
def admit(distributor: Distributor, parties: Iterable[PartyId], *, now: datetime) -> list[PartyId]:
    """Let parties use the service. Returns those that could not before."""
    newcomers = sorted(set(parties) - queries.admitted(distributor))
    for mpid, role in newcomers:
        Party.objects.get_or_create(
            distributor=distributor, mpid=mpid, role=role, defaults={"admitted_at": now}
        )
    return newcomers


def issue_key(distributor: Distributor, party_id: PartyId, *, now: datetime) -> str:
    """Make a key for an admitted party. This is the only time that it can be read."""
    party = _admitted(distributor, party_id)
    key = f"smrs_{secrets.token_urlsafe(32)}"
    ApiKey.objects.create(party=party, prefix=key[:12], digest=queries.digest(key), created_at=now)
    return key


@transaction.atomic
def revoke_keys(distributor: Distributor, party_id: PartyId, *, now: datetime) -> int:
    keys = list(_admitted(distributor, party_id).keys.filter(revoked_at=None))
    for key in keys:
        key.revoked_at = now
        key.save()
    return len(keys)


def _admitted(distributor: Distributor, party_id: PartyId) -> Party:
    party = Party.objects.filter(distributor=distributor, **party_id._asdict()).first()
    if not party:
        raise Refused(f"{party_id} is not admitted. Run `smrs parties admit {party_id}` first.")
    return party
