"""Keeping the files that an earlier system sent, so that they can be resent (BSCP501 2.7.3)."""

import hashlib
import re
from collections.abc import Iterator
from datetime import date, datetime, time
from typing import IO, NamedTuple

from django.db import transaction
from django.db.models import Q, QuerySet

from smrs.core import clock, db, markup, queries, text
from smrs.core.errors import Refused
from smrs.gateway import blobs, delivery, sequences
from smrs.gateway.flows import envelopes, reader, writer
from smrs.gateway.models import OutboundFile
from smrs.parties.models import Distributor

_LIKE_OURS = re.compile(r"S([0-9]{9})")


class Adopted(NamedTuple):
    file: OutboundFile
    is_new: bool


@transaction.atomic
def adopt(distributor: Distributor, stream: IO[bytes], *, sent_at: datetime) -> Adopted:
    """Keep a file's exact bytes as already sent. Its recipient's numbers must be set first."""
    file = described(distributor, stream, sent_at)
    sequences.lock(distributor, file.recipient)
    stream.seek(0)
    digest = _digest(iter(lambda: stream.read(blobs.CHUNK_SIZE), b""))
    own = OutboundFile.objects.filter(**sequences.address(distributor, file.recipient))
    if file.sequence_number:
        rivals = own.filter(sequence_number=file.sequence_number)
    else:
        rivals = own.filter(flow=file.flow, file_id=file.file_id, created_at=file.created_at)
    for rival in rivals.filter(is_withheld=False):
        if _digest(blobs.chunks(rival.blob_id)) == digest:
            return Adopted(rival, is_new=False)
        if file.sequence_number or file.file_id:
            raise Refused(f"{rival} is already kept, and its bytes are not these.")
    if file.sequence_number:
        _check_numbers(file, own)
    _keep_our_ids_beyond(file.file_id)
    stream.seek(0)
    saved = blobs.save(stream)
    file.blob, file.size = saved.blob, saved.size
    file.save()
    delivery.record(file, sent_at)
    file.refresh_from_db()
    return Adopted(file, is_new=True)


def sent_since(distributor: Distributor, day: date) -> QuerySet[OutboundFile]:
    """What we or an earlier system first sent on or after a day, in the order sent."""
    since = clock.london_instant(day, time.min)
    sent = OutboundFile.objects.filter(distributor=distributor, delivered_at__gte=since)
    return sent.select_related("distributor").order_by("delivered_at", "place")


def described(distributor: Distributor, stream: IO[bytes], sent_at: datetime) -> OutboundFile:
    """An unsaved file, read to its trailer."""
    stream.seek(0)
    header, records = reader.read(text.lines(stream))
    route = header.sender.role, header.recipient.role
    if header.sender != distributor.service:
        raise Refused(f"It is from {header.sender}, not {distributor.service}.")
    if route not in header.flow.routes:
        raise Refused(f"A {header.flow.name} does not go to {header.recipient}.")
    if header.test_flag not in ("", envelopes.LIVE) and not queries.is_sandbox():
        raise Refused(f"It is test data ({header.test_flag}), and this is a live installation.")
    if sent_at > clock.now():
        raise Refused(f"It cannot have been sent at {markup.instant(sent_at)}, which is ahead.")
    if writer.is_numbered(header.flow):
        number, first, last = _numbers(records)
    else:
        top = header.flow.top[0]
        opener = top.children[0] if writer.has_heading(header.flow) else top
        number, first, last = None, 1, sum(record.group is opener for record in records)
    return OutboundFile(
        **sequences.address(distributor, header.recipient),
        flow=header.flow.name,
        file_id=header.file_id,
        sequence_number=number,
        first_instruction=first,
        last_instruction=last,
        created_at=header.created_at,
        is_adopted=True,
    )


def _numbers(records: Iterator[reader.Record]) -> tuple[int, int, int]:
    """The file's sequence number, and its lowest and highest instruction numbers."""
    number = _number(next(records), "J0330")
    lowest, highest = sequences.HIGHEST_START, 0
    for record in records:
        if record.group.refs[0] == "J0109":
            one = _number(record, "J0109")
            lowest, highest = min(lowest, one), max(highest, one)
    return number, lowest, highest


def _number(record: reader.Record, ref: str) -> int:
    if not (number := record.decode()[0].get(ref)):
        name = record.group.slots[0].field.name
        raise Refused("The file cannot be read:", [f"line {record.line}: {name} is not 1 or more"])
    return int(number)


def _check_numbers(file: OutboundFile, own: QuerySet[OutboundFile]) -> None:
    party, number = file.recipient, file.sequence_number or 0
    last = sequences.known(file.distributor).get(party)
    if not last:
        raise Refused(f"Set {party}'s last numbers before its sent files are brought in.")
    what = f"It is file {number}, with instructions to {file.last_instruction}"
    if number > last.last_file or file.last_instruction > last.last_instruction:
        raise Refused(
            f"{what}, but {party}'s last numbers are file {last.last_file} and instruction"
            f" {last.last_instruction}."
        )
    out_of_order = Q(sequence_number__lt=number, last_instruction__gte=file.first_instruction) | Q(
        sequence_number__gt=number, first_instruction__lte=file.last_instruction
    )
    if other := own.filter(out_of_order).first():
        raise Refused(
            f"{what}, but {other} has instructions {other.first_instruction} to"
            f" {other.last_instruction}."
        )


def _keep_our_ids_beyond(file_id: str) -> None:
    """The earlier system may have been this product. A party must not see one file id twice."""
    if (found := _LIKE_OURS.fullmatch(file_id)) and int(found[1]) < 9 * 10**8:
        db.execute(
            "SELECT setval(name, %s) FROM pg_get_serial_sequence(%s, 'id') name"
            " WHERE coalesce(pg_sequence_last_value(name::regclass), 0) < %s",
            [int(found[1]), OutboundFile._meta.db_table, int(found[1])],
        )


def _digest(chunks: Iterator[bytes]) -> bytes:
    digest = hashlib.sha256()
    for chunk in chunks:
        digest.update(chunk)
    return digest.digest()
