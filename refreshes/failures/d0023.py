"""Taking an aggregator's D0023: one failure for each file of ours that it concerns."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import IO

from refreshes.failures import codes, opening, sent
from refreshes.models import FailedInstruction, Failure, FailureStep
from smrs.core import db, text
from smrs.core.errors import Faults, counted, printable, quoted
from smrs.gateway import sequences
from smrs.gateway.flows import reader
from smrs.gateway.flows.agent_layouts import D0209
from smrs.gateway.models import InboundFile, OutboundFile

CHUNK_SIZE = 2000
_MOST_REASONS = 100  # An aggregator stops at 99.
_WIDEST = 80


@dataclass
class _Report:
    line: int
    named: str
    significant_date: date | None
    written_number: str
    number: int | None
    reasons: list[dict[str, str]] = field(default_factory=list)


def count(stream: IO[bytes]) -> int:
    return sum(1 for _ in _reports(stream))


def take(source: InboundFile, stream: IO[bytes], faults: Faults, now: datetime) -> None:
    """What we never sent to this party goes to `faults`, and into a failure of its own."""
    tracer = _Tracer(source, faults, now)
    for reports in db.chunks(_reports(stream), CHUNK_SIZE):
        tracer.trace(reports)
    tracer.finish()


def _reports(stream: IO[bytes]) -> Iterator[_Report]:
    stream.seek(0)
    named, day, report = "", None, None
    for record in reader.read(text.lines(stream))[1]:
        texts = [printable(one[:_WIDEST]) for one in record.texts]
        if record.group.id == "MSH":
            named, day = texts[0], record.decode()[0].get("J0328")
        elif record.group.id == "INH":
            if report:
                yield report
            number = record.decode()[0].get("J1100")
            report = _Report(record.line, named, day, texts[0], number and int(number))
        elif report and len(report.reasons) < _MOST_REASONS:
            report.reasons.append({"code": texts[0], "data": texts[1]})
    if report:
        yield report


class _Tracer:
    """Finds each instruction by its number, among the sender's own files and no others."""

    def __init__(self, source: InboundFile, faults: Faults, now: datetime) -> None:
        assert source.distributor
        self._source, self._faults, self._now = source, faults, now
        self._distributor = source.distributor
        self._where = sequences.address(source.distributor, source.sender)
        self._failures: dict[OutboundFile | None, Failure] = {}
        self._failed: Counter[OutboundFile | None] = Counter()
        self._refreshes: dict[OutboundFile, tuple[date | None, Sequence[int]] | None] = {}

    def trace(self, reports: Sequence[_Report]) -> None:
        rows = []
        for file, own in self._by_file(reports).items():
            if file not in self._failures:
                self._failures[file] = Failure.objects.create(
                    **self._where, kind=Failure.Kind.INSTRUCTIONS, file=file, opened_at=self._now
                )
            for report, (mpan, day) in zip(own, self._as_sent(file, own), strict=True):
                given = {one["code"] for one in report.reasons}
                is_information = bool(file and given) and given <= codes.INFORMATION
                self._failed[file] += not is_information
                rows.append(
                    FailedInstruction(
                        failure=self._failures[file],
                        number=report.number,
                        named=report.named,
                        significant_date=report.significant_date,
                        reasons=report.reasons,
                        is_information=is_information,
                        mpan=mpan,
                        sent_from_date=day,
                    )
                )
        FailedInstruction.objects.bulk_create(rows)

    def finish(self) -> None:
        source, now = self._source, self._now
        for file, failure in self._failures.items():
            failure.title = self._title(file, failure)
            failure.save()
            failure.steps.create(
                kind=FailureStep.Kind.REPORTED,
                at=now,
                actor=str(source.sender),
                text=f"{failure.title}.",
                source=source,
            )
        opening.open_cases(list(self._failures.values()), now=now)
        harmless = [one for file, one in self._failures.items() if not self._failed[file]]
        opening.close(harmless, Failure.Status.INFORMATION, now=now)

    def _title(self, file: OutboundFile | None, failure: Failure) -> str:
        some = counted(self._failed[file], "instruction")
        if not file:
            return f"{self._source.sender} failed {some} that we never sent it"
        if not self._failed[file]:
            return f"{file} was loaded"
        if sent.failed_refresh(failure):
            return f"{file}, a Full Refresh, failed"
        noun = "point" if self._refreshes[file] else "instruction"
        return f"{counted(self._failed[file], noun)} failed in {file}"

    def _by_file(self, reports: Sequence[_Report]) -> dict[OutboundFile | None, list[_Report]]:
        numbers = [one.number for one in reports if one.number] or [0]
        files = list(
            OutboundFile.objects.filter(
                **self._where,
                flow=D0209.name,
                last_instruction__gte=min(numbers),
                first_instruction__lte=max(numbers),
            ).order_by("last_instruction")
        )
        found: dict[OutboundFile | None, list[_Report]] = defaultdict(list)
        for report in reports:
            number = report.number or 0
            at = bisect_left(files, number, key=lambda file: file.last_instruction)
            file = files[at] if at < len(files) and files[at].first_instruction <= number else None
            if not file:
                cause = f"it was sent no instruction {quoted(report.written_number)}"
                self._faults.add(report.line, cause)
            elif not self._is_in(file, report.named):
                cause = f"{quoted(report.named)} is not in the Full Refresh in {file}"
                self._faults.add(report.line, cause)
                file = None
            found[file].append(report)
        return found

    def _is_in(self, file: OutboundFile, named: str) -> bool:
        """A Full Refresh is one instruction, so only the name says which part of it is meant."""
        if file not in self._refreshes:
            request = sent.full_refresh(file)
            self._refreshes[file] = (
                (request.build.significant_date, sent.listed_in(file)) if request else None
            )
        if not (refresh := self._refreshes[file]) or named == self._distributor.mpid:
            return True
        if not (len(named) == 13 and named.isascii() and named.isdigit()):
            return False
        at = bisect_left(refresh[1], int(named))
        return int(named) in refresh[1][at : at + 1]

    def _as_sent(
        self, file: OutboundFile | None, reports: Sequence[_Report]
    ) -> list[tuple[str | None, date | None]]:
        if not file:
            return [(None, None)] * len(reports)
        if refresh := self._refreshes[file]:
            whole = self._distributor.mpid
            return [(None if one.named == whole else one.named, refresh[0]) for one in reports]
        numbers = [one.number or 0 for one in reports]
        found = sent.instructions(file, numbers)
        return [found[number] for number in numbers]
