"""The demo's requests: some served, some rejected, and a queue that is still being worked off."""

from refreshes import contents, intake, resends
from smrs.core import clock
from smrs.gateway import sequences
from smrs.gateway.models import OutboundFile
from smrs.parties.identity import PartyId
from smrs.parties.models import Distributor

# By the Working Days still to come: who asks for Selective Refreshes, and for how many points.
_SELECTIVE = {
    7: {"NDAB:B": 3},
    2: {"NDAA:B": 70, "ALFA:X": 4},
    1: {"BRVO:X": 8, "NDAA:B": 45, "HDAA:A": 2},
}
_FULL = {7: "HDAA:A", 2: "FXTR:X"}
_RESEND = {6: "NDAA:B", 1: "ALFA:X"}


def scene(distributor: Distributor, days_to_come: int) -> None:
    now = clock.now()

    def origin(party: str) -> intake.Origin:
        return intake.Origin(distributor, PartyId.parse(party), "the sandbox market", party)

    for party, count in _SELECTIVE.get(days_to_come, {}).items():
        content = contents.of(distributor, PartyId.parse(party), clock.today())
        own = content.candidates(clock.today())[days_to_come * 50 - 50 :][:count]
        mistyped = [f"{distributor.short_code}12345"] if count < 5 else []
        pasted = "\n".join([*map(str, own), *mistyped])
        if pasted:
            intake.request_selective_refreshes(origin(party), pasted, now=now)
    if asker := _FULL.get(days_to_come):
        intake.request_full_refresh(origin(asker), now=now)
    if asker := _RESEND.get(days_to_come):
        sent = OutboundFile.objects.filter(**sequences.address(distributor, PartyId.parse(asker)))
        numbers = sent.exclude(delivered_at=None).values_list("sequence_number", flat=True)
        named = resends.Naming([number for number in numbers.order_by("-id")[:2] if number])
        intake.request_resend(origin(asker), named, reason="Lost in our own outage", now=now)
