"""Chaining the Changes of the days that have ended, and sealing the latest."""

from datetime import date, datetime, time
from itertools import takewhile

from django.db import transaction

from smrs.core import clock, db
from smrs.core.work import Report
from smrs.core.working_days import DAY
from smrs.parties.models import Distributor
from smrs.register import settling
from smrs.register.models import Change, SettledChange
from smrs.seals import digests
from smrs.seals.models import Link, Seal

CHUNK_SIZE = 2000


def seal_due() -> Report:
    """A step of `smrs work`. Days on which it did not run are covered by the next seal."""
    yesterday = clock.today() - DAY
    sealed = Seal.objects.filter(day__gte=yesterday).values("distributor")
    for distributor in Distributor.objects.exclude(pk__in=sealed):
        with db.claim(f"seal {distributor.pk}", wait=False) as is_ours:
            if is_ours:
                _seal(distributor, yesterday)
    return Report()


def _seal(distributor: Distributor, day: date) -> None:
    previous = Seal.objects.filter(distributor=distributor).order_by("day").last()
    if previous and previous.day >= day:  # Another worker was quicker.
        return
    settling.settle()
    # Links beyond the last seal are what an interrupted attempt left, and still stand.
    last_sealed = previous.last_number if previous else 0
    links = Link.objects.filter(distributor=distributor, number__gte=last_sealed)
    latest = links.order_by("number").last()
    end = (latest.number, bytes(latest.digest)) if latest else (0, digests.START)
    midnight = clock.london_instant(day + DAY, time())
    while further := _extend(distributor, *end, before=midnight):
        end = further
    changes = (previous.changes if previous else 0) + links.filter(number__gt=last_sealed).count()
    earlier = previous.digest if previous else ""
    Seal.objects.create(
        distributor=distributor,
        day=day,
        last_number=end[0],
        changes=changes,
        digest=digests.seal(earlier, distributor.mpid, day, changes, end[1]),
        made_at=clock.now(),
    )


@transaction.atomic
def _extend(
    distributor: Distributor, number: int, digest: bytes, *, before: datetime
) -> tuple[int, bytes] | None:
    """Link the next Changes. Returns the chain's new end, if it has moved."""
    following = db.fetch(
        f"""
        SELECT recorded_at < %s, number, CASE WHEN recorded_at < %s THEN {digests.OF_CHANGE} END
        FROM (
            SELECT number, change_id FROM {SettledChange._meta.db_table}
            JOIN {Change._meta.db_table} ON id = change_id
            WHERE number > %s AND distributor_id = %s ORDER BY number LIMIT %s
        ) chosen JOIN {Change._meta.db_table} change ON id = change_id ORDER BY number
        """,
        [before, before, number, distributor.pk, CHUNK_SIZE],
    )
    lines = []
    for _, number, of_change in takewhile(lambda row: row[0], following):
        digest = digests.link(digest, number, of_change)
        lines.append(db.line(number, distributor.pk, f"\\x{digest.hex()}"))
    db.copy(Link._meta.db_table, ("number", "distributor_id", "digest"), lines)
    return (number, digest) if lines else None
