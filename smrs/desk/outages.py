"""Planning outages, and recording those that were not planned (BSCP501 2.2)."""

from datetime import datetime, timedelta

from django.db import transaction

from smrs.cases import usecases as cases
from smrs.core import markup, queries
from smrs.core.errors import Refused
from smrs.desk import hours
from smrs.desk.models import Outage

LONGEST_PLANNED = timedelta(days=14)


def plan(
    *,
    starts_at: datetime,
    ends_at: datetime,
    description: str,
    notice: str = "",
    notice_given_at: datetime | None = None,
    actor: str,
    now: datetime,
) -> Outage:
    """It is published at once, which is notice unless users were told earlier."""
    notice_given_at = notice_given_at or now
    faults = []
    if not starts_at < ends_at <= starts_at + LONGEST_PLANNED:
        faults.append(f"It must end after it starts, and within {LONGEST_PLANNED.days} days.")
    if notice_given_at > now:
        faults.append("The time of the notice is still to come.")
    if notice_given_at > starts_at:
        faults.append("Notice must come before the start. Without it, an outage is unplanned.")
    if faults:
        raise Refused("The outage was not recorded:", faults)
    return Outage.objects.create(
        is_planned=True,
        starts_at=starts_at,
        ends_at=ends_at,
        description=description,
        notice=notice,
        notice_given_at=notice_given_at,
        recorded_by=actor,
    )


def warnings(outage: Outage) -> list[str]:
    """What a planned outage puts at risk."""
    if not (outage.is_planned and outage.ends_at) or outage.cancelled_at:
        return []
    risks = hours.risks(outage.starts_at, outage.ends_at, queries.calendar())
    found = []
    if days := ", ".join(markup.day(one) for one in risks.deadlines):
        found.append(f"It puts the 06:00 deadline at risk on {days}.")
    if days := ", ".join(markup.day(one) for one in risks.staffed_days):
        found.append(f"It falls in the staffed hours on {days}.")
    return found


@transaction.atomic
def cancel(number: int, *, reason: str, now: datetime) -> None:
    outage = Outage.objects.select_for_update().get(pk=number)
    if not may_cancel(outage, now):
        raise Refused("Only a planned outage that is still to start can be cancelled.")
    outage.cancelled_at, outage.outcome = now, reason
    outage.save()


def may_cancel(outage: Outage, now: datetime) -> bool:
    return outage.is_planned and not outage.cancelled_at and now < outage.starts_at


@transaction.atomic
def report(*, starts_at: datetime, description: str, actor: str, now: datetime) -> Outage:
    """An unplanned outage. Its case is due when disaster recovery must be under way."""
    if starts_at > now:
        raise Refused("That start is still to come. Plan the outage instead.")
    outage = Outage.objects.create(
        is_planned=False, starts_at=starts_at, description=description, recorded_by=actor
    )
    cases.open_case(
        _key(outage),
        distributor=None,
        title=f"{outage} is an emergency: end it, or begin disaster recovery",
        detail=description,
        due_at=outage.recovery_due_at,
        now=now,
    )
    return outage


@transaction.atomic
def begin_recovery(number: int, *, at: datetime, note: str, now: datetime) -> None:
    outage = _open(number, at, now)
    if outage.recovery_began_at:
        raise Refused(f"Recovery began at {markup.instant(outage.recovery_began_at)}.")
    outage.recovery_began_at, outage.recovery = at, note
    outage.save()
    cases.close_case(_key(outage), now=now)


@transaction.atomic
def end(number: int, *, at: datetime, note: str, now: datetime) -> None:
    outage = _open(number, at, now)
    if at <= outage.starts_at or at < (outage.recovery_began_at or at):
        raise Refused("It must end after it started, and not before recovery began.")
    outage.ends_at, outage.outcome = at, note
    outage.save()
    cases.close_case(_key(outage), now=now)


def _open(number: int, at: datetime, now: datetime) -> Outage:
    outage = Outage.objects.select_for_update().get(pk=number)
    if outage.ends_at:
        raise Refused(f"{outage} already has its end.")
    if not outage.starts_at <= at <= now:
        raise Refused(f"Give a time from its start, {markup.instant(outage.starts_at)}, to now.")
    return outage


def _key(outage: Outage) -> str:
    return f"{Outage.CASE_PREFIX} {outage.pk}"
