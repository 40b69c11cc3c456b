"""A dry run of a file: the same decisions and messages, with nothing locked or saved."""

import pickle
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import IO

from registration import files, processor
from registration.channels import d0205
from registration.decide import Decision, Verdict, decide_all
from smrs.core import clock, db, text
from smrs.gateway.messages import Message
from smrs.gateway.models import InboundFile
from smrs.register import reading
from smrs.register.timeline import Timeline

# What earlier chunks would have done can outgrow memory, so a temporary table keeps it.
# A row with no timeline marks a point that would be on hold.
_COLUMNS = "mpan bigint, line integer, timeline bytea, PRIMARY KEY (mpan, line)"


def decisions(file: InboundFile, stream: IO[bytes]) -> Iterator[tuple[Decision, list[Message]]]:
    """Each decision with the messages that it would cause. The unsaved `file` keeps count."""
    assert file.distributor
    context = processor.gather(file.distributor, arrived_at=file.arrived_at, now=clock.now())
    stream.seek(0)
    with db.snapshot(), db.scratch_table("previewed", _COLUMNS):
        for records in db.chunks(files.instruction_records(text.lines(stream)), files.CHUNK_SIZE):
            instructions = [d0205.instruction(record, file.sender) for record in records]
            mpans = {one.mpan for one in instructions if one.mpan}
            timelines = reading.load(file.distributor, mpans).timelines
            waiting = files.waiting_points(file, mpans)
            _recall(mpans, timelines, waiting)
            change_ids = [-record.line for record in records]  # Unlike any real one.
            decided = decide_all(instructions, timelines, context, change_ids, waiting=waiting)
            _remember(decided)
            replies = files.replies_to(file, records)
            for decision in decided:
                setattr(file, decision.verdict, getattr(file, decision.verdict) + 1)
                yield decision, [*decision.messages, *replies(decision)]


def closing_messages(file: InboundFile, stream: IO[bytes]) -> list[Message]:
    """What would answer the file as a whole, once `decisions` has counted it."""
    stream.seek(0)
    return [] if file.held else files.confirmations(file, text.lines(stream))


def _recall(mpans: Collection[str], timelines: dict[str, Timeline], waiting: set[str]) -> None:
    for mpan, pickled in db.fetch(
        "SELECT DISTINCT ON (mpan) mpan::text AS core, timeline FROM previewed"
        " WHERE mpan = ANY(%s::bigint[]) ORDER BY mpan, line DESC",
        [db.numbers(mpans)],
    ):
        if pickled:
            timelines[mpan] = pickle.loads(pickled)
        else:
            waiting.add(mpan)


def _remember(decided: Sequence[Decision]) -> None:
    lines = []
    for one in decided:
        if one.instruction.mpan and (one.after or one.verdict is Verdict.HELD):
            # A copy, which leaves its cached eras behind.
            pickled = one.after and f"\\x{pickle.dumps(replace(one.after)).hex()}"
            lines.append(db.line(one.instruction.mpan, one.instruction.line, pickled))
    db.copy("previewed", ("mpan", "line", "timeline"), lines)
