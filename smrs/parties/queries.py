import hashlib

from django.db.models import Exists, OuterRef, Q, QuerySet

from smrs.core import clock
from smrs.core.errors import Refused
from smrs.parties.identity import PartyId
from smrs.parties.models import Distributor, Party, ShadowRun


def distributor(mpid: str | None = None) -> Distributor:
    """The named distributor, or the only one. Raises `Refused` rather than guess."""
    served = {one.mpid: one for one in Distributor.objects.all()}
    if mpid in served:
        return served[mpid]
    if not mpid and len(served) == 1:
        return served.popitem()[1]
    cause = f"{mpid} is not served here" if mpid else "Choose a distributor with --distributor"
    raise Refused(f"{cause}. This installation serves {', '.join(served)}.")


def is_in_shadow(distributor: Distributor) -> bool:
    """Whether its service must send nothing to anyone."""
    return ShadowRun.objects.filter(distributor=distributor, left_at=None).exists()


def shadowed() -> set[int]:
    """The ids of the distributors that are in shadow mode."""
    return set(ShadowRun.objects.filter(left_at=None).values_list("distributor", flat=True))


def in_shadow_at(instant: str) -> Q:
    """A filter for the records whose distributor was in shadow mode at the time in this field."""
    runs = ShadowRun.objects.filter(
        Q(left_at=None) | Q(left_at__gt=OuterRef(instant)),
        distributor=OuterRef("distributor"),
        entered_at__lte=OuterRef(instant),
    )
    return Q(Exists(runs))


def sending() -> QuerySet[Distributor]:
    """The distributors that are not in shadow mode."""
    in_shadow = ShadowRun.objects.filter(left_at=None).values("distributor")
    return Distributor.objects.exclude(pk__in=in_shadow)


def admitted(distributor: Distributor) -> frozenset[PartyId]:
    """Those that are served today."""
    return frozenset(party for party, is_served in standing(distributor).items() if is_served)


def standing(distributor: Distributor) -> dict[PartyId, bool]:
    """Every party ever admitted, and whether it is still served."""
    rows = Party.objects.filter(distributor=distributor).values_list("mpid", "role", "leaving_date")
    today = clock.today()
    return {PartyId(mpid, role): not leaves or today < leaves for mpid, role, leaves in rows}


def party(distributor: Distributor, party_id: PartyId) -> Party:
    """Raises `Refused` if it was never admitted."""
    found = Party.objects.filter(distributor=distributor, **party_id._asdict()).first()
    if not found:
        raise Refused(
            f"{party_id} is not admitted. Admit it under Parties, or with"
            f" `smrs parties admit {party_id}`."
        )
    return found


def digest(key: str) -> str:
    # A key is 256 random bits, so a slow password hash would add nothing.
    return hashlib.sha256(key.encode()).hexdigest()
