"""The gateway's handler for D0269 and D0270. A set counts as one instruction."""

from datetime import datetime
from typing import IO

from django.db import transaction

from mdd import loading, receipts, requests, sets
from mdd.models import Receipt
from mdd.staging import Superseded
from smrs.cases import usecases as cases
from smrs.core import clock, queries
from smrs.core.errors import Refused
from smrs.core.progress import Progress, no_progress
from smrs.gateway import blobs
from smrs.gateway.handlers import HANDLERS, Handler
from smrs.gateway.models import InboundFile
from smrs.parties import queries as parties

Status, Outcome = InboundFile.Status, Receipt.Outcome


def install() -> None:
    handler = Handler(_count, _process, answer=receipts.answer, foresee=_foresee)
    HANDLERS.update({sets.COMPLETE: handler, sets.INCREMENTAL: handler})


def _count(stream: IO[bytes]) -> int:
    for _ in sets.Set(stream).updates():
        pass
    return 1


def _foresee(file: InboundFile, stream: IO[bytes]) -> None:
    if _is_admitted(file):
        _load(file, stream, now=clock.now(), dry_run=True)
    else:
        file.status, file.held = Status.HELD, 1


@transaction.atomic
def _process(file: InboundFile, progress: Progress) -> bool:
    now, waiting = clock.now(), f"mdd sender {file.pk}"
    if not _is_admitted(file):
        if file.status == Status.HELD:
            return False
        file.status, file.held = Status.HELD, 1
        file.save()
        advice = f"If it is the MDD manager, admit {file.sender} under Parties."
        _open_case(waiting, file, "waits, as its sender is not admitted", advice, now)
        return True
    cases.close_case(waiting, now=now)
    with blobs.opened(file.blob_id) as stream:
        result = _load(file, stream, now=now, progress=progress)
    file.processed_at = now
    file.save()
    receipt = Receipt.objects.get(file=file)
    if file.status == Status.REFUSED:
        receipts.report_failure(receipt, file, now=now)
        return True
    if result:
        receipt.outcome = Outcome.REPEAT if result.is_repeat else Outcome.LOADED
        receipt.number, receipt.warnings = result.number, result.warnings
        receipt.loaded_at = clock.now()
        requests.mark_answered(file.distributor, now=now)
        if not result.is_repeat:
            receipts.close_failures_before(file, now=now)
    else:
        receipt.outcome = Outcome.OLDER
        advice = f"{file.faults[0]} To go back to it, load its complete set under Uploads."
        _open_case(f"mdd older {file.pk}", file, "is out of date, and was not loaded", advice, now)
    receipt.save()
    return True


def _load(
    file: InboundFile,
    stream: IO[bytes],
    *,
    now: datetime,
    dry_run: bool = False,
    progress: Progress = no_progress,
) -> loading.Result | None:
    """Notes the verdict on the file, without saving it. None if the set is not taken."""
    file.status, file.held = Status.PROCESSED, 0
    try:
        result = loading.load_arrival(
            stream,
            name=file.name,
            actor=str(file.sender),
            now=now,
            dry_run=dry_run,
            progress=progress,
        )
    except Refused as refusal:
        file.rejected, file.faults = 1, [refusal.summary, *refusal.details]
        if not isinstance(refusal, Superseded):
            # So that the same file, sent again once it fits, is no duplicate.
            file.status, file.refusal = Status.REFUSED, InboundFile.Refusal.NOT_TAKEN
        return None
    file.accepted = 1
    return result


def _is_admitted(file: InboundFile) -> bool:
    assert file.distributor
    return file.sender in parties.admitted(file.distributor)


def _open_case(key: str, file: InboundFile, trouble: str, detail: str, now: datetime) -> None:
    cases.open_case(
        key,
        distributor=file.distributor,
        title=f"{file} {trouble}",
        detail=detail,
        due_at=queries.calendar().deadline(file.receipt_day, receipts.DAYS_TO_LOAD),
        now=now,
    )
