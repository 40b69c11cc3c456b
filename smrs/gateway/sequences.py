"""Each recipient's file and instruction numbers (BSCP501 2.6.4)."""

from contextlib import AbstractContextManager
from typing import NamedTuple

from django.db import transaction

from smrs.core import clock, db, queries
from smrs.core.errors import Refused
from smrs.gateway.models import OutboundFile, Sequence, SequenceStart
from smrs.parties import queries as parties
from smrs.parties.identity import AGGREGATORS, NON_CORE, SUPPLIER, PartyId
from smrs.parties.models import Distributor

HIGHEST_START = 10**12 - 10**9  # Leaves room within the flows' twelve digits.


class Numbers(NamedTuple):
    last_file: int
    last_instruction: int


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


def known(distributor: Distributor) -> dict[PartyId, Numbers]:
    """The last numbers of each recipient that has them."""
    current = Sequence.objects.filter(distributor=distributor, is_stale=False)
    return {one.recipient: Numbers(one.last_file, one.last_instruction) for one in current}


def are_used_for(party: PartyId) -> bool:
    """Whether it is sent numbered files. The Green Deal database's D0340 has no numbers."""
    if party.role != NON_CORE:
        return party.role in (SUPPLIER, *AGGREGATORS)
    options = queries.options_on(clock.london_date(clock.now()))
    return party.mpid != options.gdcc_mpid or party.mpid == options.dcc_mpid


def unknown(distributor: Distributor) -> list[PartyId]:
    """The served parties that are sent numbered files, and are neither numbered nor called new."""
    lacking = parties.admitted(distributor).difference(known(distributor))
    return sorted(filter(are_used_for, lacking))


def declare_new(distributor: Distributor, party: PartyId, *, actor: str) -> bool:
    """Say that nobody has ever sent it a file. Returns whether that is news."""
    return set_last(distributor, party, last_file=0, last_instruction=0, actor=actor)


@transaction.atomic
def set_last(
    distributor: Distributor, party: PartyId, *, last_file: int, last_instruction: int, actor: str
) -> bool:
    """As `carry_on_from`, but harmless to repeat. Returns whether anything changed."""
    sequence, numbers = _up_to_date(distributor, party), (last_file, last_instruction)
    starts = SequenceStart.objects.filter(**address(distributor, party)).order_by("id")
    if sequence and not sequence.is_stale:
        last_set = starts.values_list("last_file", "last_instruction").last()
        if numbers in ((sequence.last_file, sequence.last_instruction), last_set):
            return False
    carry_on_from(
        distributor, party, last_file=last_file, last_instruction=last_instruction, actor=actor
    )
    return True


@transaction.atomic
def carry_on_from(
    distributor: Distributor, party: PartyId, *, last_file: int, last_instruction: int, actor: str
) -> None:
    """Record the last numbers that an earlier system sent. Once we have sent, they only rise."""
    if not all(0 <= one <= HIGHEST_START for one in (last_file, last_instruction)):
        raise Refused(f"{party}'s last numbers must be from 0 to {HIGHEST_START:,}.")
    where = address(distributor, party)
    sequence = _up_to_date(distributor, party) or Sequence(**where)
    numbered = OutboundFile.objects.filter(**where, sequence_number__isnull=False)
    if numbered.filter(is_adopted=False).exists():
        least = Numbers(sequence.last_file, sequence.last_instruction)
    else:
        end = numbered.order_by("sequence_number").last()
        least = Numbers(end.sequence_number or 0, end.last_instruction) if end else Numbers(0, 0)
    if last_file < least.last_file or last_instruction < least.last_instruction:
        raise Refused(
            f"{party} has already been sent file {least.last_file} and instruction"
            f" {least.last_instruction}. A number is never used twice."
        )
    sequence.last_file, sequence.last_instruction = last_file, last_instruction
    sequence.is_stale = False
    sequence.save()
    SequenceStart.objects.create(
        **where, last_file=last_file, last_instruction=last_instruction, set_by=actor
    )


def _up_to_date(distributor: Distributor, party: PartyId) -> Sequence | None:
    """Lock it. In shadow, first withhold what waits, lest that make the new numbers look stale."""
    from smrs.gateway import filing  # It imports this module.

    lock(distributor, party)
    if parties.is_in_shadow(distributor):
        filing.withhold_waiting(distributor, party)
    return Sequence.objects.filter(**address(distributor, party)).first()
