"""A party's feed: each change to its own view of a point, in an order that never skips one.

It follows the settled Changes, and is written up when its party reads it. So a party that does
not read it costs nothing, and its numbers say nothing of anyone else's changes.
"""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

from django.db import transaction

from smrs.core import clock, db
from smrs.parties.models import Party, ShadowRun
from smrs.register import access, news, portfolio, reading, rows, settling
from smrs.register.models import Change, Feed, FeedEntry, SettledChange

SEARCHED_AT_ONCE = 100_000
COMPARED_AT_ONCE = 500
IMPORT = "BSCP501 2.10"  # The authority of every import and catch-up.


class _Candidate(NamedTuple):
    number: int
    change_id: int
    mpan: str
    recorded_at: datetime


def after(party: Party, number: int, count: int) -> list[FeedEntry]:
    """The next entries. Fewer than `count` means that there are no more as yet."""
    settling.settle()
    last = settling.watermark()
    while _extend(party, to_number=number + count, settled=last):
        pass
    entries = FeedEntry.objects.filter(feed=party.pk, number__gt=number)
    return list(entries.order_by("number")[:count])


@transaction.atomic
def _extend(party: Party, *, to_number: int, settled: int) -> bool:
    """Search one stretch of Changes, if there is need. Progress is kept if the caller gives up."""
    db.lock(f"feed {party.pk}")
    feed, _ = Feed.objects.get_or_create(party=party)
    if feed.last_number >= to_number or feed.searched_to >= settled:
        return False
    until = min(settled, feed.searched_to + SEARCHED_AT_ONCE)
    found = _candidates(party, feed.searched_to, until)
    told = {one: new for batch in _rounds(found) for one, new in _compare(party, batch) if new}
    FeedEntry.objects.bulk_create(
        FeedEntry(
            feed=feed, number=number, mpan=one.mpan, recorded_at=one.recorded_at, news=told[one]
        )
        for number, one in enumerate(sorted(told), start=feed.last_number + 1)
    )
    feed.last_number += len(told)
    feed.searched_to = found[-1].number if len(found) == COMPARED_AT_ONCE else until
    feed.save()
    return True


def _candidates(party: Party, above: int, until: int) -> list[_Candidate]:
    """Changes to points that have ever named the party. An import, or a shadow, tells nobody."""
    sight = portfolio.sight_of(party)
    if not (sight.place or sight.sees_all):
        return []
    # The OFFSET keeps the planner from reading all history for every stretch.
    ever_named = (
        f"AND EXISTS (SELECT FROM {rows.ERAS.history_table}"
        f" WHERE point_id = change.point_id AND {sight.place} = %s OFFSET 0)"
    )
    found = db.fetch(
        f"""
        SELECT number, id, point_id::text, recorded_at
        FROM {SettledChange._meta.db_table} JOIN {Change._meta.db_table} change ON id = change_id
        WHERE number > %s AND number <= %s AND distributor_id = %s
          AND (version > 1 OR summary <> '[]') AND authority <> %s
          AND NOT EXISTS (SELECT FROM {ShadowRun._meta.db_table}
              WHERE distributor_id = change.distributor_id AND entered_at <= recorded_at
                AND (left_at IS NULL OR left_at > recorded_at))
          {ever_named if sight.place else ""}
        ORDER BY number LIMIT {COMPARED_AT_ONCE}
        """,
        [above, until, party.distributor_id, IMPORT, *([party.mpid] if sight.place else [])],
    )
    return [_Candidate(*row) for row in found]


def _rounds(found: Sequence[_Candidate]) -> list[list[_Candidate]]:
    """Batches in which no point comes twice."""
    rounds: dict[int, list[_Candidate]] = {}
    times: dict[str, int] = {}
    for one in found:
        times[one.mpan] = times.get(one.mpan, 0) + 1
        rounds.setdefault(times[one.mpan], []).append(one)
    return list(rounds.values())


def _compare(party: Party, batch: Sequence[_Candidate]) -> Iterator[tuple[_Candidate, object]]:
    sight = portfolio.sight_of(party)
    sides = [
        reading.as_of_changes(party.distributor, {one.mpan: one.change_id - back for one in batch})
        for back in (1, 0)
    ]
    for one in batch:
        day = clock.london_date(one.recorded_at)
        old, new = (
            access.view_of(side[one.mpan], sight, day) if one.mpan in side else None
            for side in sides
        )
        yield one, news.between(old, new)
