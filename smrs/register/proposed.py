"""Every appointment that has been proposed at a point.

It is read from history. The point itself drops a closed proposal when the next is made, and
whether it has done so is no business of the party that made the last.
"""

from collections.abc import Collection
from datetime import datetime
from typing import NamedTuple

from smrs.core import db
from smrs.parties import identity
from smrs.parties.identity import PartyId
from smrs.register import rows
from smrs.register.timeline import Proposal

# For each role that may fill a Metering Service's place, its types (REC Schedule 27 5.2.1).
_TYPES = {identity.METER_OPERATOR: ("S", "T"), identity.UNMETERED_SUPPLIES_OPERATOR: ("3",)}
ROLES = (identity.SUPPLIER, *_TYPES)


class Proposed(NamedTuple):
    proposal: Proposal
    asked_at: datetime
    changed_at: datetime

    def concerns(self, party: PartyId) -> bool:
        one = self.proposal
        if party.role == identity.SUPPLIER:
            return one.supplier == party.mpid
        is_named = (one.service, one.provider) == ("meter_operator", party.mpid)
        return is_named and one.provider_type in _TYPES.get(party.role, ())


def at(
    mpans: Collection[str], *, known_at: datetime | None = None
) -> dict[tuple[str, int], Proposed]:
    """By MPAN and number, with each point's newest first. It takes one query."""
    found = db.fetch(
        f"""
        SELECT DISTINCT ON (point_id, number) point_id::text,
            min(history_date) OVER (PARTITION BY point_id, number), history_date,
            {", ".join(f"past.{name}" for name in Proposal._fields)}
        FROM {rows.PROPOSALS.history_table} past
        WHERE point_id = ANY(%s::bigint[]) AND history_type <> '-'
          AND history_date <= coalesce(%s::timestamptz, 'infinity')
        ORDER BY point_id, number DESC, history_id DESC
        """,
        [db.numbers(mpans), known_at],
    )
    return {
        (mpan, columns[0]): Proposed(Proposal(*columns), asked_at, changed_at)
        for mpan, asked_at, changed_at, *columns in found
    }
