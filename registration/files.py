"""Working through a stored D0205, a chunk to a transaction, so that it can resume anywhere."""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice

from django.db import transaction

from mdd import queries as mdd
from registration import processor
from registration.channels import d0205
from registration.context import Context
from registration.decide import Decision, Verdict
from registration.models import Hold
from smrs.cases import usecases as cases
from smrs.core import clock, db
from smrs.core.errors import counted
from smrs.core.progress import Progress
from smrs.gateway import blobs, outbox
from smrs.gateway.flows import reader
from smrs.gateway.flows.reader import Record
from smrs.gateway.messages import Message
from smrs.gateway.models import InboundFile
from smrs.register.store import Cause

CHUNK_SIZE = 1000


def process(file: InboundFile, progress: Progress) -> bool:
    """The gateway's handler. Returns whether there was anything to do."""
    conditions = _conditions(_context(file))
    if file.status == InboundFile.Status.HELD and file.held_under == conditions:
        return False
    if file.held:
        _retry_holds(file)
    done = file.accepted + file.rejected + file.held
    for chunk in db.chunks(
        islice(instruction_records(blobs.lines(file.blob_id)), done, None), CHUNK_SIZE
    ):
        _process_chunk(file, chunk, [])
        done += len(chunk)
        progress(f"Processing {file.name}", done, file.received)
    _finish(file, conditions)
    return True


def instruction_records(lines: Iterable[str]) -> Iterator[Record]:
    return (record for record in reader.read(lines)[1] if record.group.id == d0205.GROUP)


def replies_to(
    file: InboundFile, records: Sequence[Record]
) -> Callable[[Decision], Sequence[Message]]:
    by_line = {record.line: record for record in records}

    def replies(decision: Decision) -> Sequence[Message]:
        if decision.verdict is not Verdict.REJECTED:
            return ()
        record, reasons = by_line[decision.instruction.line or 0], decision.findings.reasons
        return [
            d0205.rejection(record, file.sender, (one.code for one in reasons), file.receipt_day)
        ]

    return replies


def confirmations(file: InboundFile, lines: Iterable[str]) -> list[Message]:
    file_id = file.file_id or d0205.stand_in_file_id(next(reader.read(lines)[1]))
    return d0205.confirmations(file.sender, file_id, file.accepted, file.rejected, file.receipt_day)


def waiting_points(
    file: InboundFile, mpans: Iterable[str | None], *, before: Hold | None = None
) -> set[str]:
    """Those of these points for which the same sender has an earlier instruction on hold."""
    holds = Hold.objects.filter(
        mpan__any=db.numbers(filter(None, mpans)),
        file__sender_mpid=file.sender_mpid,
        file__sender_role=file.sender_role,
        file__distributor=file.distributor_id,
    )
    earlier = holds.filter(pk__lt=before.pk) if before else holds
    return {str(mpan) for mpan in earlier.values_list("mpan", flat=True)}


def _context(file: InboundFile) -> Context:
    assert file.distributor, "Only a refused file has no distributor."
    return processor.gather(file.distributor, arrived_at=file.arrived_at, now=clock.now())


def _conditions(context: Context) -> str:
    return hashlib.sha256(f"{context.market.digest} {context.options}".encode()).hexdigest()


def _retry_holds(file: InboundFile) -> None:
    records, line = instruction_records(blobs.lines(file.blob_id)), 0
    while holds := list(file.holds.filter(line__gt=line).order_by("line")[:CHUNK_SIZE]):
        chunk = [next(one for one in records if one.line == hold.line) for hold in holds]
        _process_chunk(file, chunk, holds)
        line = holds[-1].line


@transaction.atomic
def _process_chunk(file: InboundFile, records: Sequence[Record], holds: Sequence[Hold]) -> None:
    """`holds` are these records' own, if they have been here before."""
    assert file.distributor
    instructions = [d0205.instruction(record, file.sender) for record in records]
    decisions = processor.process(
        file.distributor,
        instructions,
        _context(file),
        Cause(str(file.sender), d0205.AUTHORITY),
        file=file,
        waiting=waiting_points(
            file, (one.mpan for one in instructions), before=next(iter(holds), None)
        ),
        replies=replies_to(file, records),
    )
    held = {
        one.instruction.line: one.instruction for one in decisions if one.verdict is Verdict.HELD
    }
    if holds:
        Hold.objects.filter(pk__in=[hold.pk for hold in holds if hold.line not in held]).delete()
    else:
        lines = (db.line(file.pk, one.line, one.number, one.mpan) for one in held.values())
        db.copy(Hold._meta.db_table, ("file_id", "line", "number", "mpan"), lines)
    counts = Counter(decision.verdict for decision in decisions)
    file.accepted += counts[Verdict.ACCEPTED]
    file.rejected += counts[Verdict.REJECTED]
    file.held += len(held) - len(holds)
    file.save(update_fields=["accepted", "rejected", "held"])


@transaction.atomic
def _finish(file: InboundFile, conditions: str) -> None:
    assert file.distributor
    now, key = clock.now(), f"held file {file.pk}"
    if file.held:
        file.status, file.held_under = InboundFile.Status.HELD, conditions
        context = _context(file)
        cases.open_case(
            key,
            distributor=file.distributor,
            title=f"{file}: {counted(file.held, 'instruction')} held for want of MDD",
            detail=why_held(context),
            due_at=context.calendar.deadline(file.receipt_day),
            now=now,
        )
    else:
        file.status, file.processed_at = InboundFile.Status.PROCESSED, now
        entries = [outbox.Entry(one) for one in confirmations(file, blobs.lines(file.blob_id))]
        outbox.add(file.distributor, entries, receipt_day=file.receipt_day, inbound_file=file)
        cases.close_case(key, now=now)
    file.save(update_fields=["status", "held_under", "processed_at"])


def why_held(context: Context) -> str:
    if context.market.release is None:
        return "No MDD is loaded. Load a release with `smrs mdd load`."
    missing = ",".join(mdd.missing_tables(context.market.periods))
    return (
        f"MDD {context.market.release} lacks {missing}. Load a release that has it, or have a"
        f" manager run `smrs settings set waived_mdd_tables {missing} --reason TEXT`."
    )
