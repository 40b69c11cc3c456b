"""The keys with which CSS calls the webhook."""

from datetime import datetime

from django.db import transaction

from smrs.parties import queries, usecases
from smrs.parties.identity import CSS
from smrs.parties.models import Distributor


@transaction.atomic
def issue(distributor: Distributor, *, now: datetime) -> str:
    usecases.admit(distributor, [CSS], now=now)
    return usecases.issue_key(distributor, CSS, now=now)


def revoke(distributor: Distributor, *, now: datetime) -> int:
    if CSS not in queries.admitted(distributor):
        return 0
    return usecases.revoke_keys(distributor, CSS, now=now)
