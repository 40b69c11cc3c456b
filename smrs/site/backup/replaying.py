"""Receiving again what arrived in the days that a restore lost."""

from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

from smrs.core import commands
from smrs.core.errors import Refused, printable
from smrs.core.progress import no_progress
from smrs.core.work import Report
from smrs.desk import recovery
from smrs.gateway import collection, folders, intake, processing
from smrs.gateway.models import InboundFile
from smrs.parties.identity import DISTRIBUTOR, PartyId
from smrs.parties.models import Distributor


def replay(folder: Path, now: datetime) -> Iterator[Report]:
    """Each file as of its modification time. It is safe to repeat. Raises `Refused`.

    `smrs work` takes a backlog sender by sender. These were judged in order of arrival, where one
    sender's may depend on another's, and must get the same verdicts again.
    """
    if not recovery.unsquared():
        raise Refused("Nothing is held, so there is nothing to replay.")
    if folders.inbound().resolve().is_relative_to(folder.resolve()):
        raise Refused("Give a folder of copies, apart from the gateway's own.")
    if not (paths := collection.waiting(folder)):
        raise Refused(f"{printable(str(folder))} is not a folder with files in it.")
    # First, what was waiting when the backup was taken.
    yield from (step() for step in (collection.collect, processing.process_due))
    yield processing.process_dip()
    # A distributor's own file names no sender, so its folder does.
    senders = {
        f"{one.mpid}_{DISTRIBUTOR}": PartyId(one.mpid, DISTRIBUTOR)
        for one in Distributor.objects.all()
    }
    for path in paths:
        with commands.open_input(path) as stream:
            sender = senders.get(path.parent.name) or collection.sender_of(stream)
            arrived_at = collection.arrival(path.stat().st_mtime, now)
            whole = intake.Arrival(path.name, "replayed after a restore", arrived_at, sender)
            files = [intake.store(*part, now=now) for part in intake.parts(stream, whole)]
        yield from map(_process, files)


def _process(file: InboundFile) -> Report:
    if file.status == InboundFile.Status.REFUSED:
        return Report(warnings=[str(Refused(f"{file.name} was refused:", file.faults))])
    if file.duplicate_of:
        return Report(done=[f"{file.name} was received already."])
    return processing.process_now(file, no_progress)
