"""Finding which waiting notices had already gone, in files that a restore lost.

What arrived in the lost days is received again, and causes the same notices again. Each that is in
a file that went is marked as sent there, so that no party is told it twice.
"""

import re
from collections import Counter, defaultdict, deque
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import islice
from typing import NamedTuple

from django.db.models import QuerySet

from smrs.core import db
from smrs.gateway import blobs, sequences
from smrs.gateway.flows import envelopes, reader, writer
from smrs.gateway.flows.catalogue import BY_NAME
from smrs.gateway.models import OutboundFile, Output, SentNotice, WaitingNotice

_MOST_RECORDS = 2_000_000  # Only a Full Refresh has more, and that is made of no notices.
_MPAN = re.compile(r"\|([1-9][0-9]{12})(?:\||$)")


class _Waiting(NamedTuple):
    pk: int
    mpan: str | None
    length: int
    digest: int
    receipt_day: date
    tally: str  # The field of `Output` that counts it.


class Matched(NamedTuple):
    notices: int
    unexplained: Counter[OutboundFile]  # How many instructions of each no notice accounts for.
    mpans: set[str]  # That those name.


_Index = dict[int, deque[_Waiting]]


def settle(files: Sequence[OutboundFile]) -> Matched:
    """For the recovered files of one recipient, in the order sent, with its numbers locked."""
    waiting = WaitingNotice.objects.filter(
        **sequences.address(files[0].distributor, files[0].recipient)
    )
    index: _Index = defaultdict(deque)
    for key, one in _read(waiting):
        index[key].append(one)
    unexplained, mpans, found = Counter[OutboundFile](), set[str](), []
    for file in files:
        for number, notice, record in _instructions(file, index):
            if notice:
                found.append((file, number, notice))
            else:
                unexplained[file] += 1
                mpans.update(_MPAN.findall(record)[:1])
    # A point's notices must end in order. So one behind a notice that has yet to go, goes again.
    oldest: dict[str | None, int] = {}
    for one in (one for left in index.values() for one in left if one.mpan):
        oldest[one.mpan] = min(one.pk, oldest.get(one.mpan, one.pk))
    gone = [row for row in found if row[2].pk <= oldest.get(row[2].mpan, row[2].pk)]
    _mark_sent(gone)
    return Matched(len(gone), unexplained, mpans)


def _read(waiting: QuerySet[WaitingNotice]) -> Iterator[tuple[int, _Waiting]]:
    names = [f"notice__{name}" for name in ("flow", "body", "mpan", "receipt_day", "is_refresh")]
    rows = waiting.order_by("notice").values_list("notice", "was_held", *names)
    for pk, was_held, flow, body, mpan, receipt_day, is_refresh in rows.iterator(5000):
        records = tuple(body.split("\n")[writer.has_heading(BY_NAME[flow]) :])
        tally = "refreshes" if is_refresh else "held" if was_held else "notices"
        one = _Waiting(pk, mpan, len(records), hash(records), receipt_day, tally)
        yield hash((flow, records[0])), one


def _instructions(file: OutboundFile, index: _Index) -> Iterator[tuple[int, _Waiting | None, str]]:
    """Each one's number, its notice if one waits, and its first record. It takes from `index`."""
    flow, records = BY_NAME[file.flow], _records(file)
    is_numbered = writer.is_numbered(flow)
    records = records[is_numbered or writer.has_heading(flow) :]
    number, at = file.first_instruction, 0
    opener = records[0][:4] if records else ""
    while at < len(records):
        first = records[at]
        if not first.startswith(opener):
            at += 1
            continue
        if is_numbered:  # A notice has no number until it is filed.
            first = first[:4] + first[4:].lstrip("0123456789")
        rivals = index.get(hash((file.flow, first)), deque())
        notice = next(
            (n for n in rivals if n.digest == hash((first, *records[at + 1 : at + n.length]))), None
        )
        if notice:
            rivals.remove(notice)
        yield number, notice, first
        number, at = number + 1, at + (notice.length if notice else 1)


def _records(file: OutboundFile) -> list[str]:
    """Between the header and the trailer, as a notice holds them."""
    lines = (text for _, text in reader.numbered(blobs.lines(file.blob_id)))
    ending = envelopes.BY_HEADER[next(lines)[:3]].ending
    return [text.removesuffix(ending) for text in islice(lines, _MOST_RECORDS)][:-1]


def _mark_sent(gone: Sequence[tuple[OutboundFile, int, _Waiting]]) -> None:
    db.execute(
        f"DELETE FROM {WaitingNotice._meta.db_table} WHERE notice_id = ANY(%s::bigint[])",
        [db.numbers(notice.pk for _, _, notice in gone)],
    )
    db.copy(
        SentNotice._meta.db_table,
        ("notice_id", "file_id", "instruction_number"),
        (db.line(notice.pk, file.pk, number) for file, number, notice in gone),
    )
    # So that the service levels show them as sent when they really were.
    outputs: dict[tuple[OutboundFile, date], dict[str, int]] = defaultdict(
        lambda: dict.fromkeys(("notices", "held", "refreshes"), 0)
    )
    for file, _, notice in gone:
        outputs[file, notice.receipt_day][notice.tally] += 1
    Output.objects.bulk_create(
        Output(file=file, receipt_day=day, **counts) for (file, day), counts in outputs.items()
    )
