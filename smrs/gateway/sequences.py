"""Each recipient's file and instruction numbers (BSCP501 2.6.4)."""

from contextlib import AbstractContextManager

from django.db import transaction

from smrs.core import db
from smrs.core.errors import Refused
from smrs.gateway.models import OutboundFile, Sequence, SequenceStart
from smrs.parties.identity import PartyId
from smrs.parties.models import Distributor

HIGHEST_START = 10**12 - 10**9  # Leaves room within the flows' twelve digits.


def address(distributor: Distributor, party: PartyId) -> dict[str, object]:
    """The filter or fields for a row of one distributor's, for one party."""
    return {"distributor": distributor, "recipient_mpid": party.mpid, "recipient_role": party.role}


def lock(distributor: Distributor, party: PartyId) -> Sequence | None:
    """Take the right to use a recipient's numbers, until the transaction ends."""
    db.lock(_lock_name(distributor, party))
    return Sequence.objects.filter(**address(distributor, party)).first()


def claim(distributor: Distributor, party: PartyId, *, wait: bool) -> AbstractContextManager[bool]:
    """The same right, taken before a transaction so that its snapshot is not older than it."""
    return db.claim(_lock_name(distributor, party), wait=wait)


def _lock_name(distributor: Distributor, party: PartyId) -> str:
    return f"sequence {distributor.pk} {party}"


@transaction.atomic
def carry_on_from(
    distributor: Distributor, party: PartyId, *, last_file: int, last_instruction: int, actor: str
) -> None:
    """Record the last numbers that an earlier system sent. Once we have sent, they only rise."""
    where = address(distributor, party)
    sequence = lock(distributor, party) or Sequence(**where)
    goes_back = last_file < sequence.last_file or last_instruction < sequence.last_instruction
    if goes_back and OutboundFile.objects.filter(**where, sequence_number__isnull=False).exists():
        raise Refused(
            f"{party} has already been sent file {sequence.last_file} and instruction"
            f" {sequence.last_instruction}. A number is never used twice."
        )
    sequence.last_file, sequence.last_instruction = last_file, last_instruction
    sequence.save()
    SequenceStart.objects.create(
        **where, last_file=last_file, last_instruction=last_instruction, set_by=actor
    )
