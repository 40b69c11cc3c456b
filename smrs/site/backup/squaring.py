"""Squaring a restored database with what had really been sent, and lifting the hold."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from django.db import transaction

from smrs.cases import usecases as cases
from smrs.core import db, markup
from smrs.core.errors import FAULTS_SHOWN, Refused, counted, printable
from smrs.desk import recovery
from smrs.desk.models import Recovery
from smrs.gateway import adoption, collection, delivery, sequences
from smrs.gateway.models import InboundFile, OutboundFile
from smrs.gateway.models import Sequence as Series
from smrs.gateway.sequences import Numbers
from smrs.parties.identity import PartyId
from smrs.parties.models import Distributor
from smrs.site.backup import evidence, matching
from smrs.site.backup.evidence import Folder, Recipient, Went


@dataclass
class Squared:
    done: list[str] = field(default_factory=list)
    losses: list[str] = field(default_factory=list)  # What parties were told, and we do not hold.
    to_do: list[str] = field(default_factory=list)


@transaction.atomic
def square(
    folder: Folder | None,
    numbers: Mapping[Recipient, Numbers] | None,
    *,
    accept_losses: bool = False,
    dry_run: bool = False,
    actor: str,
    now: datetime,
) -> Squared:
    """With neither a folder nor numbers, no flow file went after the backup. Raises `Refused`."""
    db.lock("recovery")
    held = recovery.unsquared()
    if not held:
        raise Refused("Nothing is held, so there is nothing to square.")
    result = Squared()
    if folder:
        _require_processed()
        _take_files(folder.flows, result, actor, now)
    if numbers is not None:
        _take_numbers(numbers, result, actor, is_all=not folder)
    if result.losses and not (accept_losses or dry_run):
        raise Refused(
            "Parties were told things that the register does not explain. Receive again whatever"
            " caused them and run `smrs work`, or go on with --accept-losses:",
            result.losses,
        )
    # Even if no flow file went, an extract may have, and a feed may have been read.
    for follow in recovery.WHEN_SQUARED:
        result.done += follow(folder.names if folder else [], actor)
    result.to_do += [
        "Tell the readers of the change feeds that numbers given after"
        f" {markup.instant(held.restored_to)} are void. The distributor's reads again after"
        f" {held.last_change}. A party reads again from its last entry before that time.",
        "Take a new backup now.",
    ]
    _lift(result, actor, now)
    transaction.set_rollback(dry_run)
    return result


def _require_processed() -> None:
    """Else their notices would come too late to be matched, and go a second time."""
    stored = InboundFile.objects.filter(status=InboundFile.Status.WAITING).count()
    if waiting := stored + len(collection.waiting()):
        raise Refused(f"Run `smrs work` first, to process {counted(waiting, 'inbound file')}.")


def _take_files(flows: Sequence[Went], result: Squared, actor: str, now: datetime) -> None:
    by_recipient = defaultdict(list)
    # File ids rise in the order in which files are made.
    for went in sorted(flows, key=lambda one: one.file.file_id):
        by_recipient[went.file.distributor, went.file.recipient].append(went)
    for (distributor, party), theirs in by_recipient.items():
        sequences.lock(distributor, party)
        taken = (_take_file(went, result, actor, now) for went in theirs)
        if not (files := [file for file in taken if file]):
            continue
        matched = matching.settle(files)
        last = sequences.known(distributor).get(party)
        result.done.append(
            f"{distributor} to {party}: took back {counted(len(files), 'file')}, which held"
            f" {counted(matched.notices, 'waiting notice')}.{_ending(last)}"
        )
        if matched.unexplained:
            names = _some(
                [f"{one.flow} {one.sequence_number or one.file_id}" for one in matched.unexplained]
            )
            points = f" They name {_some(sorted(matched.mpans))}." * bool(matched.mpans)
            result.losses.append(
                f"{distributor} to {party}: no notice explains"
                f" {counted(matched.unexplained.total(), 'instruction')}, in {names}.{points}"
            )


def _take_file(went: Went, result: Squared, actor: str, now: datetime) -> OutboundFile | None:
    """Returns it if the restore had lost it."""
    new, sent_at = went.file, min(went.file.created_at, now)
    distributor, party, number = new.distributor, new.recipient, new.sequence_number
    where = sequences.address(distributor, party)
    same = {"sequence_number": number} if number else {"file_id": new.file_id}
    if kept := OutboundFile.objects.filter(**where, **same).first():
        if not evidence.is_same(went, kept):
            raise Refused(
                f"{printable(went.path.name)} is not the {kept} that this installation made."
                " Is the folder another installation's?"
            )
        if not (kept.delivered_at or kept.is_withheld):
            delivery.record(kept, sent_at)
        return None
    if number:
        last = sequences.known(distributor).get(party, Numbers(0, 0))
        if number <= last.last_file:  # From before this installation.
            return None
        before = Numbers(number - 1, new.first_instruction - 1)
        if before != last:
            _raise(distributor, party, last, before, result, actor)
        series = sequences.lock(distributor, party) or Series(**where)
        series.last_file, series.last_instruction = number, new.last_instruction
        series.is_stale = False
        series.save()
    with went.path.open("rb") as stream:
        file = adoption.adopt(distributor, stream, sent_at=sent_at).file
    # It is our own, so `smrs verify` must replay it, and the service levels count it.
    OutboundFile.objects.filter(pk=file.pk).update(is_adopted=False)
    return file


def _take_numbers(
    given: Mapping[Recipient, Numbers], result: Squared, actor: str, *, is_all: bool
) -> None:
    standing = dict(evidence.standing())
    if is_all and (
        missing := [f"{d} to {party}" for d, party in standing if (d, party) not in given]
    ):
        raise Refused(
            "The table must have every party that has numbers, even if they have not moved."
            " `smrs recovery numbers` prints one to fill in. It lacks:",
            missing,
        )
    for (distributor, party), numbers in given.items():
        last = standing.get((distributor, party))
        if numbers != last:
            _raise(distributor, party, last or Numbers(0, 0), numbers, result, actor)
            result.done.append(f"{distributor} to {party}:{_ending(numbers)}")


def _raise(
    distributor: Distributor,
    party: PartyId,
    old: Numbers,
    new: Numbers,
    result: Squared,
    actor: str,
) -> None:
    """Go on past files of which we have no copy."""
    files, instructions = new.last_file - old.last_file, new.last_instruction - old.last_instruction
    if files < 0 or instructions < files or (instructions and not files):
        raise Refused(
            f"{party} cannot have gone from file {old.last_file} and instruction"
            f" {old.last_instruction} to file {new.last_file} and instruction"
            f" {new.last_instruction}. Numbers only rise, and each file holds an instruction."
        )
    sequences.carry_on_from(distributor, party, **new._asdict(), actor=actor)
    if files:
        span = f"s {old.last_file + 1} to {new.last_file}" if files > 1 else f" {new.last_file}"
        result.to_do.append(
            f"{distributor} to {party}: there is no copy of file{span} to resend. Waiting notices"
            " may repeat what went there, under new numbers. Offer the party a refresh."
        )


def _lift(result: Squared, actor: str, now: datetime) -> None:
    findings = "\n".join([*result.done, *result.losses, *result.to_do])
    Recovery.objects.filter(squared_at=None).update(
        squared_at=now, squared_by=actor, findings=findings
    )
    cases.close_case(Recovery.CASE_KEY, now=now)
    mend = ["Enter those changes again, or refresh those points."] if result.losses else []
    cases.open_case(
        f"after recovery {Recovery.objects.count()}",
        distributor=None,
        title="The restore needs following up",
        detail="\n".join([*result.losses, *mend, *result.to_do]),
        due_at=now,
        now=now,
    )


def _ending(last: Numbers | None) -> str:
    if not last:
        return ""
    return f" Its last numbers are file {last.last_file} and instruction {last.last_instruction}."


def _some(names: Sequence[str]) -> str:
    more = len(names) - FAULTS_SHOWN
    return ", ".join(names[:FAULTS_SHOWN]) + (f" and {more:,} more" if more > 0 else "")
