"""Taking the network's delivery receipts (BSCP501 2.3.4)."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import datetime, timedelta
from typing import IO

from django.db.models import Max, Q

from refreshes import resends
from refreshes.failures import advices, opening
from refreshes.models import Failure, FailureStep
from smrs.cases import usecases as cases
from smrs.core import db, markup, queries
from smrs.core.errors import Faults, counted, quoted
from smrs.gateway import receipt_table
from smrs.gateway.models import Copy, DeliveryReceipt, InboundFile, OutboundFile
from smrs.parties.models import Distributor

Step = FailureStep.Kind

CHUNK_SIZE = 2000
# Clocks and zones differ by less. A time further out is a slip, and could decide a charge.
LEEWAY = timedelta(days=1)
_ACTOR = "the network"
_NAME = re.compile(
    r"(\w{4})_(\w)_(\w{4})_(?:(\d{12})|S(\d{9}))_\w{5}(?:_COPY(\d{1,18}))?\.TXT", re.ASCII
)


def count(stream: IO[bytes]) -> int:
    faults = Faults()
    return sum(1 for _ in receipt_table.read(stream, faults)) + faults.count


def take(source: InboundFile, stream: IO[bytes], faults: Faults, now: datetime) -> None:
    """A row that cannot be used goes to `faults`, and spoils no other."""
    db.lock("delivery receipts")
    for rows in db.chunks(receipt_table.read(stream, faults), CHUNK_SIZE):
        if receipts := _new(list(_matched(rows, source, faults))):
            DeliveryReceipt.objects.bulk_create(receipts)
            _follow(receipts, source, now)
            resends.reconsider({one.file_id for one in receipts}, now=now)
    if faults:
        cases.open_case(
            f"receipts file {source.pk}",
            distributor=None,
            title=f"{counted(faults.count, 'receipt')} in {source.name} could not be used",
            detail="\n".join(["The rest were taken. These may hide a failure:", *faults.lines()]),
            due_at=queries.calendar().deadline(source.receipt_day),
            now=now,
        )


def _matched(
    rows: Sequence[receipt_table.Receipt], source: InboundFile, faults: Faults
) -> Iterator[DeliveryReceipt]:
    known = _by_name({row.name.upper() for row in rows})
    for row in rows:
        file, copy = known.get(row.name.upper(), (None, None))
        if not file:
            faults.add(row.line, f"we sent no file named {quoted(row.name, 60)}")
        elif row.at < (copy or file).created_at - LEEWAY:
            faults.add(row.line, f"{markup.instant(row.at)} is before the file was made")
        elif row.at > source.arrived_at + LEEWAY:
            faults.add(row.line, f"{markup.instant(row.at)} is in the future")
        else:
            facts = {"has_arrived": row.has_arrived, "at": row.at, "detail": row.detail}
            yield DeliveryReceipt(file=file, copy=copy, source=source, **facts)


def _by_name(names: Collection[str]) -> dict[str, tuple[OutboundFile, Copy | None]]:
    """The parts of a name only find candidates. It is the whole name that must match."""
    parts = [match.groups() for name in names if (match := _NAME.fullmatch(name))]
    numbered = db.fetch(
        f"""
        SELECT file.id FROM unnest(%s::text[], %s::text[], %s::text[], %s::bigint[])
            AS named (sender, role, mpid, number)
        JOIN {Distributor._meta.db_table} distributor ON distributor.mpid = sender
        JOIN {OutboundFile._meta.db_table} file ON distributor_id = distributor.id
            AND recipient_role = role AND recipient_mpid = named.mpid AND sequence_number = number
        """,
        [[one[place] for one in parts if one[3]] for place in range(4)],
    )
    ids = [row[0] for row in numbered] + [int(one[4]) for one in parts if one[4]]
    files = OutboundFile.objects.select_related("distributor").filter(pk__in=ids)
    copies = Copy.objects.select_related("file__distributor").filter(
        pk__in=[int(one[5]) for one in parts if one[5]]
    )
    return {
        **{file.name.upper(): (file, None) for file in files},
        **{copy.name.upper(): (copy.file, copy) for copy in copies},
    }


def _new(receipts: Sequence[DeliveryReceipt]) -> list[DeliveryReceipt]:
    """Those not seen before, in order of time."""
    held = DeliveryReceipt.objects.filter(file__in={one.file_id for one in receipts})
    seen = set[tuple[object, ...]](held.values_list("file", "copy", "has_arrived", "at"))
    new = []
    for one in receipts:
        if (key := (one.file_id, one.copy_id, one.has_arrived, one.at)) not in seen:
            seen.add(key)
            new.append(one)
    return sorted(new, key=lambda one: one.at)


def _follow(receipts: Sequence[DeliveryReceipt], source: InboundFile, now: datetime) -> None:
    """A file has one open case for its delivery, however many of its copies fail too."""
    still_open = Failure.objects.filter(
        file__in={one.file_id for one in receipts}, status=Failure.Status.OPEN
    )
    of_file, undelivered = defaultdict(list), {}
    for failure in still_open.select_for_update().order_by("id"):
        of_file[failure.file_id].append(failure)
        if failure.kind == Failure.Kind.DELIVERY:
            undelivered[failure.file_id] = failure
    new = {
        one.file_id: opening.of_file(one.file, Failure.Kind.DELIVERY, now=now)
        for one in receipts
        if not (one.has_arrived or one.file_id in undelivered)
    }
    opening.open_cases(Failure.objects.bulk_create(new.values()), now=now)
    for file_id, failure in new.items():
        of_file[file_id].append(failure)
    logged = {"at": now, "actor": _ACTOR, "source": source}
    steps = [
        FailureStep(
            failure=failure,
            kind=Step.ARRIVED if one.has_arrived else Step.REPORTED,
            text=_wording(one),
            **logged,
        )
        for one in receipts
        for failure in of_file.get(one.file_id, ())
    ]
    overtaken = _overtaken([one for own in of_file.values() for one in own])
    text = "The file has arrived."
    steps += [
        FailureStep(failure=one, kind=Step.RESOLVED, text=text, **logged) for one in overtaken
    ]
    FailureStep.objects.bulk_create(steps)
    opening.close(overtaken, Failure.Status.RESOLVED, now=now)
    advices.tell_resolved(overtaken, now=now)


def _overtaken(failures: Sequence[Failure]) -> list[Failure]:
    """Receipts may come in any order, so it is their times that say which is the last word."""
    undelivered = [one for one in failures if one.kind == Failure.Kind.DELIVERY]
    times = (
        DeliveryReceipt.objects.filter(file__in={one.file_id for one in undelivered})
        .values_list("file")
        .annotate(good=Max("at", filter=Q(has_arrived=True)))
        .annotate(bad=Max("at", filter=Q(has_arrived=False)))
    )
    arrived = {file_id for file_id, good, bad in times if good and good >= (bad or good)}
    return [one for one in undelivered if one.file_id in arrived]


def _wording(receipt: DeliveryReceipt) -> str:
    what = f"Copy {receipt.copy_id}" if receipt.copy_id else "The file"
    outcome = "was delivered" if receipt.has_arrived else "was not delivered"
    return f"{what} {outcome} on {markup.instant(receipt.at)}. {receipt.detail}".rstrip()
