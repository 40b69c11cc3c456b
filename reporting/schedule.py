"""Queueing the reports that fall due by the calendar, each once, however long we were down."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from typing import NamedTuple

from django.db import transaction

from reporting import arguments, kinds, orders
from reporting.kinds import Kind, Occasion
from reporting.models.reports import ReportOrder, ScheduleMark
from smrs.core import clock, db, queries, work
from smrs.core.errors import counted, printable
from smrs.core.working_days import DAY
from smrs.parties import queries as parties
from smrs.parties.models import Distributor

ACTOR = "the schedule"
_AHEAD = timedelta(days=200)  # Far enough to see the next of a half-yearly report.


class Coming(NamedTuple):
    kind: Kind
    occasion: Occasion


def install() -> None:
    work.register(
        work.Step("report-schedule", queue_owed, 94, "schedule", (orders.STEP,), is_slow=True)
    )
    work.register(work.Step(orders.STEP, orders.make_waiting, 95, "reports"))


def queue_owed() -> work.Report:
    now, outcome = clock.now(), work.Report()
    marks = ScheduleMark.objects.filter(day__gte=clock.london_date(now))
    up_to_date = set(marks.values_list("distributor", "kind"))
    queued = 0
    for distributor in Distributor.objects.all():
        for kind in kinds.KINDS.values():
            if kind.schedule and (distributor.pk, kind.name) not in up_to_date:
                try:
                    queued += _catch_up(distributor, kind, now)
                except Exception as error:  # One kind's fault must not keep the rest from BSCCo.
                    cause = printable(f"{type(error).__name__}: {error}")
                    outcome.failures.append(f"{distributor}: scheduling {kind.name}: {cause}")
    if queued:
        outcome.done.append(f"Queued {counted(queued, 'scheduled report')}.")
    return outcome


def coming(distributor: Distributor, today: date) -> Iterator[Coming]:
    """The next of each scheduled kind."""
    calendar = queries.calendar()
    for kind in kinds.KINDS.values():
        if kind.schedule:
            ahead = kind.schedule(distributor, today + DAY, today + _AHEAD, calendar)
            if first := min(ahead, key=lambda one: one.ready_date, default=None):
                yield Coming(kind, first)


@transaction.atomic
def _catch_up(distributor: Distributor, kind: Kind, now: datetime) -> int:
    assert kind.schedule
    db.lock("report schedule")
    today = clock.london_date(now)
    mark, _ = ScheduleMark.objects.get_or_create(
        distributor=distributor,
        kind=kind.name,
        defaults={"day": _first_day(distributor) - DAY},
    )
    if mark.day >= today:
        return 0
    queued = 0
    owed = kind.schedule(distributor, mark.day + DAY, today, queries.calendar())
    for occasion in () if parties.is_in_shadow(distributor) else owed:  # The old system's to send.
        queued += ReportOrder.objects.exclude(ready_date=None).get_or_create(
            distributor=distributor,
            kind=kind.name,
            arguments=dict(occasion.arguments),
            defaults={
                "format": occasion.format or kind.formats[0],
                "asked_at": now,
                "asked_by": ACTOR,
                "ready_date": occasion.ready_date,
                "due_date": occasion.due_date,
            },
        )[1]
    mark.day = today
    mark.save()
    return queued


def _first_day(distributor: Distributor) -> date:
    """A distributor that joined later owes nothing from before it did."""
    if Distributor.objects.filter(pk__lt=distributor.pk).exists():
        return clock.london_date(distributor.history.earliest("history_date").history_date)
    return arguments.installed_on()
