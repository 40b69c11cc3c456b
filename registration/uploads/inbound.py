"""Uploads that arrive as inbound files: flows, CSS's messages and the distributor's changes."""

import json
from collections import Counter
from typing import IO

from django.db import transaction

from mdd import sets
from registration import outcomes, preview
from registration.decide import Decision
from registration.models import Outcome
from registration.uploads.models import PreviewLine, Upload
from registration.uploads.summary import Summary, described, plain
from smrs.core import clock, db, text
from smrs.core.errors import FAULTS_SHOWN, Refused, counted
from smrs.core.progress import Progress
from smrs.core.work import Report
from smrs.gateway import blobs, intake, processing, receipt_table
from smrs.gateway.flows import reader
from smrs.gateway.handlers import HANDLERS
from smrs.gateway.messages import Message
from smrs.gateway.models import InboundFile
from smrs.parties.identity import CSS, DISTRIBUTOR, PartyId
from smrs.register.models import Change

Kind, Status = Upload.Kind, InboundFile.Status
LINE_COLUMNS = "upload_id line mpan verdict reasons warnings not_checked edits messages".split()
_CHUNK_SIZE = 1000


def check(upload: Upload, progress: Progress) -> Summary:
    with blobs.opened(upload.files[0]["blob"]) as stream:
        _refuse_what_reaches_further(upload, stream)
        progress("Reading", 0, 0)
        file = intake.inspect(stream, _arrival(upload))
        _refuse_unless_taken(file)
        if rehearse := HANDLERS[file.flow].rehearse:
            touched = rehearse(file, stream)[:FAULTS_SHOWN]
            notes = [f"Failure ({one.status}): {one.title}." for one in touched]
            return Summary(_counts(file), warnings=plain(file.faults), notes=plain(notes))
        sending: Counter[tuple[str, str]] = Counter()
        for chunk in db.chunks(preview.decisions(file, stream), _CHUNK_SIZE):
            lines = [_line(upload, decision, messages) for decision, messages in chunk]
            db.copy(PreviewLine._meta.db_table, LINE_COLUMNS, lines)
            sending.update((m.flow, str(m.recipient)) for _, messages in chunk for m in messages)
            progress("Checking", file.accepted + file.rejected + file.held, file.received)
        closing = preview.closing_messages(file, stream)
    sending.update((one.flow, str(one.recipient)) for one in closing)
    return Summary(
        _counts(file),
        sending=[(*key, count) for key, count in sorted(sending.items())],
        closing=described(closing),
    )


def apply(upload: Upload, progress: Progress, may_wait: bool) -> Summary | None:
    """None while its file waits behind its sender's earlier ones. It may be called again."""
    file = upload.inbound_file or _store(upload)
    _refuse_unless_taken(file)
    if may_wait:
        processing.process_now(file, progress)
    elif not _is_behind_another(file):
        processing.process_sender(file, Report(), wait=False)
    file.refresh_from_db()
    if file.status == Status.WAITING:
        return None
    return Summary(_counts(file), warnings=plain(file.faults))


def lines_that_differ(upload: Upload) -> list[str]:
    """Mark each instruction whose outcome is not what the dry run foresaw."""
    count = db.execute(
        f"""
        UPDATE {PreviewLine._meta.db_table} seen SET differed = true
        WHERE upload_id = %s AND coalesce((
            SELECT (o.mpan, o.accepted, o.reasons, o.warnings, coalesce(c.summary, '[]'))
                IS DISTINCT FROM
                (seen.mpan, seen.verdict = 'accepted', seen.reasons, seen.warnings, seen.edits)
            FROM {Outcome._meta.db_table} o
            LEFT JOIN {Change._meta.db_table} c ON c.id = o.change_id
            WHERE o.file_id = %s AND o.line = seen.line
        ), seen.verdict <> 'held')
        """,
        [upload.pk, upload.inbound_file_id],
    )
    return [f"{counted(count, 'instruction')} had another outcome or effect."] if count else []


def _arrival(upload: Upload) -> intake.Arrival:
    assert upload.distributor
    user = upload.decided_by or upload.uploaded_by
    is_distributors = upload.kind == Kind.DISTRIBUTOR
    ours = PartyId(upload.distributor.mpid, DISTRIBUTOR) if is_distributors else None
    return intake.Arrival(
        upload.files[0]["name"],
        f"back office, {user.get_username()}",
        upload.decided_at or clock.now(),
        CSS if upload.kind == Kind.CSS else ours,
        upload.distributor,
        entered_by_id=user.pk if is_distributors else None,
    )


@transaction.atomic
def _store(upload: Upload) -> InboundFile:
    with blobs.opened(upload.files[0]["blob"]) as stream:
        upload.inbound_file = file = intake.store(stream, _arrival(upload), now=clock.now())
    upload.save(update_fields=["inbound_file"])
    return file


def _is_behind_another(file: InboundFile) -> bool:
    theirs = InboundFile.objects.filter(
        distributor=file.distributor_id, sender_mpid=file.sender_mpid, sender_role=file.sender_role
    )
    unfinished = theirs.filter(status__in=[Status.WAITING, Status.HELD], is_bulk=False)
    return unfinished.exclude(pk=file.pk).exists()


def _refuse_what_reaches_further(upload: Upload, stream: IO[bytes]) -> None:
    """MDD and delivery receipts bear on every distributor, which this upload may not."""
    seen = reader.glimpse(text.lines(stream))
    if seen and seen.flow_name in (sets.COMPLETE, sets.INCREMENTAL):
        raise Refused(f"A {seen.flow_name} is Market Domain Data. Upload it with Load MDD.")
    if upload.kind == Kind.FLOW and receipt_table.is_one(stream):
        raise Refused("These are delivery receipts, which come only through the gateway.")


def _refuse_unless_taken(file: InboundFile) -> None:
    if file.status == Status.REFUSED:
        raise Refused(file.faults[0], file.faults[1:])
    if original := file.duplicate_of:
        when = clock.london_date(original.arrived_at)
        raise Refused(f"It repeats {original.name}, which arrived on {when}, so changes nothing.")


def _counts(file: InboundFile) -> list[tuple[str, int]]:
    return [
        (name.title(), getattr(file, name)) for name in ("received", "accepted", "rejected", "held")
    ]


def _line(upload: Upload, decision: Decision, messages: list[Message]) -> str:
    told = outcomes.describe(decision)
    edits = decision.effects[0].summary if decision.effects else []
    lists = told["reasons"], told["warnings"], told["not_checked"], edits, described(messages)
    return db.line(
        upload.pk, told["line"], told["mpan"], str(decision.verdict), *map(json.dumps, lists)
    )
