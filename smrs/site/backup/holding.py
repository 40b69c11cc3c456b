"""What must be done to a database that has gone back in time, before anything works on it.

It is SQL, so that a restore can do it in its own transaction, on the tables of the backup's day.
"""

from datetime import datetime

from django.db import transaction
from psycopg import sql

from smrs.cases import usecases as cases
from smrs.core import db
from smrs.core.errors import Refused
from smrs.desk import recovery
from smrs.desk.models import Recovery

# Another server's transaction ids mean nothing here. Left as they are, those above our own would
# have `settling` search them all, every time, until our own caught up.
FORGET_TRANSACTIONS = """
DO $$ BEGIN
    IF EXISTS (SELECT FROM register_change WHERE transaction_id > pg_current_xact_id()) THEN
        ALTER TABLE register_change ALTER transaction_id TYPE xid8 USING '0';
    END IF;
END $$;
DELETE FROM register_watermark;
"""
# These ids go out as file ids, file names and places in a mailbox. They need not be consecutive,
# so each leaps past any that the lost days can have used.
_LEAPS = {
    "gateway_outboundfile_id_seq": 10**6,
    "gateway_copy_id_seq": 10**6,
    "gateway_delivery_place": 10**6,
    "refreshes_advice_id_seq": 10**6,
    "gateway_cssmessage_id_seq": 10**8,
    "dip_dipmessage_id_seq": 10**8,
    "gas_cdspnotice_id_seq": 10**8,
}


def hold_sql(restored_to: datetime, *, actor: str, now: datetime) -> str:
    hold = sql.SQL(
        "INSERT INTO desk_recovery (restored_to, began_at, began_by, last_change)"
        " SELECT {}, {}, {}, coalesce(max(number), 0) FROM register_settledchange;"
    ).format(restored_to, now, actor)
    leaps = (f"SELECT setval('{name}', nextval('{name}') + {by});" for name, by in _LEAPS.items())
    return "\n".join([hold.as_string(), *leaps])


@transaction.atomic
def hold(restored_to: datetime, *, actor: str, now: datetime) -> None:
    """For a database that PostgreSQL's own tools have restored. Raises `Refused`."""
    db.lock("recovery")
    if restored_to > now:
        raise Refused("That time is still to come. Give the time to which it was restored.")
    if recovery.unsquared():
        raise Refused(f"It is held already. {recovery.hold()}")
    db.execute(FORGET_TRANSACTIONS + hold_sql(restored_to, actor=actor, now=now))
    open_case(now)


def open_case(now: datetime) -> None:
    if cause := recovery.hold():
        title = "Sending is held after a restore"
        cases.open_case(
            Recovery.CASE_KEY, distributor=None, title=title, detail=cause, due_at=now, now=now
        )
