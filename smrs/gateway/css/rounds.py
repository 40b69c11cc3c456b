"""Which queued messages go to CSS next. The work grows with the queue, not with its square."""

from collections.abc import Generator, Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

from smrs.core import db
from smrs.gateway.css.outbound import REQUEST
from smrs.gateway.models import CssMessage
from smrs.parties.models import Distributor

State = CssMessage.State
Round = list[tuple[int, int]]  # Ids and MPANs, in sending order.
_TABLE = CssMessage._meta.db_table


class _Due(NamedTuple):
    id: int
    mpan: int
    is_request: bool
    attempts: int


def of(distributor: Distributor, now: datetime, size: int) -> Generator[Round, None, None]:
    """Send each round before taking the next. They end when nothing more may go."""
    is_moving = True
    while is_moving:
        is_moving = False
        for due in _pass(distributor, now, size):
            if free := _free(due):
                is_moving = True
                yield free


def _pass(distributor: Distributor, now: datetime, size: int) -> Iterator[Sequence[_Due]]:
    """Read the queue once. Changes that come meanwhile go ahead of its requests and retries."""
    seen = _newest()
    for turn, due in enumerate(db.chunks(_due(distributor, now, 0, seen), size)):
        if turn and (due[0].is_request or due[0].attempts):
            after, seen = seen, _newest()
            new = _due(distributor, now, after, seen)
            yield from db.chunks((one for one in new if not one.is_request), size)
        yield due


def _newest() -> int:
    return int(db.fetch(f"SELECT coalesce(max(id), 0) FROM {_TABLE}")[0][0])


def _due(distributor: Distributor, now: datetime, after: int, last: int) -> Iterator[_Due]:
    """Those that have failed come last, so that a few which always fail cannot starve the rest."""
    sql = f"""
        SELECT id, mpan, type = %s AS is_request, attempts FROM {_TABLE}
        WHERE state = 'queued' AND distributor_id = %s AND id > %s AND id <= %s
            AND (retry_at IS NULL OR retry_at <= %s)
        ORDER BY attempts, is_request, id
    """
    return map(_Due._make, db.stream(sql, [REQUEST, distributor.pk, after, last, now]))


def _free(due: Sequence[_Due]) -> Round:
    """A change waits for each earlier one of its point, unless that goes first in this round."""
    fresh = {one.id for one in due if not one.attempts}
    # A look-up for each point, with the state tested here, so that stale statistics cannot make
    # PostgreSQL scan the table or the queue for every round.
    sql = f"""
        SELECT id, point, state FROM unnest(%s::bigint[]) point,
            LATERAL (SELECT id, state FROM {_TABLE} WHERE mpan = point AND type <> %s OFFSET 0) own
    """
    mpans = db.numbers({one.mpan for one in due if not one.is_request})
    stopped_at: dict[int, int] = {}
    for pk, mpan, state in db.fetch(sql, [mpans, REQUEST]):
        if state == State.REJECTED or (state == State.QUEUED and pk not in fresh):
            stopped_at[mpan] = min(pk, stopped_at.get(mpan, pk))
    return [
        (one.id, one.mpan)
        for one in due
        if one.is_request or one.id <= stopped_at.get(one.mpan, one.id)
    ]
