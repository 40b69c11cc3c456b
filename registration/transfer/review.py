"""What is doubtful about an imported point. Real registers hold such things, so none refuses it."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import pairwise, zip_longest

from mdd.market import Market, NotLoaded
from registration import codes
from smrs.core.working_days import DAY
from smrs.parties.identity import ASSET_PROVIDER
from smrs.register import items
from smrs.register.timeline import OPEN, Era, Meter, Registration, Timeline

NOT_CHECKED = "Not checked"
_CODES = [name for name in codes.CHECKED if name != "supplier"]


def doubts(point: Timeline, market: Market, today: date) -> Iterator[str]:
    """Messages name no point or date, so that equal ones can be counted together."""
    for era, following in zip_longest(point.eras, point.eras[1:]):
        # Each code is judged once, on the last day so far that it was in force.
        day = max(era.start, min(today, era.end - DAY))
        last_of = [
            n for n in _CODES if not following or following.values.get(n) != era.values.get(n)
        ]
        if not following or following.registration != era.registration:
            last_of.append("supplier")
        if point.is_mhhs(era.start):  # MDD does not list the roles of MHHS.
            last_of = [name for name in last_of if name not in items.AGENTS]
        for name in last_of:
            try:
                if problem := codes.problem_in(market, era, name, day):
                    yield problem
            except NotLoaded as missing:
                yield _not_checked(missing)
        yield from _mismatches(point, era)
    if any(earlier.end < later.start for earlier, later in pairwise(point.secured)):
        yield "There is a gap with no supplier between two Registrations"
    disconnected = point.details.get("disconnection_date")
    if disconnected and any(one.start > disconnected for one in point.secured):
        yield "A supplier starts after the Disconnection Date"


def meter_doubts(meters: Sequence[Meter], market: Market, today: date) -> Iterator[str]:
    for meter, following in zip_longest(meters, meters[1:]):
        is_handed_over = following and following[:2] == meter[:2]
        end = following.asset_provider_from if is_handed_over else meter.removal_date or OPEN
        provider, day = meter.asset_provider, max(meter.asset_provider_from, min(today, end - DAY))
        try:
            if provider and (problem := codes.problem(market, "", provider, day, ASSET_PROVIDER)):
                yield problem
        except NotLoaded as missing:
            yield _not_checked(missing)


def switch_doubts(pending: Sequence[Registration], market: Market, today: date) -> Iterator[str]:
    for one in pending:
        if one.start <= today:
            yield "A switch is still pending on or after its Supply Start Date"
        try:
            if problem := codes.problem(market, "supplier", one.supplier, one.start):
                yield problem
        except NotLoaded as missing:
            yield _not_checked(missing)


def _not_checked(missing: NotLoaded) -> str:
    return f"{NOT_CHECKED}, because MDD's {missing.table} is not loaded"


def _mismatches(point: Timeline, era: Era) -> Iterator[str]:
    if era.value("energisation_status") and not point.is_mhhs(era.start):
        for name in era.lacks():
            yield f"The point has an Energisation Status on days with no {items.DATED[name].label}"
    kind = era.kind
    if not kind:
        return
    if kind.half_hourly and any(era.value(name) for name in items.PROFILE):
        yield "A half hourly point has a Profile Class or SSC"
    if kind.unmetered != (point.details["metered"] == "N"):
        yield "The Measurement Class and the metered column disagree on whether there is a meter"
    for name in items.AGENTS:
        if (agent := era.values.get(name)) and agent.qualifier not in (None, kind.agent_type):
            yield f"The {items.DATED[name].label}'s type does not suit the Measurement Class"
