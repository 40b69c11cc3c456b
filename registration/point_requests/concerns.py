"""What the register says about a request. A supplier is told it only of a point of its own."""

from collections import Counter
from collections.abc import Iterable
from datetime import date

from registration.creation import Creations
from registration.instructions import Action, DistributorChange, Proposed
from registration.point_requests import details
from registration.point_requests.models import OPEN, Kind, PointRequest
from smrs.core import tables
from smrs.parties.identity import DISTRIBUTOR, PartyId
from smrs.parties.models import Distributor
from smrs.register import items, reading
from smrs.register.models import Era, MeteringPoint
from smrs.register.timeline import Timeline


def points(distributor: Distributor, mpans: Iterable[str | None]) -> dict[str, Timeline]:
    """Those of them that are in this distributor's register."""
    named = {mpan for mpan in mpans if mpan}
    return reading.load(distributor, named).timelines if named else {}


def supplies(supplier: str, point: Timeline | None, today: date) -> bool:
    """Today, or from a day to come."""
    return bool(
        point and any(one.supplier == supplier and today < one.end for one in point.secured)
    )


def address_of(point: Timeline | None) -> dict[str, str]:
    held = point.details if point else {}
    return {name: held[name] for name in details.PLACE if name in held}


def obstacle(request: PointRequest, point: Timeline | None) -> str | None:
    """Why no point can be created beside the request's import point, which is `point`."""
    if not (mpan := request.import_mpan):
        return None
    if not mpan.startswith(request.distributor.short_code):
        return f"{mpan} is another distributor's."
    if not point:
        return f"{mpan} is not in the register."
    if last_day := point.details.get("disconnection_date"):
        return f"{mpan} has a Disconnection Date, {last_day}."
    if point.eras[-1].value("energy_flow") == "E":
        return f"{mpan} is an export point, not an import point."
    if request.kind == Kind.RELATED and (primary := point.details.get("primary_mpan")):
        return f"{mpan} is itself a secondary point, of {primary}."
    return None


def for_staff(request: PointRequest, point: Timeline | None, today: date) -> list[str]:
    """What to weigh before deciding. Only an `obstacle` prevents an acceptance."""
    found = [obstacle(request, point)]
    if request.kind == Kind.RELATED and point and not supplies(request.supplier, point, today):
        found.append(f"{request.supplier} does not supply {point.mpan}, so could not relate them.")
    if twins := _at_the_address(request, address_of(point) or request.address):
        found.append(f"Also at this address: {', '.join(twins)}.")
    others = PointRequest.objects.filter(
        distributor=request.distributor_id, kind=request.kind, stage__in=OPEN
    ).exclude(pk=request.pk)
    if request.import_mpan:
        others = others.filter(import_mpan=request.import_mpan)
    else:
        others = others.filter(address=request.address)
    found += [f"{other} asks for the same." for other in others.order_by("id")[:5]]
    return [one for one in found if one]


def may_have_exports(distributor: Distributor, imports: dict[str, Timeline]) -> set[str]:
    """Those import points with a live export point at their address, or two requests for one."""

    def place(point: Timeline) -> str:
        return tables.fold(" ".join(filter(None, map(point.details.get, items.ADDRESS))))

    nearby = MeteringPoint.objects.filter(
        distributor=distributor,
        disconnection_date=None,
        postcode__in={one.details.get("postcode") for one in imports.values()},
    )
    exports = Era.objects.filter(point__in=nearby, energy_flow="E").values_list("point", flat=True)
    served = {place(one) for one in points(distributor, exports).values()}
    asked = PointRequest.objects.filter(
        distributor=distributor, kind=Kind.EXPORT, stage__in=OPEN, import_mpan__in=imports
    )
    counts = Counter(asked.values_list("import_mpan", flat=True))
    return {mpan for mpan, one in imports.items() if counts[mpan] > 1 or place(one) in served}


def _at_the_address(request: PointRequest, address: dict[str, str]) -> tuple[str, ...]:
    """The look-alikes that creating it would find, less the import point."""
    if not address:
        return ()
    trial = DistributorChange(
        sender=PartyId(request.distributor.mpid, DISTRIBUTOR),
        mpan=request.import_mpan,
        action=Action.CREATE,
        from_date=None,
        values={name: Proposed(value) for name, value in address.items()},
    )
    [prepared] = Creations(request.distributor).prepare([trial])
    assert isinstance(prepared, DistributorChange)
    return prepared.twins
