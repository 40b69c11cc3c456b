"""What follows from any change to a point that has to do with MHHS, in the same Change. Pure."""

from datetime import date

from registration import edits
from registration.context import Context
from registration.mhhs import modes, proposals
from smrs.core.working_days import DAY
from smrs.register.timeline import Dated, Era, Timeline

_STATUS = "energisation_status"
_NEEDED_TO_TRADE = {
    "both": ("meter_operator", "data_service"),
    "metering-service": ("meter_operator",),
    "data-service": ("data_service",),
}


def follow_through(
    before: Timeline | None, after: Timeline, context: Context, change_id: int
) -> Timeline:
    if not (after.proposals or after.mhhs or "awaits_agents" in after.details):
        return after
    after = modes.conform(modes.spelt_out(after, change_id), change_id)
    if before:
        after = modes.follow_agents(before, after, context.today, change_id)
    if (settled := proposals.settle(after, change_id)) is not after:
        after = modes.conform(settled, change_id)
    if before and last_day_of_supply(after) not in (None, last_day_of_supply(before)):
        after = _de_energised(after, change_id)
    was_traded = before and _STATUS in before.values and "awaits_agents" not in before.details
    if not was_traded:
        needed = _NEEDED_TO_TRADE[context.options.mhhs_traded_needs]
        awaits = _STATUS in after.values and not any(_trades(era, needed) for era in after.eras)
        after = edits.set_details(after, {"awaits_agents": "Y" if awaits else None})
    return after


def last_day_of_supply(point: Timeline) -> date | None:
    """Of a point that CSS has de-activated. An amendment may correct it."""
    is_ended = "deregistration_date" in point.details and point.secured
    return point.secured[-1].end - DAY if is_ended else None


def _trades(era: Era, needed: tuple[str, ...]) -> bool:
    is_whole = all(map(era.value, needed)) if era.is_mhhs else not era.lacks()
    return is_whole and bool(era.value(_STATUS))


def _de_energised(point: Timeline, change_id: int) -> Timeline:
    """REC Schedule 27 4.1.9. A status ends with its Registration, so this is of its last day."""
    supply = point.secured[-1] if point.secured else None
    era = point.era_on(supply.end - DAY) if supply else None
    if not (supply and era and era.is_mhhs and era.value(_STATUS) == "E"):
        return point
    status = Dated(supply.end - DAY, "D", set_by=change_id)
    return edits.set_supplier_items(point, supply, {_STATUS: status}, {}, change_id)
