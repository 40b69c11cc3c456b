"""Lists of points that someone must chase. Each is worked out afresh, so none goes stale."""

from collections.abc import Callable, Iterator
from datetime import date, timedelta
from typing import Any, NamedTuple

from django.db.models import QuerySet

from registration import uncorrected
from registration.models import Outcome
from smrs.cases import usecases as cases
from smrs.core import clock, db, queries, working_days
from smrs.core.errors import counted
from smrs.core.work import Report
from smrs.parties.models import Distributor
from smrs.register import items, reading
from smrs.register.models import Change, Era, MeteringPoint
from smrs.register.timeline import OPEN, Timeline

Row = dict[str, Any]

_SHARED = ("measurement_class", "meter_operator", "data_collector", "energisation_status")
_LATENESS_RULES = ("SUP-505", "DIS-504")
_LATE_WITHIN = timedelta(days=31)


class Watch(NamedTuple):
    meaning: str
    columns: str
    rows: Callable[[Distributor, date], Iterator[Row]]


def _timelines(
    distributor: Distributor, mpans: QuerySet[Any, Any]
) -> Iterator[dict[str, Timeline]]:
    for page in db.chunks(mpans.iterator(chunk_size=reading.PAGE_SIZE), reading.PAGE_SIZE):
        yield reading.load(distributor, page).timelines


def _with_eras(distributor: Distributor, **where: Any) -> QuerySet[Any, Any]:
    first, last = reading.mpan_range(distributor)
    eras = Era.objects.filter(
        point__gt=first, point__lte=last, point__disconnection_date=None, **where
    )
    return eras.order_by("point").values_list("point", flat=True).distinct()


def incomplete(distributor: Distributor, today: date) -> Iterator[Row]:
    mpans = _with_eras(
        distributor, effective__contains=today, supplier__isnull=False, energisation_status=None
    )
    unstaffed = _with_eras(distributor, effective__contains=today, point__awaits_agents="Y")
    either = mpans.order_by().union(unstaffed.order_by()).order_by("point")
    for points in _timelines(distributor, either):
        rejections = Outcome.objects.filter(mpan__any=db.numbers(points), accepted=False)
        latest = dict(
            rejections.order_by("mpan", "-id").distinct("mpan").values_list("mpan", "reasons")
        )
        for mpan, point in points.items():
            era = point.era_on(today)
            if era and era.registration:
                status = [] if era.value("energisation_status") else ["energisation_status"]
                yield {
                    "mpan": mpan,
                    "supplier": era.registration.supplier,
                    "supply_start_date": era.registration.start,
                    "lacks": " ".join([*era.lacks(), *status]),
                    "last_rejection": " ".join(one["message"] for one in latest.get(mpan, ())),
                }


def default_llfcs(distributor: Distributor, today: date) -> Iterator[Row]:
    calendar = queries.calendar()
    for points in _timelines(
        distributor, _with_eras(distributor, effective__upper_inf=True, llfc_is_default="Y")
    ):
        given = {mpan: _settlement_data(point) for mpan, point in points.items()}
        changes = Change.objects.filter(
            pk__in={one.set_by for data in given.values() for one in data}
        )
        learned = {pk: clock.london_date(at) for pk, at in changes.values_list("pk", "recorded_at")}
        for mpan, data in given.items():
            if data:
                start = max(max(one.start, learned.get(one.set_by, one.start)) for one in data)
                llfc = points[mpan].eras[-1].value("llfc")
                yield {"mpan": mpan, "llfc": llfc, "due_by": calendar.add(start, 5)}


def _settlement_data(point: Timeline) -> list[Any]:
    """The values from which an LLFC is chosen, as first given, if all are there (A58)."""
    for era in point.eras:
        is_hh = era.kind and era.kind.half_hourly
        names = ("mtc", "measurement_class") if is_hh else ("mtc", *items.PROFILE)
        if era.values.get("llfc") == point.values["llfc"][-1] and all(map(era.value, names)):
            return [era.values[name] for name in names]
    return []


def shared_mismatches(distributor: Distributor, today: date) -> Iterator[Row]:
    shared = MeteringPoint.objects.filter(distributor=distributor, disconnection_date=None)
    mpans = shared.exclude(shared_main_mpan=None).order_by("mpan").values_list("mpan", flat=True)
    for points in _timelines(distributor, mpans):
        mains = reading.load(distributor, {p.details["shared_main_mpan"] for p in points.values()})
        for mpan, point in points.items():
            main = mains.timelines.get(point.details["shared_main_mpan"])
            ours, theirs = point.era_on(today), main.era_on(today) if main else None
            if not (main and ours and theirs and ours.registration and theirs.registration):
                continue
            if names := [n for n in _SHARED if ours.value(n) and ours.value(n) != theirs.value(n)]:
                yield {
                    "mpan": mpan,
                    "supplier": ours.registration.supplier,
                    "main_mpan": main.mpan,
                    "main_supplier": theirs.registration.supplier,
                    "differs_in": " ".join(names),
                }


def not_deactivated(distributor: Distributor, today: date) -> Iterator[Row]:
    ended = MeteringPoint.objects.filter(
        distributor=distributor, disconnection_date__lte=today, deregistration_date=None
    )
    for points in _timelines(distributor, ended.order_by("mpan").values_list("mpan", flat=True)):
        for mpan, point in points.items():
            last_day = point.details["disconnection_date"]
            if point.secured and point.secured[-1].end == OPEN:
                supply = next(
                    (one for one in point.secured if last_day < one.end), point.secured[-1]
                )
                yield {"mpan": mpan, "supplier": supply.supplier, "disconnection_date": last_day}


def late(distributor: Distributor, today: date) -> Iterator[Row]:
    recent = Outcome.objects.filter(
        file__distributor=distributor, file__receipt_day__gt=today - _LATE_WITHIN, accepted=True
    )
    columns = ("mpan", "file__sender_mpid", "file__receipt_day", "warnings")
    for mpan, sender, day, warnings in (
        recent.exclude(warnings=[]).order_by("id").values_list(*columns).iterator()
    ):
        for warning in warnings:
            if warning["rule"] in _LATENESS_RULES:
                yield {
                    "mpan": mpan,
                    "sender": sender,
                    "receipt_day": day,
                    "why": warning["message"],
                }


LISTS = {
    "incomplete": Watch(
        "past their Supply Start Date with no Energisation Status",
        "mpan supplier supply_start_date lacks last_rejection",
        incomplete,
    ),
    "default-llfc": Watch(
        "with a default LLFC that the distributor can now replace",
        "mpan llfc due_by",
        default_llfcs,
    ),
    "shared": Watch(
        "whose data differs from that of the main point of their shared meter",
        "mpan supplier main_mpan main_supplier differs_in",
        shared_mismatches,
    ),
    "not-deactivated": Watch(
        "disconnected, whose supplier has not de-activated its Registration",
        "mpan supplier disconnection_date",
        not_deactivated,
    ),
    "uncorrected": Watch(
        "with a meter operator's instruction rejected, and none accepted since",
        " ".join(uncorrected.COLUMNS),
        uncorrected.uncorrected,
    ),
    "late": Watch(
        "created or changed late in the last 31 days", "mpan sender receipt_day why", late
    ),
}
# The lists that call for action now, and from whom.
_PROMPTS = {
    "default-llfc": "Ask the distributor for each point's LLFC.",
    "shared": "Tell the suppliers involved, whose duty it is to keep them the same.",
}


def prompt() -> Report:
    """A step of `smrs work`: one case for each such list, open for as long as it has any point."""
    now, today = clock.now(), clock.today()
    for distributor in Distributor.objects.all():
        for name, advice in _PROMPTS.items():
            key, count, due_by = f"watch {distributor} {name}", 0, OPEN
            with db.snapshot():
                for row in LISTS[name].rows(distributor, today):
                    count, due_by = count + 1, min(due_by, row.get("due_by", today))
            if not count:
                cases.close_case(key, now=now)
                continue
            cases.open_case(
                key,
                distributor=distributor,
                title=f"{counted(count, 'point')} {LISTS[name].meaning}",
                detail=f"{advice} Data quality lists them, as does `smrs watch {name}`.",
                due_at=clock.london_instant(due_by, working_days.NOTIFICATION_CUT_OFF),
                now=now,
            )
    return Report()
