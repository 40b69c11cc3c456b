"""The successor takes over the failed supplier's id (A56).

Registrations, sequences, files and damages all belong to the id, so only its keys change hands.
"""

from datetime import date, datetime

from django.db import transaction

from reporting.models.solr import Direction
from reporting.solr import directions
from smrs.core import clock, db, work
from smrs.core.errors import Refused, counted
from smrs.parties import usecases as parties


@transaction.atomic
def record(direction: Direction, *, from_date: date, now: datetime) -> str:
    """Set or move the date, and act at once if it has come. Returns what happened."""
    db.lock("last resort directions")
    direction = directions.locked(direction)
    if direction.taken_over_at:
        raise Refused(f"{direction.successor} has already taken over {direction.failed_supplier}.")
    if from_date < (arrived := clock.london_date(direction.received_at)):
        raise Refused(f"{from_date} is before the direction arrived, on {arrived}.")
    others = Direction.objects.filter(
        distributor=direction.distributor_id,
        failed_supplier=direction.failed_supplier,
        takeover_date__isnull=False,
        taken_over_at=None,
    ).exclude(pk=direction.pk)
    if other := others.first():
        raise Refused(f"The id is already to be taken over under {other}.")
    direction.takeover_date = from_date
    direction.save()
    if from_date <= clock.london_date(now):
        return _apply(direction, now)
    return (
        f"{direction.successor} takes over {direction.failed_supplier} on {from_date}."
        " Its keys stop then, so issue the new ones afterwards."
    )


@transaction.atomic
def apply_due() -> work.Report:
    """A step of `smrs work`."""
    now = clock.now()
    due = Direction.objects.select_for_update().filter(
        takeover_date__lte=clock.london_date(now), taken_over_at=None
    )
    return work.Report([_apply(direction, now) for direction in due.order_by("id")])


def _apply(direction: Direction, now: datetime) -> str:
    failed = direction.failed_id
    parties.admit(direction.distributor, [failed], rejoin=True, now=now)
    stopped = parties.revoke_keys(direction.distributor, failed, now=now)
    direction.taken_over_at = now
    direction.save()
    return (
        f"{direction.successor} has taken over {failed.mpid}, and {counted(stopped, 'old key')}"
        f" stopped. Issue it a new one under Parties, or with `smrs parties key {failed}`."
    )
