"""Filling a sandbox for a first look, through the same paths that real data takes."""

import io
import secrets
import tempfile
from datetime import datetime, timedelta
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from django.contrib.auth import get_user_model
from django.db import transaction

from mdd import loading
from mdd.models import Release
from registration.sandbox import market, traffic
from registration.sandbox.population import Population
from registration.transfer import columns, importing, staging
from smrs.core import clock, queries, work
from smrs.core.errors import Refused
from smrs.core.progress import Progress, no_progress
from smrs.gateway import intake
from smrs.parties import usecases as parties
from smrs.parties.identity import PartyId
from smrs.parties.models import Distributor
from smrs.register.models import Change, MeteringPoint

DISTRIBUTOR = ("DEMO", "99")
POINTS = 3000
USERNAME = "demo"
_ACTOR = "the demo"


class Access(NamedTuple):
    username: str
    password: str
    party: PartyId | None = None
    key: str = ""
    mpan: str = ""


def fill(*, now: datetime, size: int = POINTS, progress: Progress = no_progress) -> bool:
    """Returns False, and does nothing, if the sandbox already has MDD or points."""
    _require_sandbox()
    if Release.objects.exists() or MeteringPoint.objects.exists():
        return False
    distributor = Distributor.objects.earliest("id")
    points = Population(distributor.short_code, size, clock.london_date(now))
    with transaction.atomic():
        _load(distributor, points, now, progress)
        _send_files(distributor, points, now)
    for step in work.steps().values():
        step.run()
    return True


def grant_access(*, now: datetime) -> Access:
    """A staff login with a new password, and a key for a supplier with a changed point."""
    _require_sandbox()
    rights = {"is_staff": True, "is_superuser": True}
    user, _ = get_user_model().objects.get_or_create(username=USERNAME, defaults=rights)
    password = secrets.token_hex(8)
    user.set_password(password)
    user.save()
    change = Change.objects.exclude(inbound_file=None).order_by("id").first()
    if not change:
        return Access(USERNAME, password)
    party = PartyId.parse(change.actor)
    key = parties.issue_key(change.distributor, party, now=now)
    return Access(USERNAME, password, party, key, change.point_id)


def _require_sandbox() -> None:
    if not queries.is_sandbox():
        raise Refused("Only a sandbox may hold an invented market.")


def _load(distributor: Distributor, points: Population, now: datetime, progress: Progress) -> None:
    with tempfile.TemporaryDirectory() as name:
        release, register, meters = (
            Path(name, n) for n in ("invented", "register.csv", "meters.csv")
        )
        market.write_release(release, distributor.mpid, distributor.short_code)
        loading.load(release, actor=_ACTOR, now=now)
        points.write_register(register)
        points.write_meters(meters)
        with register.open("rb") as first, meters.open("rb") as second:
            files = [
                staging.File(register.name, first, columns.REGISTER),
                staging.File(meters.name, second, columns.METERS),
            ]
            importing.import_register(distributor, files, actor=_ACTOR, now=now, progress=progress)


def _send_files(distributor: Distributor, points: Population, now: datetime) -> None:
    """A file from each supplier, then one of them again, and one cut short."""
    files: list[tuple[str, str]] = []
    for supplier, share in market.SUPPLIERS.items():
        day = points.today - timedelta(days=len(files) % 3)
        changes = islice(traffic.requests(points, supplier, day, mistakes=0.12), 4 * share)
        lines = traffic.d0205(supplier, distributor.mpid, 1, now, changes)
        files.append((f"{supplier}_D0205_1.txt", "".join(lines)))
    files += [files[0], (f"{files[1][0]}.part", files[1][1][:900])]
    for name, content in files:
        intake.store(io.BytesIO(content.encode()), intake.Arrival(name, _ACTOR, now), now=now)
