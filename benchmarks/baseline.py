"""A D0205 as a Django team would usually process it: a transaction for each instruction, the ORM
to read, and `save()` with django-simple-history to write.

It makes the same decisions with the same pure code and writes the same rows, in the same tables,
so the comparison is of the write path alone. It reads MDD and the settings once for the whole file.
"""

from datetime import datetime
from pathlib import Path
from typing import Any

from django.db import transaction
from django.db.backends.postgresql.psycopg_any import DateRange
from simple_history.signals import pre_create_historical_record

from registration import files, outcomes, processor
from registration.channels import d0205
from registration.context import Context
from registration.decide import Decision, decide
from registration.models import Outcome
from smrs.core import clock
from smrs.gateway import blobs, intake
from smrs.gateway.flows.reader import Record
from smrs.gateway.messages import Message
from smrs.gateway.models import CssMessage, InboundFile, Notice, WaitingNotice
from smrs.parties.identity import CSS
from smrs.register import items, models, timeline
from smrs.register.timeline import OPEN, Dated, Timeline

ROUTE = files.ROUTES["D0205"]


def receive(path: Path) -> None:
    now = clock.now()
    with path.open("rb") as stream:
        file = intake.store(stream, intake.Arrival(path.name, "baseline", now), now=now)
    assert file.distributor
    context = processor.gather(file.distributor, arrived_at=now, now=now)
    pre_create_historical_record.connect(_link_to_change)
    with blobs.opened(file.blob_id) as stream:
        for record in ROUTE.channel.entries(stream):
            _process(file, record, context, now)
        for message in ROUTE.closing(file, stream):
            _queue(file, message)
    file.status = InboundFile.Status.PROCESSED
    file.save()


def _link_to_change(instance: Any, history_instance: Any, **kwargs: Any) -> None:
    history_instance.change = instance.change


@transaction.atomic
def _process(file: InboundFile, record: Record, context: Context, now: datetime) -> None:
    instruction = d0205.instruction(record, file.sender)
    point = models.MeteringPoint.objects.select_for_update().get(mpan=instruction.mpan)
    eras = list(point.eras.order_by("effective"))
    before = _timeline(point, eras)
    decision = decide(instruction, before, context, change_id=-1)
    change = _save(file, point, eras, before, decision, now) if decision.after else None
    Outcome(file=file, change=change, **outcomes.describe(decision)).save()
    for message in (*decision.messages, *ROUTE.replies(file, [record])(decision)):
        _queue(file, message, mpan=point.mpan, change_id=change and change.pk)
    setattr(file, decision.verdict, getattr(file, decision.verdict) + 1)


def _timeline(point: models.MeteringPoint, eras: list[models.Era]) -> Timeline:
    def values(era: models.Era) -> dict[str, Dated]:
        return {
            name: Dated(
                start,
                getattr(era, name),
                getattr(era, item.qualifier.name) if item.qualifier else None,
                getattr(era, f"{name}_set_by"),
                bool(getattr(era, f"{name}_carried", False)),
            )
            for name, item in items.DATED.items()
            if (start := getattr(era, f"{name}_from"))
        }

    details = {name: value for name in items.UNDATED if (value := getattr(point, name))}
    registrations = [
        timeline.Registration(one.effective.lower, one.supplier, one.effective.upper or OPEN)
        for one in point.registrations.all()
    ]
    return Timeline.from_eras(point.mpan, details, map(values, eras), registrations)


def _save(
    file: InboundFile,
    point: models.MeteringPoint,
    rows: list[models.Era],
    before: Timeline,
    decision: Decision,
    now: datetime,
) -> models.Change:
    assert decision.after
    change = models.Change(
        point=point,
        version=point.changes.latest("version").version + 1,
        distributor_id=point.distributor_id,
        recorded_at=now,
        actor=str(file.sender),
        authority=ROUTE.channel.authority,
        effective_date=decision.effective_date,
        summary=decision.effects[0].summary,
        inbound_file=file,
        line=decision.instruction.line,
    )
    change.save()
    by_start = {row.effective.lower: row for row in rows}
    for era in decision.after.eras:
        if era in before.eras:
            continue
        row: Any = by_start.get(era.start) or models.Era(point=point)
        row.effective = DateRange(era.start, None if era.end == OPEN else era.end)
        if era.registration:
            row.supply_start_date, row.supplier = era.registration[:2]
        for name in items.DATED.keys() - era.values.keys():
            for column in models.dated_columns(items.DATED[name]):
                setattr(row, column, None)
        for name, dated in era.values.items():
            setattr(row, name, dated.value)
            setattr(row, f"{name}_from", dated.start)
            setattr(row, f"{name}_set_by", dated.set_by if dated.set_by > 0 else change.pk)
            setattr(row, f"{name}_carried", dated.carried)
            if qualifier := items.DATED[name].qualifier:
                setattr(row, qualifier.name, dated.qualifier)
        row.change, row._history_date = change, now
        row.save()
    return change


def _queue(file: InboundFile, message: Message, **about: Any) -> None:
    if message.recipient == CSS:
        cause = {
            "distributor": file.distributor,
            "inbound_file_id": file.pk,
            "created_at": clock.now(),
        }
        CssMessage(**cause, **about, type=message.flow, data=message.records[0]).save()
        return
    mpid, role = message.recipient
    address = {"distributor": file.distributor, "recipient_mpid": mpid, "recipient_role": role}
    body = "\n".join(message.records)
    notice = Notice(
        **address,
        **about,
        flow=message.flow,
        body=body,
        receipt_day=file.receipt_day,
        inbound_file=file,
    )
    notice.save()
    WaitingNotice(**address, notice=notice).save(force_insert=True)
