"""Putting stored files, and copies of them, in the gateway's folder."""

from datetime import datetime

from django.db import transaction
from django.db.models import Func, Value

from smrs.cases import usecases as cases
from smrs.core import clock, db
from smrs.core.errors import counted
from smrs.core.work import Report
from smrs.gateway import blobs, folders
from smrs.gateway.models import Copy, OutboundFile

_LOCK = "deliver"
_UNDELIVERED = "gateway folder"


def send_again(file: OutboundFile, *, cause: str, now: datetime) -> Copy:
    """Queue the stored bytes for the next `deliver`. They are never made afresh (BSCP501 3.8.7)."""
    return Copy.objects.create(file=file, cause=cause, created_at=now)


@transaction.atomic
def record(sent: OutboundFile | Copy, at: datetime) -> None:
    """Places are given and committed under one lock, so a mailbox's reader never passes one by."""
    db.lock(_LOCK)
    place = Func(Value("gateway_delivery_place"), function="nextval")
    type(sent).objects.filter(pk=sent.pk).update(delivered_at=at, place=place)


def deliver(report: Report) -> None:
    """In order, and at least once: after a crash the same name and bytes may appear again."""
    with db.claim(_LOCK, wait=True):
        files = OutboundFile.objects.filter(delivered_at=None, by_hand=False)
        copies = Copy.objects.filter(delivered_at=None).select_related("file__distributor")
        try:
            for file in files.select_related("distributor").order_by("id"):
                folders.publish(file.name, blobs.chunks(file.blob_id))
                record(file, clock.now())
                size = counted(file.last_instruction - file.first_instruction + 1, "instruction")
                report.done.append(f"Sent {file}: {size}.")
            for copy in copies.order_by("id"):
                folders.publish(copy.name, blobs.chunks(copy.file.blob_id))
                record(copy, clock.now())
                report.done.append(f"Sent {copy}.")
        except OSError as error:
            cause = f"{folders.outbound()} cannot be written: {error.strerror}."
            report.failures += [] if cause in report.failures else [cause]
            cases.open_case(
                _UNDELIVERED,
                distributor=None,
                title="Files cannot be delivered to the gateway",
                detail=cause,
                due_at=clock.now(),
                now=clock.now(),
            )
            return
    cases.close_case(_UNDELIVERED, now=clock.now())
