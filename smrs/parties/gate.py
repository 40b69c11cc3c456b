"""Letting a call in: its key, its rate limit, its last use and its log, in one statement."""

from datetime import datetime
from functools import cache
from typing import NamedTuple

from django.db import DEFAULT_DB_ALIAS, models

from smrs.core import clock, db
from smrs.core.errors import printable
from smrs.parties import queries
from smrs.parties.models import ApiCall, ApiKey, Distributor, KeyUse, Party, ShadowRun

_PARTY = ("id", "distributor_id", "mpid", "role")


class Call(NamedTuple):
    method: str
    route: str
    subject: str
    address: str
    cost: int = 1


class Entry(NamedTuple):
    party: Party
    key_id: int
    scope: str
    bar: str  # Why the key no longer works: revoked, expired or left.
    is_in_shadow: bool
    wait_seconds: int  # Above 0 once the key has used up its minute.
    call_id: int | None
    logged_status: int | None


def enter(key: str, call: Call, *, calls_a_minute: int, now: datetime) -> Entry | None:
    """None for a key that was never issued. The call is logged before anything is read."""
    values = {
        "digest": queries.digest(key),
        "now": now,
        "today": clock.london_date(now),
        "most": calls_a_minute,
        "cost": min(call.cost, calls_a_minute),
        "method": printable(call.method[:10]),
        "route": call.route,
        "subject": printable(call.subject[:40]),
        "address": printable(call.address[:500]),
    }
    for row in db.fetch(_statement(), values):  # type: ignore[arg-type]
        ours, theirs, rest = row[:4], row[4:6], row[6:-1]
        party = Party.from_db(DEFAULT_DB_ALIAS, _PARTY, ours)
        party.distributor = Distributor.from_db(
            DEFAULT_DB_ALIAS, ("id", "mpid", "short_code"), (party.distributor_id, *theirs)
        )
        return Entry(party, *rest)
    return None


def record_status(entry: Entry, status: int) -> None:
    """Costs nothing for a 200, which is what was logged."""
    if entry.call_id and status != entry.logged_status:
        db.execute(
            f"UPDATE {_table(ApiCall)} SET status = %s WHERE id = %s RETURNING {_WITHOUT_WAITING}",
            [status, entry.call_id],
        )


# No call waits for the disk. A crash of the database may lose the last second of the log.
_WITHOUT_WAITING = "set_config('synchronous_commit', 'off', true)"


def _table(model: type[models.Model]) -> str:
    return model._meta.db_table


@cache
def _statement() -> str:
    # The minute is the database's: on a standing clock ours would never end.
    is_running = "abs(extract(epoch FROM statement_timestamp() - u.minute_began_at)) < 60"
    return f"""
        WITH found AS (
            SELECT p.id, p.distributor_id, p.mpid, p.role, d.mpid AS host, d.short_code,
                k.id AS key_id, k.scope,
                CASE WHEN p.leaving_date <= %(today)s THEN 'left'
                    WHEN k.revoked_at IS NOT NULL THEN 'revoked'
                    WHEN k.expires_at <= %(now)s THEN 'expired' ELSE '' END AS bar,
                EXISTS (SELECT FROM {_table(ShadowRun)}
                    WHERE distributor_id = d.id AND left_at IS NULL) AS is_in_shadow
            FROM {_table(ApiKey)} k
            JOIN {_table(Party)} p ON p.id = k.party_id
            JOIN {_table(Distributor)} d ON d.id = p.distributor_id
            WHERE k.digest = %(digest)s
        ), counted AS (
            INSERT INTO {_table(KeyUse)} AS u (key_id, last_used_at, minute_began_at, calls)
            SELECT key_id, CASE WHEN bar = '' THEN %(now)s END, statement_timestamp(), %(cost)s
            FROM found
            ON CONFLICT (key_id) DO UPDATE SET
                last_used_at = coalesce(excluded.last_used_at, u.last_used_at),
                calls = excluded.calls + CASE WHEN {is_running} THEN u.calls ELSE 0 END,
                minute_began_at = CASE WHEN {is_running} THEN u.minute_began_at
                    ELSE excluded.minute_began_at END
            RETURNING calls, minute_began_at
        ), logged AS (
            INSERT INTO {_table(ApiCall)}
                (party_id, key_id, called_at, method, route, subject, address, status)
            SELECT id, key_id, %(now)s, %(method)s, %(route)s, %(subject)s, %(address)s,
                CASE WHEN bar <> '' THEN 401 WHEN calls > %(most)s THEN 429 ELSE 200 END
            FROM found, counted
            WHERE calls - %(cost)s <= %(most)s -- Of a flood, only the first to be turned away.
            RETURNING id, status
        )
        SELECT found.*, CASE WHEN calls > %(most)s THEN greatest(1, least(60,
                ceil(60 - extract(epoch FROM statement_timestamp() - minute_began_at))))::int
                ELSE 0 END,
            logged.id, logged.status, {_WITHOUT_WAITING}
        FROM found CROSS JOIN counted LEFT JOIN logged ON true
    """
