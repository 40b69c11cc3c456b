"""Where the Quarter stands, and each of its days."""

from datetime import datetime
from typing import Any

from django.http import HttpRequest

from registration.models import CssEvent
from reporting.admin import choosing
from reporting.damages import exposure
from reporting.service_levels import measuring, reports
from reporting.service_levels.days import MEASURED, Audience, Day
from smrs.core import clock, markup, today
from smrs.core.admin import Context, page
from smrs.core.errors import Refused
from smrs.core.periods import Quarter
from smrs.parties import staff
from smrs.parties.models import Distributor

PERMISSION = "reporting.view_exposure"


@page("service-levels", template="office/service_levels/quarter.html", permission=PERMISSION)
def service_levels(request: HttpRequest) -> Context:
    now, context = clock.now(), {"title": "Service levels"}
    try:
        distributor, quarter, tab_groups = choosing.chosen(request, now)
    except Refused as refusal:
        return context | {"refusal": refusal}
    found = reports.results(distributor, quarter, now=now)
    came = measuring.arrivals(distributor, quarter, terms=found.record.terms, now=now)
    is_current = quarter == Quarter.of(clock.london_date(now))
    held = CssEvent.objects.filter(distributor=distributor, status=CssEvent.Status.HELD)
    return context | {
        "distributor": distributor,
        "tab_groups": tab_groups,
        "query": choosing.query(distributor, quarter),
        "found": found,
        "period": reports.period(quarter),
        "live": _live(distributor, now) if is_current else None,
        "held_from_css": held.count() if is_current else 0,
        "charts": choosing.drawn(reports.delivery_charts(found)),
        "days": [
            {
                "day": day,
                "came": came.get(day.receipt_day, (0, 0)),
                "outputs": [_output(day, audience, now) for audience in Audience],
                "held": sum(work.held for work in day.work.values()),
                "remarks": reports.remarks(day, now),
            }
            for day in reversed(found.days)
        ],
    }


def _output(day: Day, audience: Audience, now: datetime) -> dict[str, Any]:
    work, missed = day.work_for(audience), day.missed(audience, now)
    if missed and day.relief.is_excused:
        state = markup.badge("Excused", "info")
    elif missed:
        state = markup.badge(f"Level {missed}", "bad" if audience in MEASURED else "plain")
    elif work.is_unfinished:
        state = markup.badge("Unfinished", "wary")
    else:
        state = markup.badge("On time", "good") if work.sent else ""
    return {"audience": audience, "state": state, "delivered_at": work.delivered_at}


def _verdict(day: Day, now: datetime) -> tuple[str, str]:
    """A tone, and whether the day's output made its deadline."""
    work = [day.work_for(audience) for audience in MEASURED]
    name, due = f"{day.receipt_day:%A}'s output", day.deadline(1).astimezone(clock.LONDON)
    if any(day.missed(audience, now) for audience in MEASURED):
        if day.relief.is_excused:
            return "info", f"{name} was late, and is excused."
        return "bad", f"{name} missed {due:%H:%M}."
    if any(one.is_unfinished for one in work):
        return "wary", f"{name} is unfinished, and is due by {due:%H:%M on %A}."
    if any(one.sent for one in work):
        return "good", f"{name} made {due:%H:%M}."
    return "plain", f"{day.receipt_day:%A} had no output to send."


def _live(distributor: Distributor, now: datetime) -> dict[str, Any]:
    found = exposure.exposure(distributor, now=now)
    return {
        "exposure": found,
        "verdict": _verdict(found.last_closed, now),
        "last": [_output(found.last_closed, audience, now) for audience in MEASURED],
        "first": [one for one in found.allowances if one.level == 1],
    }


def _panel(now: datetime, user: Any) -> Context:
    return {"lives": [_live(one, now) for one in staff.distributors_of(user)]}


today.register(
    today.Panel("office/service_levels/today.html", PERMISSION, _panel, order=10, is_headline=True)
)
