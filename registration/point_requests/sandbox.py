"""The sandbox's requests: the market's daily traffic, and the demo's set pieces."""

from collections.abc import Sequence
from datetime import timedelta
from typing import TYPE_CHECKING

from django.db import transaction

from registration.point_requests import concerns, decisions, following, intake, progress
from registration.point_requests.decisions import Skeleton
from registration.point_requests.details import Details
from registration.point_requests.models import OPEN, Kind, PointRequest, Route, Stage
from registration.point_requests.progress import Acting
from smrs.core import clock, queries
from smrs.core.errors import Refused
from smrs.parties.models import Distributor
from smrs.register.models import Era

if TYPE_CHECKING:  # The market is slow to import.
    from registration.sandbox.play import Morning

_PLAYED = "SANDBOX-"  # How the reference of each of the market's own requests starts.
_EVERY_DAY_FROM = 300  # Points. A smaller market asks less often.
_HEADING = "Additional points"


def morning(market: "Morning") -> None:
    """Each of the market's requests goes a step further, and perhaps another is made."""
    if not queries.calendar().is_working_day(clock.today()):
        return
    ours = PointRequest.objects.filter(
        distributor=market.distributor, reference__regex=f"^{_PLAYED}[0-9]+$"
    )
    acting = Acting("the sandbox market", clock.now())
    try:
        for request in ours.filter(stage__in=OPEN).order_by("id"):
            if done := _advance(request, market, acting):
                market.post.tally[_HEADING, done] += 1
        if market.chance.random() < max(0.2, len(market.cast.sites) / _EVERY_DAY_FROM):
            _ask(market, ours.count() + 1, acting)
    except Refused as refusal:
        market.post.faults.append(f"{clock.today()}: a request for a point failed. {refusal}")


def _ask(market: "Morning", number: int, acting: Acting) -> None:
    kind = (Kind.EXPORT, Kind.IMPORT, Kind.RELATED)[number % 3]
    if sites := [one for one in market.idle if not one.is_unmetered]:
        site = market.chance.choice(sites)
        said = _details(kind, site.mpan, number)
        asked = intake.Asked(site.supplier, kind, acting.now, said, f"{_PLAYED}{number}")
        intake.ask(market.distributor, asked, Route.SDES, acting)
        market.post.tally[_HEADING, f"{kind} requests"] += 1


def _advance(request: PointRequest, market: "Morning", acting: Acting) -> str | None:
    # By its number, so that it meets the same fate in whichever run it ends.
    fate = int(request.reference.removeprefix(_PLAYED)) % 8
    if request.stage == Stage.QUERIED:
        intake.answer(request.pk, "It is behind the garage.", {}, acting)
        return "answers"
    if request.stage == Stage.CREATED:
        return _after_creation(request, market, acting, forgets=fate == 4)
    if market.chance.random() < 0.3:
        return None
    if request.stage == Stage.RECEIVED and fate == 2 and not request.answered_at:
        decisions.call_for_information(request.pk, "Where will the meter be?", acting)
        return "calls for information"
    mpan = request.import_mpan or ""
    beside = concerns.points(request.distributor, [mpan]).get(mpan)
    group = beside and beside.eras[-1].value("gsp_group")
    tariffs = [one for one in market.cast.metered_tariffs() if group in (None, one.gsp_group)]
    obstacle = concerns.obstacle(request, beside)
    if obstacle or fate == 5 or not tariffs:
        decisions.reject(request.pk, obstacle or "This needs a new connection.", acting)
        return "rejected"
    if request.kind == Kind.IMPORT and fate == 7 and (known := _an_import_point(market)):
        decisions.already_exists(request.pk, known, acting)
        return "found to exist"
    if request.stage == Stage.RECEIVED and fate == 3:
        decisions.accept(request.pk, None, acting)
        return "accepted ahead of creation"
    tariff = market.chance.choice(tariffs)
    create = decisions.create if request.stage == Stage.ACCEPTED else decisions.accept
    create(request.pk, Skeleton(tariff.gsp_group, tariff.llfc), acting)
    return "created"


def _an_import_point(market: "Morning") -> str | None:
    points = concerns.points(market.distributor, (one.mpan for one in market.idle[:10]))
    return next(
        (
            mpan
            for mpan, point in sorted(points.items())
            if point.eras[-1].value("energy_flow") == "I"
            and "disconnection_date" not in point.details
        ),
        None,
    )


def _after_creation(
    request: PointRequest, market: "Morning", acting: Acting, *, forgets: bool
) -> str | None:
    mpan = request.mpan or ""
    if any(site.mpan == mpan for site in market.cast.sites):  # It is in a story already.
        return None
    if not forgets:
        group = concerns.points(request.distributor, [mpan])[mpan].eras[-1].value("gsp_group")
        market.register(mpan, group or "", request.supplier)
        return "registrations asked for"
    if request.may_be_disconnected(clock.today()):
        following.disconnect(request.pk, "The supplier did not answer.", acting)
        return "disconnected as never registered"
    return None


def _details(kind: str, mpan: str, number: int) -> Details:
    if kind == Kind.IMPORT:
        address = {"address_1": f"FLAT {number}", "address_5": "OLD BARN", "postcode": "ZZ98 9ZZ"}
        return address | {"reason": "The house has been divided into flats."}
    if kind == Kind.RELATED:
        return {"import_mpan": mpan, "reason": "A second meter, for storage heaters."}
    meter: Details = {"estimated_installation_date": clock.today() + timedelta(21)}
    if number % 2:
        meter = {"serial_number": f"EX{number:08}", "installation_date": clock.today()}
    return {"import_mpan": mpan, "microgeneration": "Solar PV", **meter}


def scene(distributor: Distributor, days_to_come: int) -> None:
    """One that is never registered, one that awaits an answer, and a bulk request."""
    if days_to_come not in (8, 3, 1):
        return
    acting, options = Acting("demo-clerk", clock.now()), queries.options_on(clock.today())
    eras = Era.objects.filter(
        point__distributor=distributor,
        point__disconnection_date=None,
        effective__contains=clock.today(),
        energy_flow="I",
        supplier="ALFA",
    ).order_by("-point")
    chosen = list(eras.values_list("point", "llfc")[: options.bulk_export_threshold + 2])
    if len(chosen) < 3:
        return
    if days_to_come == 1:
        _exports(distributor, [mpan for mpan, _ in chosen[2:]], acting)
    elif days_to_come == 3:
        [request] = _exports(distributor, [chosen[1][0]], acting)
        decisions.call_for_information(request.pk, "What is the generator's capacity?", acting)
    else:
        [request] = _exports(distributor, [chosen[0][0]], acting)
        decisions.accept(request.pk, Skeleton(llfc=chosen[0][1]), acting)


def _exports(distributor: Distributor, mpans: Sequence[str], acting: Acting) -> list[PointRequest]:
    batch = [
        intake.Asked("ALFA", Kind.EXPORT, acting.now, _details(Kind.EXPORT, mpan, number))
        for number, mpan in enumerate(mpans, start=1)
    ]
    with transaction.atomic():
        progress.lock(distributor.pk)
        return intake.log(distributor, batch, Route.SDES, acting)
