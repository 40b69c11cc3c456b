"""Which requests are charged for (BSCP501 4.4, A23)."""

from collections.abc import Iterable
from datetime import date, datetime, time

from django.db.models import QuerySet

from refreshes.models import EarlierFreeRefresh, Request
from smrs.core import clock, markup, queries
from smrs.core.periods import Quarter
from smrs.parties import charges
from smrs.parties.identity import AGGREGATORS
from smrs.parties.models import Service

Kind, Status = Request.Kind, Request.Status


def charge(requests: Iterable[Request], *, now: datetime) -> None:
    """Log each one's charge. The caller saves the requests."""
    for request in requests:
        day = clock.london_date(request.received_at)
        what = f" for {request.asked}" if request.asked else ""
        request.charge = charges.log(
            request.distributor,
            request.party,
            Service(request.kind),
            f"Request of {markup.day(day)}{what}"[:200],
            now=now,
        )


def cancel(request: Request, *, reason: str, actor: str, now: datetime) -> None:
    """Its charge stays on record, waived. The caller saves the request."""
    if request.charge_id:
        charges.waive(request.charge_id, reason=reason, actor=actor, now=now)
    request.charge, request.is_free = None, False


def is_free(request: Request) -> bool:
    """Whether a Full Refresh is its aggregator's first of the Financial Year."""
    if request.role not in AGGREGATORS or request.is_remedy:
        return False
    first, after = _year_of(request)
    earlier = EarlierFreeRefresh.objects.filter(
        distributor=request.distributor,
        **request.party._asdict(),
        received_date__gte=first,
        received_date__lt=after,
    )
    return not (earlier.exists() or _of_its_year(request).filter(is_free=True).exists())


def pass_on_free(request: Request, *, actor: str, now: datetime) -> None:
    """The free one is withdrawn, so the aggregator's next of that year becomes its first."""
    others = _of_its_year(request).exclude(pk=request.pk).filter(charge__isnull=False)
    if heir := others.select_for_update().order_by("received_at", "id").first():
        cancel(heir, reason="It is now the year's free Full Refresh.", actor=actor, now=now)
        heir.is_free = True
        heir.save()


def _year_of(request: Request) -> tuple[date, date]:
    """The first day of its Financial Year, and of the next."""
    day = clock.london_date(request.received_at)
    first = Quarter.of(day).opening_its_year(queries.options_on(day).financial_year_first_quarter)
    return first.first_day, first.plus(4).first_day


def _of_its_year(request: Request) -> QuerySet[Request]:
    start, end = (clock.london_instant(day, time.min) for day in _year_of(request))
    return Request.objects.filter(
        distributor=request.distributor,
        kind=Kind.FULL_REFRESH,
        **request.party._asdict(),
        received_at__gte=start,
        received_at__lt=end,
    )


def is_chargeable(request: Request) -> bool | None:
    """None for a Resend, until it is known whether the originals had arrived."""
    if request.charge:
        return not request.charge.waived_at
    is_live = request.status not in (Status.REJECTED, Status.WITHDRAWN)
    is_undecided = request.kind == Kind.RESEND and is_live and request.had_arrived is None
    return None if is_undecided else False


def describe(request: Request) -> str:
    if request.charge and request.charge.waived_at:
        return "The charge is waived."
    if request.is_free:
        return "It is this year's free Full Refresh."
    if request.earlier_reference and is_chargeable(request) is False:
        return "Any charge was logged by the earlier system."
    return {
        True: "It is chargeable.",
        False: "It is not chargeable.",
        None: "It is chargeable only if what it names had already arrived.",
    }[is_chargeable(request)]
