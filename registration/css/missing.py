"""Switches neither secured nor cancelled after gate closure (REC Schedule 27 8.1)."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime, time
from itertools import chain
from typing import NamedTuple

from django.db import transaction
from django.db.models import QuerySet

from registration.channels import css_format
from registration.css import requests
from registration.gas import queries as gas
from registration.gas.models import GasPoint
from registration.models import CssEvent
from smrs.cases import usecases as cases
from smrs.core import clock, db, markup
from smrs.core.switches import has_gas
from smrs.core.work import Report
from smrs.core.working_days import DAY
from smrs.gateway.messages import Entry, Message
from smrs.gateway.models import CssMessage
from smrs.parties.models import Distributor
from smrs.register import models, reading
from smrs.register.timeline import Registration, Standing

GATE_CLOSURE = time(17)
_PAGE = 2000
# The MPAN, the Supply Start Date, the supplier and CSS's id.
Row = tuple[str, date, str, str | None]


class Switch(NamedTuple):
    mpan: str
    supply: Registration
    asking: Message
    request: CssMessage | None  # The latest.
    held_event: int | None

    @property
    def state(self) -> str:
        if self.held_event:
            return "held"
        if not self.request:
            return "not asked"
        return "answered" if self.request.answered_at else f"request {self.request.state}"


def overdue(
    now: datetime, distributor: Distributor | None = None
) -> QuerySet[models.Registration, Row]:
    rows = models.Registration.objects.filter(
        standing=Standing.PENDING.value, effective__startswith__lte=_last_start(now)
    )
    if distributor:
        first, last = reading.mpan_range(distributor)
        rows = rows.filter(point__gt=first, point__lte=last)
    columns = "point", "effective__startswith", "supplier", "css_registration_id"
    return rows.order_by("effective__startswith", "point_id", "id").values_list(*columns)


def overdue_gas(now: datetime, distributors: Iterable[Distributor]) -> list[Row]:
    """The same of gas points. The caller sees that gas is on."""
    points = GasPoint.objects.filter(distributor__in=distributors)
    return [*gas.pending_by(points, _last_start(now))]


def _last_start(now: datetime) -> date:
    today = clock.london_date(now)
    return today + DAY if now >= clock.london_instant(today, GATE_CLOSURE) else today


def _any_gas(now: datetime, distributor: Distributor) -> list[Row]:
    return overdue_gas(now, [distributor]) if has_gas() else []


def switches(distributor: Distributor, now: datetime) -> Iterator[Switch]:
    return described(chain(overdue(now, distributor).iterator(_PAGE), _any_gas(now, distributor)))


def described(rows: Iterable[Row]) -> Iterator[Switch]:
    """Each with what has been done about it."""
    for page in db.chunks(rows, _PAGE):
        mpans = [row[0] for row in page]
        asked = {request.data: request for request in requests.of_points(mpans)}
        events = CssEvent.objects.filter(mpan__any=db.numbers(mpans), status=CssEvent.Status.HELD)
        held = {row[:2]: row[2] for row in events.values_list("mpan", "registration_id", "id")}
        for mpan, start, supplier, css_id in page:
            supply = Registration(start, supplier, css_id=css_id)
            asking = css_format.refresh_request(mpan, supply, requests.RESEND)
            yield Switch(
                mpan, supply, asking, asked.get(asking.records[0]), held.get((mpan, css_id))
            )


@transaction.atomic
def request_resends(distributor: Distributor, *, again: bool, actor: str, now: datetime) -> int:
    """Returns how many were asked for. Only `again` asks for one already asked for or held."""
    db.lock(f"ask css for resends {distributor.pk}")
    wanted = (
        Entry(one.asking, one.mpan)
        for one in switches(distributor, now)
        if again or not (one.request or one.held_event)
    )
    count = 0
    for entries in db.chunks(wanted, _PAGE):
        requests.queue(distributor, entries, actor=actor)
        count += len(entries)
    return count


def watch() -> Report:
    """A step of `smrs work`: keep one case open for as long as any switch is missing."""
    report, now = Report(), clock.now()
    for distributor in Distributor.objects.all():
        key, rows = f"missing switches {distributor.pk}", overdue(now, distributor)
        of_gas = _any_gas(now, distributor)
        if not (starts := [row[1] for row in (rows.first(), *of_gas) if row]):
            cases.close_case(key, now=now)
            continue
        earliest, count = min(starts), rows.count() + len(of_gas)
        title = f"Switches neither secured nor cancelled after gate closure: {count:,}"
        detail = (
            f"The earliest starts on {markup.day(earliest)}. Missing switches lists them, and"
            " asks CSS to resend. This case closes when none is left."
        )
        due_at = clock.london_instant(earliest, time(0))
        cases.open_case(
            key, distributor=distributor, title=title, detail=detail, due_at=due_at, now=now
        )
        report.warnings.append(f"{title} for {distributor}.")
    return report
