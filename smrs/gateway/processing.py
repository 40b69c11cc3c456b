"""Handing stored files to their handlers, each sender's in order of arrival."""

import logging
from datetime import timedelta

from django.db import OperationalError

from smrs.cases import usecases as cases
from smrs.core import clock, db, queries
from smrs.core.progress import Progress, no_progress
from smrs.core.work import Report
from smrs.gateway.handlers import HANDLERS
from smrs.gateway.models import InboundFile

logger = logging.getLogger(__name__)

RETRY_AFTER = timedelta(minutes=5)
_UNFINISHED = [InboundFile.Status.WAITING, InboundFile.Status.HELD]


def process_due() -> Report:
    report = Report()
    queue = InboundFile.objects.filter(status__in=_UNFINISHED).order_by("arrived_at", "id")
    for file in {(one.distributor_id, one.sender): one for one in queue}.values():
        process_sender(file, report, wait=False)
    return report


def process_sender(
    like: InboundFile, report: Report, *, wait: bool, progress: Progress = no_progress
) -> None:
    """Process the unfinished files that one party sent to one distributor."""
    with db.claim(f"files {like.distributor_id} {like.sender}", wait=wait) as claimed:
        if not claimed:
            return
        files = InboundFile.objects.filter(
            distributor=like.distributor_id,
            sender_mpid=like.sender_mpid,
            sender_role=like.sender_role,
            status__in=_UNFINISHED,
        )
        for file in files.select_related("distributor").order_by("arrived_at", "id"):
            # A later file may depend on this one, so it waits too.
            if not _process(file, report, progress):
                return


def summary(file: InboundFile) -> str:
    held = f", {file.held:,} held" if file.held else ""
    return (
        f"{file}: {file.received:,} received, {file.accepted:,} accepted,"
        f" {file.rejected:,} rejected{held}."
    )


def _process(file: InboundFile, report: Report, progress: Progress) -> bool:
    key = f"failed file {file.pk}"
    if file.retry_at and file.retry_at > clock.now():
        report.warnings.append(f"{file} failed, and will be tried again at {file.retry_at}.")
        return False
    try:
        moved = HANDLERS[file.flow].process(file, progress)
    except OperationalError:
        raise  # The database's trouble, not the file's.
    except Exception as error:  # One poisonous file must not stop every other sender's.
        logger.exception("%s could not be processed", file)
        now = clock.now()
        InboundFile.objects.filter(pk=file.pk).update(retry_at=now + RETRY_AFTER)
        cases.open_case(
            key,
            distributor=file.distributor,
            title=f"{file} could not be processed",
            detail=f"This is a fault in the service. The sender's later files wait.\n{error!r}",
            due_at=queries.calendar().deadline(file.receipt_day),
            now=now,
        )
        report.failures.append(f"{file} could not be processed: {error!r}")
        return False
    if file.retry_at:
        InboundFile.objects.filter(pk=file.pk).update(retry_at=None)
        cases.close_case(key, now=clock.now())
    file.refresh_from_db()
    if moved:
        report.done.append(summary(file))
    if file.held:
        report.warnings.append(f"{file} has instructions held for want of MDD: see its case.")
    return True
