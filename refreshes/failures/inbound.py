"""The gateway's handlers for the files that report on ours. Each is taken whole or not at all."""

from collections.abc import Callable
from copy import copy
from datetime import datetime
from functools import partial
from typing import IO

from django.db import transaction

from refreshes.failures import codes, d0023, p0035, receipts
from refreshes.models import Failure, FailureStep
from smrs.core import clock
from smrs.core.errors import Faults
from smrs.core.progress import Progress
from smrs.gateway import blobs
from smrs.gateway.flows import decoding
from smrs.gateway.handlers import HANDLERS, Handler, Touched
from smrs.gateway.messages import DELIVERY_RECEIPTS
from smrs.gateway.models import Blob, InboundFile
from smrs.parties import queries as parties

Take = Callable[[InboundFile, IO[bytes], Faults, datetime], None]


def install() -> None:
    decoding.MEANINGS["J1361"] = codes.meaning
    for flow, count, take in (
        (DELIVERY_RECEIPTS, receipts.count, receipts.take),
        ("D0023", d0023.count, d0023.take),
        ("P0035", p0035.count, p0035.take),
    ):
        HANDLERS[flow] = Handler(
            count, partial(_process, take), touched=_touched, rehearse=partial(_rehearse, take)
        )


@transaction.atomic
def _process(take: Take, file: InboundFile, progress: Progress) -> bool:
    with blobs.opened(file.blob_id) as stream:
        _apply(take, file, stream)
    return True


@transaction.atomic
def _rehearse(take: Take, file: InboundFile, stream: IO[bytes]) -> list[Touched]:
    """The real thing, undone, so that a dry run cannot differ from it."""
    stand_in = copy(file)
    stand_in.blob, stand_in.size = Blob.objects.create(), 0
    stand_in.save()
    _apply(take, stand_in, stream)
    for name in "status", "accepted", "rejected", "faults":
        setattr(file, name, getattr(stand_in, name))
    touched = [one._replace(failure=None) for one in _touched(stand_in)]
    transaction.set_rollback(True)
    return touched


def _apply(take: Take, file: InboundFile, stream: IO[bytes]) -> None:
    faults, now = Faults(), clock.now()
    sending = parties.sending()
    # In shadow mode it reports on the old system's files, which that system puts right.
    if (sending.filter(pk=file.distributor_id) if file.distributor_id else sending).exists():
        take(file, stream, faults, now)
    file.accepted, file.rejected = file.received - faults.count, faults.count
    file.status, file.faults, file.processed_at = InboundFile.Status.PROCESSED, faults.lines(), now
    file.save()


def _touched(file: InboundFile) -> list[Touched]:
    logged = FailureStep.objects.filter(source=file).values("failure")
    found = Failure.objects.filter(pk__in=logged).order_by("id")
    return list(map(Touched._make, found.values_list("id", "title", "status")))
