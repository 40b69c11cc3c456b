"""When each queue last finished a step, so that staff can see that work is being done."""

from datetime import timedelta

from smrs.core import clock, db
from smrs.core.models import Heartbeat

_OFTEN_ENOUGH = timedelta(seconds=20)
_TABLE = Heartbeat._meta.db_table


def record(queue: str) -> None:
    """One statement, which writes nothing if the last beat was only just now."""
    now = clock.now()
    db.execute(
        f"""
        INSERT INTO {_TABLE} (queue, at) SELECT %s, %s
        WHERE NOT EXISTS (SELECT FROM {_TABLE} WHERE queue = %s AND at BETWEEN %s AND %s)
        ON CONFLICT (queue) DO UPDATE SET at = excluded.at
        """,
        [queue, now, queue, now - _OFTEN_ENOUGH, now],
    )
