"""Taking a party's P0035: one failure for each file that it could not load. Provisional."""

from collections.abc import Iterator
from datetime import datetime
from typing import IO, NamedTuple

from refreshes.failures import opening
from refreshes.models import Failure, FailureStep
from smrs.core import text
from smrs.core.errors import FAULTS_SHOWN, Faults, printable, quoted
from smrs.gateway import sequences
from smrs.gateway.flows import reader
from smrs.gateway.models import InboundFile, OutboundFile

_WIDEST = 200


class _Report(NamedTuple):
    line: int
    file_id: str
    reasons: list[str]


def count(stream: IO[bytes]) -> int:
    return sum(1 for _ in _reports(stream))


def take(source: InboundFile, stream: IO[bytes], faults: Faults, now: datetime) -> None:
    """Files that we never sent to this party go to `faults`, and share a failure of their own."""
    assert source.distributor
    where, kind = sequences.address(source.distributor, source.sender), Failure.Kind.TRANSMISSION
    own = OutboundFile.objects.filter(**where).select_related("distributor")
    said: dict[OutboundFile | None, list[str]] = {}
    for line, file_id, reasons in _reports(stream):
        file = own.filter(file_id=file_id.upper()).first()
        if not file:
            cause = f"it was sent no file with id {quoted(file_id)}"
            faults.add(line, cause if file_id else "it gives no file id")
            reasons = [f"File {file_id or 'with no id'}: {reason}" for reason in reasons]
        said[file] = [*said.get(file, ()), *reasons][:FAULTS_SHOWN]
    failures = []
    for file, reasons in said.items():
        if file:
            failure = opening.of_file(file, kind, now=now)
        else:
            title = f"{source.sender} could not load a file that we never sent it"
            failure = Failure(**where, kind=kind, title=title, opened_at=now)
        failure.save()
        failure.steps.create(
            kind=FailureStep.Kind.REPORTED,
            at=now,
            actor=str(source.sender),
            text="\n".join(reasons),
            source=source,
        )
        failures.append(failure)
    opening.open_cases(failures, now=now)


def _reports(stream: IO[bytes]) -> Iterator[_Report]:
    stream.seek(0)
    report = None
    for record in reader.read(text.lines(stream))[1]:
        first = printable(record.texts[0][:_WIDEST])
        if record.group.id == "INV":
            if report:
                yield report
            report = _Report(record.line, first, [])
        elif report and len(report.reasons) < FAULTS_SHOWN:
            report.reasons.append(first)
    if report:
        yield report
