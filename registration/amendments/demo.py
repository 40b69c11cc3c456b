"""The demo's amendments, one applied and one waiting, and its service desk."""

import io
from datetime import time, timedelta
from typing import Any

from django.contrib.auth import get_user_model

from registration.amendments import usecases
from registration.amendments.corrections import Correction, Verb
from smrs.core import clock
from smrs.desk import outages
from smrs.desk import usecases as desk
from smrs.desk.models import Query
from smrs.parties.models import Distributor
from smrs.register.models import MeteringPoint

APPLIED, WAITING = 7, 1  # The Working Days still to come.


def scene(distributor: Distributor, days_to_come: int) -> None:
    if days_to_come in (APPLIED, WAITING):
        _amend(distributor, days_to_come)
    if days_to_come == WAITING:
        _open_the_desk(distributor)


def _amend(distributor: Distributor, days_to_come: int) -> None:
    """Of the UPRN, which the sandbox market does not follow."""
    now, clerk = clock.now(), _former("demo-clerk")
    points = MeteringPoint.objects.filter(distributor=distributor, disconnection_date=None)
    if not (point := points.order_by("mpan")[days_to_come:].first()):
        return
    uprn = f"9{point.mpan[2:]}"
    grounds = usecases.Grounds(clerk, "The UPRN was keyed wrongly when the point was created.")
    correction = Correction(Verb.SET, "uprn", value=uprn)
    number = usecases.draft(distributor, point.mpan, [correction], grounds, now=now).pk
    usecases.attach(
        number,
        description="The council's letter, giving the UPRN",
        stream=io.BytesIO(f"The property's UPRN is {uprn}.\n".encode()),
        name="council-letter.txt",
        user=clerk,
        now=now,
    )
    seen = usecases.propose(number, user=clerk, now=now).digest
    if days_to_come == APPLIED:
        usecases.approve(number, seen=seen, user=_former("demo-approver"), now=now)


def _open_the_desk(distributor: Distributor) -> None:
    now, today = clock.now(), clock.today()
    desk.publish_contact(
        distributor, name="Registration desk", email="desk@example.com", telephone="020 7946 0000"
    )
    saturday = today + timedelta(days=12 - today.weekday())
    outages.plan(
        starts_at=clock.london_instant(saturday, time(8)),
        ends_at=clock.london_instant(saturday, time(12)),
        description="The database is being upgraded. Files will wait, and the API will not answer.",
        actor="demo-clerk",
        now=now,
    )
    desk.log_query(
        distributor=distributor,
        kind=Query.Kind.QUERY,
        raised_by="ALFA",
        subject="Last week's confirmations came late",
        detail="They ask whether any file is still to come.",
        received_at=now,
        actor="demo-clerk",
        now=now,
    )


def _former(name: str) -> Any:
    """Someone who cannot log in."""
    return get_user_model().objects.get_or_create(username=name, defaults={"is_active": False})[0]
