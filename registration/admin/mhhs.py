"""How far migration to MHHS has got, and what waits. Each list has an index, and a cap."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

from django.db.models import DateField, F, Q, QuerySet, Value
from django.http import HttpRequest
from django.urls import reverse
from django.utils.http import urlencode

from registration.admin import mhhs_rows, point_values
from registration.admin.health import Figure, counted
from registration.mhhs import modes
from registration.models import Survey
from registration.smdr.models import SmdrCheck
from smrs.core import clock, db, listing, mpans, queries
from smrs.core.admin import Context, page
from smrs.core.errors import BadValue, quoted
from smrs.gateway.models import CssMessage
from smrs.parties import staff
from smrs.parties.models import Distributor
from smrs.register import items, proposed, reading
from smrs.register.models import Era, MeteringPoint, Proposal
from smrs.register.timeline import Stage, Timeline

SHOWN_FIRST = 5
SEE_POINTS, SEE_PROPOSALS = "register.view_meteringpoint", "register.view_proposal"
SEE_CHECKS = "registration.view_smdrcheck"
_SITE_CHECK = "mhhs-site"
_MODE_FROM = f"{items.MODE}_from"


class Choice(NamedTuple):
    label: str
    test: Q
    order: Sequence[str]


_OPEN, _SOONEST = Q(lapses_on__isnull=False), ("lapses_on", "id")
_PROPOSALS = {
    "open": Choice("Open", _OPEN, _SOONEST),
    "proposed": Choice("Awaiting an answer", _OPEN & Q(stage=Stage.PROPOSED), _SOONEST),
    "accepted": Choice("Accepted, not yet firm", _OPEN & Q(stage=Stage.ACCEPTED), _SOONEST),
    "all": Choice("All", Q(), ["-id"]),
}
_WAITING = Q(verdict=SmdrCheck.Verdict.WAITING) & ~Q(
    message__state__in=[CssMessage.State.DISMISSED, CssMessage.State.WITHHELD]
)
_CHECKS = {
    "waiting": Choice("Waiting", _WAITING, ["id"]),
    "failed": Choice("Failed", Q(verdict=SmdrCheck.Verdict.FAILED), ["-id"]),
    "passed": Choice("Passed", Q(verdict=SmdrCheck.Verdict.PASSED), ["-id"]),
    "all": Choice("All", Q(), ["-id"]),
}


class Group(NamedTuple):
    """Each part gives MPANs with a day. No point is in two parts."""

    label: str
    day: str  # What its day means, if it has one.
    parts: Sequence[QuerySet[Any, Any]]

    def size(self) -> int:
        return sum(one.order_by()[: listing.MOST_COUNTED + 1].count() for one in self.parts)

    def rows(self) -> list[tuple[str, date | None]]:
        found = [row for one in self.parts for row in one[: listing.MOST_COUNTED]]
        return sorted(found, key=lambda row: (row[1] or date.min, row[0]))[: listing.MOST_COUNTED]


def _groups(theirs: Sequence[Distributor], today: date) -> dict[str, Group]:
    points = MeteringPoint.objects.filter(distributor__in=theirs)
    # A point loses `mhhs_from` as soon as it has a date to go back, so those are found apart.
    returns = Era.objects.filter(
        **{items.MODE: items.LEGACY, f"{_MODE_FROM}__gt": today},
        effective__startswith=F(_MODE_FROM),
        point__distributor__in=theirs,
    )
    stays = Era.objects.filter(
        **{items.MODE: items.MHHS}, point__in=returns.values("point"), effective__upper_inf=False
    )
    still = stays.filter(effective__contains=today)
    brief = stays.filter(
        **{f"{_MODE_FROM}__gt": today}, effective__startswith=F(_MODE_FROM)
    ).exclude(point__mhhs_from=F(_MODE_FROM))
    legacy = points.exclude(mpan__in=still.values("point"))

    def dated(rows: QuerySet[MeteringPoint]) -> QuerySet[Any, Any]:
        return rows.values_list("mpan", "mhhs_from").order_by("mhhs_from")

    def undated(rows: QuerySet[MeteringPoint]) -> QuerySet[Any, Any]:
        return rows.values_list("mpan", Value(None, DateField()))

    def turning(eras: QuerySet[Era]) -> QuerySet[Any, Any]:
        return eras.values_list("point", _MODE_FROM).order_by(_MODE_FROM)

    begun, to_come = points.filter(mhhs_from__lte=today), Q(mhhs_from__gt=today)
    awaiting = points.filter(awaits_agents__isnull=False, disconnection_date=None)
    return {
        "mhhs": Group("Under MHHS", "Since", [dated(begun), turning(still)]),
        "legacy": Group(
            "Legacy", "", [undated(legacy.filter(one)) for one in (Q(mhhs_from=None), to_come)]
        ),
        "migrating": Group(
            "To migrate", "MHHS from", [dated(points.filter(to_come)), turning(brief)]
        ),
        "returning": Group("To go back", "Legacy from", [turning(returns)]),
        "awaiting": Group("Awaiting agents", "", [undated(awaiting)]),
    }


def _theirs(request: HttpRequest) -> list[Distributor]:
    return list(staff.distributors_of(request.user))


def _link(name: str, **parameters: str) -> str:
    return f"{reverse(f'admin:{name}')}?{urlencode(parameters)}"


def _proposals(request: HttpRequest) -> QuerySet[Proposal]:
    return staff.narrow(Proposal.objects.all(), request.user, "point__distributor")


def _checks(request: HttpRequest) -> QuerySet[SmdrCheck]:
    return staff.narrow(SmdrCheck.objects.select_related("message"), request.user)


def _proposal_rows(keys: Sequence[tuple[str, int]]) -> list[mhhs_rows.ProposalRow]:
    found, now = proposed.at({mpan for mpan, _ in keys}), clock.now()
    return [mhhs_rows.of_proposal(key[0], found[key], now) for key in keys]


def _first(rows: QuerySet[Any], choice: Choice) -> QuerySet[Any]:
    return rows.filter(choice.test).order_by(*choice.order)[:SHOWN_FIRST]


@page("mhhs", template="office/mhhs/overview.html", permission=SEE_POINTS)
def overview(request: HttpRequest) -> Context:
    may, theirs = request.user.has_perm, _theirs(request)
    context: Context = {"title": "MHHS"}
    context["figures"] = [
        Figure(group.label, group.size(), _link("mhhs-points", show=key))
        for key, group in _groups(theirs, clock.today()).items()
    ]
    if may("registration.view_survey"):
        surveys = Survey.objects.filter(distributor__in=theirs, made_at__isnull=False)
        context["surveys"] = [
            (one, found["count"])
            for one in surveys.select_related("distributor").order_by("distributor__mpid")
            if (found := one.results.get(_SITE_CHECK))
        ]
    if may(SEE_PROPOSALS):
        rows = _proposals(request)
        context["proposal_figures"] = [
            Figure(one.label, counted(rows.filter(one.test)), _link("mhhs-proposals", show=key))
            for key, one in _PROPOSALS.items()
            if key in (Stage.PROPOSED, Stage.ACCEPTED)
        ]
        keys = _first(rows, _PROPOSALS["open"]).values_list("point", "number")
        context["proposals"] = _proposal_rows(list(keys))
    if may(SEE_CHECKS):
        checks, now = _checks(request), clock.now()
        context["check_figures"] = [
            Figure(one.label, counted(checks.filter(one.test)), _link("mhhs-smdr", show=key))
            for key, one in _CHECKS.items()
            if one.test
        ]
        waiting = _first(checks, _CHECKS["waiting"])
        context["checks"] = [mhhs_rows.of_check(one, now) for one in waiting]
    return context


@page("mhhs-points", template="office/mhhs/points.html", permission=SEE_POINTS)
def points_by_mode(request: HttpRequest) -> Context:
    theirs, today = _theirs(request), clock.today()
    groups = _groups(theirs, today)
    show, context = _tabs(request, groups)
    section = listing.section(request, "rows", groups[show].rows())
    points: dict[str, Timeline] = {}
    with db.snapshot():
        for one in theirs:
            if own := [mpan for mpan, _ in section.page if mpan.startswith(one.short_code)]:
                points |= reading.load(one, own).timelines
    rows, wanted = [], queries.options_on(today).mhhs_traded_needs
    for mpan, day in section.page:
        point = modes.spelt_out(points[mpan], 0)
        era = point.era_on(today) or point.eras[0]
        supplier = era.registration.supplier if era.registration else ""
        needs = (
            point_values.lacks(point, point.eras[-1], today, wanted) if show == "awaiting" else []
        )
        rows.append((mpan, point_values.address(point), supplier, day, needs))
    context |= {"title": "Points by settlement mode", "group": groups[show], "show": show}
    return context | _paged(section) | {"rows": rows}


@page("mhhs-proposals", template="office/mhhs/proposals.html", permission=SEE_PROPOSALS)
def proposed_appointments(request: HttpRequest) -> Context:
    context, found = _chosen(request, _proposals(request), _PROPOSALS, "point")
    section = listing.section(request, "rows", found.values_list("point", "number"))
    context |= {"title": "Proposed appointments", "proposals": _proposal_rows(list(section.page))}
    return context | _paged(section)


@page("mhhs-smdr", template="office/mhhs/smdr.html", permission=SEE_CHECKS)
def smdr_checks(request: HttpRequest) -> Context:
    context, found = _chosen(request, _checks(request), _CHECKS, "mpan")
    section, now = listing.section(request, "rows", found), clock.now()
    checks = [mhhs_rows.of_check(one, now) for one in section.page]
    return context | _paged(section) | {"title": "SMDR checks", "checks": checks}


def _tabs(
    request: HttpRequest, choices: Mapping[str, Group | Choice], usual: str = "", **kept: str
) -> tuple[str, Context]:
    show = request.GET.get("show", "")
    show = show if show in choices else usual or next(iter(choices))
    tabs = [
        listing.Tab(one.label, f"?{urlencode({'show': key, **kept})}", key == show)
        for key, one in choices.items()
    ]
    return show, {"tabs": tabs}


def _chosen(
    request: HttpRequest, rows: QuerySet[Any], choices: Mapping[str, Choice], mpan_field: str
) -> tuple[Context, QuerySet[Any]]:
    """The rows of the tab and of any MPAN searched for, up to the cap."""
    kept, error = {}, ""
    if typed := request.GET.get("mpan", "").strip():
        try:
            kept["mpan"] = mpans.parse(typed)
            rows = rows.filter(**{mpan_field: kept["mpan"]})
        except BadValue as fault:
            rows, error = rows.none(), f"{quoted(typed)} {fault}."
    show, context = _tabs(request, choices, "all" if typed else "", **kept)
    found = rows.filter(choices[show].test).order_by(*choices[show].order)
    context |= {"is_searchable": True, "mpan": kept.get("mpan", ""), "error": error}
    return context, found[: listing.MOST_COUNTED]


def _paged(section: listing.Section) -> Context:
    is_capped = section.page.paginator.count >= listing.MOST_COUNTED
    return {"section": section, "cap": listing.MOST_COUNTED if is_capped else 0}
