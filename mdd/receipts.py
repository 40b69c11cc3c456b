"""Answering a set that arrives as a flow, and the record of when (BSCP501 3.1.3, 3.1.4)."""

import re
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from typing import NamedTuple

from mdd.models import Acknowledgement, AcknowledgementChoice, Receipt
from smrs.cases import usecases as cases
from smrs.core import clock, queries
from smrs.gateway import outbox
from smrs.gateway.flows.receipt_layouts import P0024, P0035
from smrs.gateway.messages import Entry, Message
from smrs.gateway.models import InboundFile, SentNotice

DAYS_TO_ACKNOWLEDGE, DAYS_TO_LOAD = 1, 5
_Outcome = Receipt.Outcome


def method() -> str:
    choice = AcknowledgementChoice.objects.order_by("id").last()
    return choice.method if choice else Acknowledgement.P0024


def choose_method(method: str, *, actor: str, now: datetime) -> None:
    AcknowledgementChoice.objects.create(method=method, chosen_at=now, chosen_by=actor)


def answer(file: InboundFile, now: datetime) -> None:
    """Acknowledge a set as it is stored, and report it if it cannot be read."""
    calendar = queries.calendar()
    receipt = Receipt.objects.create(
        file=file,
        # The gateway gives no receipt for a file that did not pass through it.
        acknowledgement=method() if file.route == "gateway" else Acknowledgement.P0024,
        acknowledge_by_date=calendar.add(file.receipt_day, DAYS_TO_ACKNOWLEDGE),
        load_by_date=calendar.add(file.receipt_day, DAYS_TO_LOAD),
    )
    if receipt.acknowledgement == Acknowledgement.P0024:
        _send(file, P0024.name, [P0024["ACK"].write(*_naming(file))])
    if file.status == InboundFile.Status.REFUSED:
        report_failure(receipt, file, now=now)


def report_failure(receipt: Receipt, file: InboundFile, *, now: datetime) -> None:
    receipt.outcome = _Outcome.FAILED
    receipt.save()
    reasons = [P0035["RSN"].write(_plain(fault)) for fault in file.faults]
    _send(file, P0035.name, [P0035["INV"].write(*_naming(file)), *reasons])
    advice = "A P0035 tells its sender. The earlier MDD stays in force until a corrected set comes."
    cases.open_case(
        _case_key(file.pk),
        distributor=file.distributor,
        title=f"{file} could not be loaded",
        detail="\n".join([advice, *file.faults]),
        due_at=queries.calendar().deadline(file.receipt_day),
        now=now,
    )


def close_failures_before(file: InboundFile, *, now: datetime) -> None:
    """A new release puts right the sets that failed before it came."""
    failed = Receipt.objects.filter(outcome=_Outcome.FAILED, file__lt=file.pk)
    for file_id in failed.values_list("file", flat=True):
        cases.close_case(_case_key(file_id), now=now)


class Line(NamedTuple):
    file: int
    distributor: str
    sender: str
    flow: str
    release: int | None
    outcome: str
    arrived_at: datetime
    acknowledgement: str
    acknowledged_at: datetime | None
    acknowledge_by: date
    acknowledged_late: bool
    loaded_at: datetime | None
    load_by: date
    loaded_late: bool
    notes: str


def history(*, now: datetime, files: Sequence[int] | None = None) -> Iterator[Line]:
    """Each set against its deadlines. A P0024 counts from its delivery to the gateway."""
    wanted = Receipt.objects.all() if files is None else Receipt.objects.filter(file__in=files)
    sent = SentNotice.objects.filter(
        notice__flow=P0024.name, notice__inbound_file__in=wanted.values("file")
    )
    delivered = dict(sent.values_list("notice__inbound_file", "file__delivered_at"))
    withheld = set(
        sent.filter(file__is_withheld=True).values_list("notice__inbound_file", flat=True)
    )
    for one in wanted.select_related("file__distributor").order_by("id"):
        file, by_gateway = one.file, one.acknowledgement == Acknowledgement.GATEWAY
        acknowledged_at = file.arrived_at if by_gateway else delivered.get(file.pk)
        is_to_load = one.outcome not in (_Outcome.FAILED, _Outcome.OLDER)
        yield Line(
            file.pk,
            str(file.distributor),
            str(file.sender),
            file.flow,
            one.number,
            one.outcome,
            file.arrived_at,
            one.acknowledgement,
            acknowledged_at,
            one.acknowledge_by_date,
            file.pk not in withheld
            and clock.london_date(acknowledged_at or now) > one.acknowledge_by_date,
            one.loaded_at,
            one.load_by_date,
            is_to_load and clock.london_date(one.loaded_at or now) > one.load_by_date,
            " ".join([*file.faults[:1], *one.warnings]),
        )


def _case_key(file_id: int) -> str:
    return f"refused file {file_id}"


def _naming(file: InboundFile) -> tuple[str | None, str, datetime]:
    return file.file_id or None, file.flow, file.arrived_at


def _plain(fault: str) -> str:
    """A fault may quote anything, and a flow carries only plain text with no separator."""
    return re.sub("[^ -{}~]", "?", fault.replace("|", "<separator>"))[:200].rstrip()


def _send(file: InboundFile, flow: str, records: Sequence[str]) -> None:
    assert file.distributor
    entry = Entry(Message(file.sender, flow, records))
    outbox.add(file.distributor, [entry], receipt_day=file.receipt_day, inbound_file=file)
