"""Where a run starts from: the invented market in an empty sandbox, and what CSS already knows."""

import json
import tempfile
from collections import defaultdict
from datetime import datetime
from pathlib import Path

from django.db import transaction
from django.db.models import Max

from mdd import loading
from mdd.models import Release
from registration.models import RegisterImport
from registration.sandbox import market
from registration.sandbox.css import RMP_STATUSES, Css, Rmp, Supply
from registration.sandbox.population import Population
from registration.sandbox.post import ROUTE
from registration.transfer import columns, importing, staging
from smrs.core import clock, db, queries
from smrs.core.errors import Refused
from smrs.core.progress import Progress
from smrs.gateway.models import CssMessage, InboundFile, OutboundFile, Sequence
from smrs.parties import usecases as parties
from smrs.parties.identity import PartyId
from smrs.parties.models import Distributor
from smrs.register import reading
from smrs.register.models import Change, MeteringPoint
from smrs.register.timeline import OPEN, Timeline


def require_sandbox() -> None:
    if not queries.is_sandbox():
        raise Refused("This installation is live. Only a sandbox may hold an invented market.")


def is_empty() -> bool:
    return not (Release.objects.exists() or MeteringPoint.objects.exists())


def has_had_traffic() -> bool:
    """Here, or in an installation that it was moved from."""
    return InboundFile.objects.exists() or Sequence.objects.filter(last_file__gt=0).exists()


def last_activity() -> datetime | None:
    instants = [
        Change.objects.aggregate(at=Max("recorded_at")),
        InboundFile.objects.aggregate(at=Max("arrived_at")),
        OutboundFile.objects.aggregate(at=Max("created_at")),
        CssMessage.objects.aggregate(at=Max("sent_at")),
    ]
    return max((one["at"] for one in instants if one["at"]), default=None)


@transaction.atomic
def invent(
    distributor: Distributor, size: int, seed: int, progress: Progress, recent_switches: float = 0
) -> None:
    """Load the invented MDD and import invented points, by the paths that real ones take."""
    now = clock.now()
    points = Population(distributor.short_code, size, clock.london_date(now), seed, recent_switches)
    with tempfile.TemporaryDirectory() as name:
        release, register, meters = (
            Path(name, n) for n in ("invented", "register.csv", "meters.csv")
        )
        market.write_release(release, distributor.mpid, distributor.short_code)
        loading.load(release, actor=ROUTE, now=now)
        points.write_register(register)
        points.write_meters(meters)
        with register.open("rb") as first, meters.open("rb") as second:
            files = [
                staging.File(register.name, first, columns.REGISTER),
                staging.File(meters.name, second, columns.METERS),
            ]
            importing.import_register(distributor, files, actor=ROUTE, now=now, progress=progress)
    parties.admit(distributor, map(PartyId._make, market.correspondents()), now=now)


def css() -> Css:
    """Each status is the last that we sent, or else the one imported. Call it in a snapshot.

    Registrations are CSS's own decisions, of which the register is the only record between runs.
    """
    known, told = Css(), _statuses_sent()
    created = set(CssMessage.objects.filter(type="CreateRMP").values_list("mpan", flat=True))
    for distributor in Distributor.objects.all():
        statuses = _statuses_imported(distributor, told.keys() | created) | told
        for point in reading.every_timeline(distributor):
            if point.mpan in statuses:
                known.points[point.mpan] = Rmp(statuses[point.mpan], supplies(point))
    return known


def supplies(point: Timeline) -> list[Supply]:
    if not point.secured or point.secured[-1].end != OPEN:
        return []
    return [Supply(one.css_id or "", one.supplier, one.start) for one in point.secured]


def _statuses_sent() -> dict[str, str]:
    sent = CssMessage.objects.filter(
        type__in=["CreateRMP", "UpdateRMP"],
        state__in=[CssMessage.State.SENT, CssMessage.State.CONFIRMED],
    )
    latest = sent.order_by("mpan", "-id").distinct("mpan").values_list("mpan", "data")
    return {mpan: json.loads(data)["rmpStatus"] for mpan, data in latest}


def _statuses_imported(distributor: Distributor, ignored: set[str]) -> dict[str, str]:
    imported = defaultdict(list)
    catch_ups = RegisterImport.objects.filter(distributor=distributor, totals__is_catch_up=True)
    caught_up_at = catch_ups.aggregate(at=Max("imported_at"))["at"]
    firsts = Change.objects.filter(distributor=distributor, version=1)
    for mpan, instant in firsts.values_list("point", "recorded_at").iterator():
        if mpan not in ignored:
            imported[max(instant, caught_up_at or instant)].append(mpan)
    return {
        mpan: RMP_STATUSES[point.status(clock.london_date(instant))]
        for instant, mpans in imported.items()
        for page in db.chunks(mpans, reading.PAGE_SIZE)
        for mpan, point in reading.load(distributor, page, known_at=instant).timelines.items()
    }
