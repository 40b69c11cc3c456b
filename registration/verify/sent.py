"""What has been sent, read from the stored bytes without the codec: its numbers, and its D0209s."""

import zlib
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, islice, takewhile
from typing import NamedTuple

from django.db.models import Exists, OuterRef, Q

from registration.models import OpeningPosition, RegisterImport
from registration.verify.aggregator import Malformed, Record, sections
from registration.verify.findings import Findings
from smrs.core.errors import BadValue
from smrs.gateway import blobs, models
from smrs.parties.identity import PartyId
from smrs.parties.models import Distributor

FOREVER = "00010101"  # The significant date of an opening position.
WHOLE = {"A": "HH01", "B": "NH01"}  # By role, the type that carries all of a point.
RESTATED = "restated"  # In place of a type: nothing told of the point before this counts.
_REFRESHES = ("HH08", "NH08")
_UNREADABLE = (Malformed, BadValue, ValueError, IndexError, zlib.error)

# The last file number and the last instruction number.
Numbers = tuple[int, int]


class Told(NamedTuple):
    """One point's instruction. With no MPAN, it opens a Full Refresh, whose points follow."""

    recipient: PartyId
    source: str
    code: str
    mpan: str | None
    day: str
    rows: list[Record]
    number: str = ""
    after_import: int = 0  # The id of the last import before it.


class _Imports:
    """Where each import stands among the files. A notice that was withheld stands for what the old
    system sent at the time, however much later it was filed."""

    def __init__(self, distributor: Distributor) -> None:
        ours = RegisterImport.objects.filter(distributor=distributor).order_by("id")
        self._marks = list(ours.values_list("id", "last_file", "last_notice"))

    def before_notice(self, notice_id: int) -> int:
        earlier = takewhile(lambda mark: mark[2] < notice_id, self._marks)
        return max((pk for pk, _, _ in earlier), default=0)

    def place(self, file: models.OutboundFile, told: Iterator[Told]) -> Iterator[Told]:
        usual = max((pk for pk, last, _ in self._marks if last < file.pk), default=0)
        earlier: dict[str, int] = {}
        if file.is_withheld and usual:
            overtaken = max(last for pk, _, last in self._marks if pk <= usual)
            notices = file.notices.filter(notice__lte=overtaken)
            for number, notice_id in notices.values_list("instruction_number", "notice"):
                earlier[str(number)] = self.before_notice(notice_id)
        return (one._replace(after_import=earlier.get(one.number, usual)) for one in told)


def everything(distributor: Distributor, findings: Findings) -> Iterator[Told]:
    """All that aggregators were given, in order for each `after_import`.

    It checks every party's numbers as it goes.
    """
    imports = _Imports(distributor)
    yield from _restated(distributor)
    yield from _opening_positions(distributor, findings)
    yield from _files(distributor, imports, findings)
    yield from _waiting(distributor, imports, findings)
    _check_none_is_lost(distributor, findings)


def _restated(distributor: Distributor) -> Iterator[Told]:
    catch_ups = RegisterImport.objects.filter(distributor=distributor).exclude(restated=None)
    for pk, blob_id in catch_ups.values_list("id", "restated"):
        for line in blobs.lines(blob_id):
            yield Told(distributor.service, "", RESTATED, line.strip(), "", [], after_import=pk)


def _opening_positions(distributor: Distributor, findings: Findings) -> Iterator[Told]:
    positions = OpeningPosition.objects.filter(register_import__distributor=distributor)
    for position in positions.order_by("id").iterator():
        party, source = PartyId(position.mpid, position.role), "its opening position"
        records = (line.rstrip("\n").split("|") for line in blobs.lines(position.blob_id))
        try:
            for (mpan,), rows in sections(records, "MSH"):
                code, pk = WHOLE.get(party.role, ""), position.register_import_id
                yield Told(party, source, code, mpan, FOREVER, rows, after_import=pk)
        except _UNREADABLE as error:
            findings.fault(party, f"{source} cannot be read: {error}.")


def _files(distributor: Distributor, imports: _Imports, findings: Findings) -> Iterator[Told]:
    starts: defaultdict[PartyId, set[Numbers]] = defaultdict(set)
    for start in models.SequenceStart.objects.filter(distributor=distributor):
        starts[start.recipient].add((start.last_file, start.last_instruction))
    reached: dict[PartyId, Numbers] = {}
    # A withheld file stands for what the system that we shadowed sent, and has no numbers.
    files = models.OutboundFile.objects.filter(
        Q(sequence_number__isnull=False) | Q(is_withheld=True, flow="D0209"),
        distributor=distributor,
        is_adopted=False,
    )
    for file in files.order_by("id").iterator():
        party = file.recipient
        recorded = (file.sequence_number or 1, file.first_instruction)
        before = (recorded[0] - 1, recorded[1] - 1)
        # An operator may have moved the series on, to follow another system's.
        is_start = file.is_withheld or before in starts[party]
        last = before if is_start else reached.get(party, (0, 0))
        findings.files += 1
        try:
            yield from imports.place(file, _read(file, last, findings))
        except _UNREADABLE as error:
            findings.fault(party, f"file {file.sequence_number} cannot be read: {error}.")
        if not file.is_withheld:
            reached[party] = recorded[0], file.last_instruction
    counters = {
        one.recipient: (one.last_file, one.last_instruction)
        for one in models.Sequence.objects.filter(distributor=distributor)
    }
    for party in sorted({*counters, *reached}):
        counter, last = counters.get(party, (0, 0)), reached.get(party, (0, 0))
        if counter != last and not (counter in starts[party] and counter >= last):
            findings.fault(
                party,
                f"its numbers stand at file {counter[0]} and instruction {counter[1]}, but its"
                f" stored files end at file {last[0]} and instruction {last[1]}.",
            )


def _read(file: models.OutboundFile, last: Numbers, findings: Findings) -> Iterator[Told]:
    party, records = file.recipient, _records(file.blob_id)
    header, sequence, first = (next(records, ()) for _ in range(3))
    name, number = f"file {sequence[1]}", last[1]
    if (header[6], header[5]) != party:
        findings.fault(party, f"{name} is addressed to {header[6]}:{header[5]}.")
    if int(sequence[1]) != last[0] + 1:
        findings.fault(party, f"{name} follows file {last[0]}.")

    def numbered() -> Iterator[Record]:
        nonlocal number
        for record in chain([first], records):
            # In every numbered flow, the group after the file's number opens each instruction.
            if record[0] == first[0]:
                if int(record[1]) != number + 1:
                    findings.fault(party, f"instruction {record[1]} follows {number}, in {name}.")
                number = int(record[1])
            yield record

    body = numbered()
    if header[2].startswith("D0209"):
        yield from _instructions(party, body, name, findings)
    for _ in body:
        pass
    if number != file.last_instruction:
        findings.fault(party, f"{name} ends at instruction {number}, not {file.last_instruction}.")


def _records(blob_id: int) -> Iterator[Record]:
    """All but the trailer, in either envelope."""
    ending, record = None, None
    for line in blobs.lines(blob_id):
        if record:
            yield record
        if ending is None:
            ending = "|" if line.startswith("ZHV") else ""
        record = line.rstrip("\n").removesuffix(ending).split("|")
    if not record or record[0] != "ZPT":
        raise Malformed("it has no trailer")


def _instructions(
    party: PartyId, records: Iterator[Record], place: str, findings: Findings
) -> Iterator[Told]:
    opening = list(islice(records, 2))
    (_, number, code, _, _, _), (_, day) = opening
    if code in _REFRESHES:
        # It is the file's one instruction and may list millions, so it goes point by point.
        findings.instructions += 1
        source, code = f"the Full Refresh in {place}", f"{code[:2]}01"
        yield Told(party, source, code, None, day, [])
        for (mpan,), rows in sections(records, "MSH"):
            yield Told(party, source, code, mpan, day, rows)
        return
    for heading, ((group, day), *rows) in sections(chain(opening, records), "ZIN"):
        number, code, mpan, _, _ = heading
        if group != "ISD":
            raise Malformed(f"instruction {number} has no significant date")
        findings.instructions += 1
        source = f"instruction {number} in {place}" if number else place
        yield Told(party, source, code, mpan, day, rows, number)


def _waiting(distributor: Distributor, imports: _Imports, findings: Findings) -> Iterator[Told]:
    queue = models.WaitingNotice.objects.filter(distributor=distributor, notice__flow="D0209")
    columns = ("notice", "recipient_mpid", "recipient_role", "notice__body")
    for pk, mpid, role, body in queue.order_by("notice").values_list(*columns).iterator():
        party, place = PartyId(mpid, role), f"waiting notice {pk}"
        records = (line.split("|") for line in body.split("\n"))
        findings.waiting += 1
        try:
            for one in _instructions(party, records, place, findings):
                yield one._replace(after_import=imports.before_notice(pk))
        except _UNREADABLE as error:
            findings.fault(party, f"{place} cannot be read: {error}.")


def _check_none_is_lost(distributor: Distributor, findings: Findings) -> None:
    lost = models.Notice.objects.filter(
        ~Exists(models.SentNotice.objects.filter(notice=OuterRef("pk"))),
        ~Exists(models.WaitingNotice.objects.filter(notice=OuterRef("pk"))),
        distributor=distributor,
    )
    for notice in lost.iterator():
        findings.fault(notice.recipient, f"notice {notice.pk} is neither sent nor waiting.")
