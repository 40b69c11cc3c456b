"""Turning the outbox into numbered files, and delivering them."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import chain

from django.db import transaction

from smrs.cases import usecases as cases
from smrs.core import clock, db, queries
from smrs.core.errors import Refused, counted
from smrs.core.work import Report
from smrs.gateway import blobs, folders, models, sequences
from smrs.gateway.flows import envelopes, reader, writer
from smrs.gateway.flows.catalogue import BY_NAME
from smrs.gateway.flows.layout import MalformedOutput
from smrs.gateway.models import Notice, OutboundFile, SentNotice, WaitingNotice
from smrs.parties import queries as parties
from smrs.parties.identity import HH_AGGREGATOR, NHH_AGGREGATOR, PartyId
from smrs.parties.models import Distributor

# Bounds the memory that one file takes. A longer queue goes out as several files.
NOTICES_AT_ONCE = 50_000
SANDBOX_FLAG = "TR01"
_AGGREGATORS = (HH_AGGREGATOR, NHH_AGGREGATOR)
_FIRST = ("D0217", "D0260")
_UNDELIVERED = "gateway folder"
_RECIPIENT = ("recipient_mpid", "recipient_role")


def dispatch() -> Report:
    report = Report()
    is_sandbox = queries.is_sandbox()
    for distributor in Distributor.objects.all():
        admitted, answered = parties.admitted(distributor), False
        waiting = WaitingNotice.objects.filter(distributor=distributor).distinct()
        recipients = map(PartyId._make, waiting.values_list(*_RECIPIENT))
        # Answers first, so that none waits while aggregators' files of a bulk change are made.
        for party in sorted(recipients, key=lambda one: (one.role in _AGGREGATORS, one)):
            if party.role in _AGGREGATORS and not (answered or report.failures):
                _deliver(report)
            answered = party.role in _AGGREGATORS
            key = f"notices {distributor} {party}"
            try:
                if party not in admitted:
                    raise Refused(f"It is not admitted. Run `smrs parties admit {party}`.")
                while _build(distributor, party, is_sandbox=is_sandbox):
                    pass
            except Refused as obstacle:
                _hold(key, distributor, party, str(obstacle))
                report.warnings.append(f"Notices for {party} are waiting. {obstacle}")
            except MalformedOutput as error:
                _hold(key, distributor, party, f"Their file would be ill formed: {error}")
                report.failures.append(f"A file for {party} would be ill formed: {error}")
            else:
                cases.close_case(key, now=clock.now())
    _deliver(report)
    return report


@transaction.atomic
def _build(distributor: Distributor, party: PartyId, *, is_sandbox: bool) -> bool:
    """Make a file for each flow from the oldest waiting notices. Returns whether more wait."""
    sequence = sequences.lock(distributor, party)
    rows = db.fetch(
        f"""
        WITH taken AS (
            DELETE FROM {WaitingNotice._meta.db_table} WHERE notice_id = ANY(ARRAY(
                SELECT notice_id FROM {WaitingNotice._meta.db_table}
                WHERE distributor_id = %s AND recipient_mpid = %s AND recipient_role = %s
                ORDER BY notice_id LIMIT %s
            )) RETURNING notice_id
        )
        SELECT id, flow, body FROM {Notice._meta.db_table}
        WHERE id = ANY(ARRAY(SELECT notice_id FROM taken)) ORDER BY id
        """,
        [distributor.pk, *party, NOTICES_AT_ONCE],
    )
    files: dict[tuple[str, str], list[tuple[int, str]]] = {}
    for notice_id, flow, body in rows:
        heading, _, rest = (
            body.partition("\n") if writer.has_heading(BY_NAME[flow]) else ("", "", body)
        )
        files.setdefault((flow, heading), []).append((notice_id, rest))
    uses_numbers = any(writer.is_numbered(BY_NAME[flow]) for flow, _ in files)
    if uses_numbers and not sequence and not is_sandbox:
        raise Refused(
            f"Its last numbers are not known. Run `smrs parties sequence {party} --file N"
            " --instruction N`, with 0 for a party that has never been sent anything."
        )
    sequence = sequence or models.Sequence(**sequences.address(distributor, party))
    # A supplier must hear that a point is its own before it hears anything else of it.
    for flow, heading in sorted(files, key=lambda key: key[0] not in _FIRST):
        _write_file(
            sequence, flow, heading, files[flow, heading], is_sandbox=is_sandbox, now=clock.now()
        )
    if uses_numbers:
        sequence.save()
    return len(rows) == NOTICES_AT_ONCE


def _write_file(
    sequence: models.Sequence,
    flow_name: str,
    heading: str,
    notices: Sequence[tuple[int, str]],
    *,
    is_sandbox: bool,
    now: datetime,
) -> None:
    distributor, flow = sequence.distributor, BY_NAME[flow_name]
    [file_pk] = db.reserve_ids(OutboundFile, 1)
    is_numbered, first = writer.is_numbered(flow), 1
    if is_numbered:
        first = sequence.last_instruction + 1
        sequence.last_file += 1
        sequence.last_instruction += len(notices)
    header = envelopes.Header(
        envelope=envelopes.BY_NAME[queries.options_on(clock.london_date(now)).envelope],
        file_id=f"S{file_pk:09}",
        flow=flow,
        sender=distributor.service,
        recipient=sequence.recipient,
        created_at=now,
        test_flag=SANDBOX_FLAG if is_sandbox else envelopes.LIVE,
    )

    def instructions() -> Iterator[str]:
        for number, (_, body) in enumerate(notices, start=first):
            yield from (writer.with_number(body, number) if is_numbered else body).split("\n")

    records = chain(
        [heading] if heading else writer.sequence_record(flow, sequence.last_file), instructions()
    )
    lines = list(writer.write(header, records))
    _check(lines)
    blob = blobs.Writer()
    for chunk in db.chunks(lines, 5000):
        blob.write("".join(chunk).encode("ascii"))
    blob.flush()
    OutboundFile.objects.create(
        pk=file_pk,
        **sequences.address(distributor, sequence.recipient),
        flow=flow_name,
        file_id=header.file_id,
        sequence_number=sequence.last_file if is_numbered else None,
        first_instruction=first,
        last_instruction=first + len(notices) - 1,
        blob=blob.blob,
        size=blob.size,
        created_at=now,
    )
    db.copy(
        SentNotice._meta.db_table,
        ("notice_id", "file_id", "instruction_number"),
        (f"{pk}\t{file_pk}\t{number}" for number, (pk, _) in enumerate(notices, start=first)),
    )


def _check(lines: Sequence[str]) -> None:
    """Read a file back as its recipient will, before it leaves (BSCP501 4.2)."""
    try:
        header, records = reader.read(lines)
        for _ in records:
            pass
    except Refused as refusal:
        raise MalformedOutput(refusal.details[0]) from None
    if (header.sender.role, header.recipient.role) not in header.flow.routes:
        raise MalformedOutput(f"a {header.flow.name} does not go to {header.recipient}")


def _hold(key: str, distributor: Distributor, party: PartyId, cause: str) -> None:
    waiting = WaitingNotice.objects.filter(**sequences.address(distributor, party))
    if oldest := waiting.select_related("notice").order_by("notice").first():
        cases.open_case(
            key,
            distributor=distributor,
            title=f"Notices for {party} are waiting",
            detail=cause,
            due_at=queries.calendar().deadline(oldest.notice.receipt_day),
            now=clock.now(),
        )


def _deliver(report: Report) -> None:
    """In order, and at least once: after a crash the same name and bytes may appear again."""
    with db.claim("deliver", wait=True):
        undelivered = OutboundFile.objects.filter(delivered_at=None).select_related("distributor")
        for file in undelivered.order_by("id"):
            try:
                folders.publish(file.name, blobs.chunks(file.blob_id))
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
            OutboundFile.objects.filter(pk=file.pk).update(delivered_at=clock.now())
            size = counted(file.last_instruction - file.first_instruction + 1, "instruction")
            report.done.append(f"Sent {file}: {size}.")
    cases.close_case(_UNDELIVERED, now=clock.now())
