"""What CSS is told of a gas point: the difference between its view of the two. No Django."""

from typing import Any

from registration.channels import css_format
from registration.gas.points import PROVIDERS, TABLE, Point, Status
from smrs.gateway.messages import Message
from smrs.parties.identity import METER_OPERATOR


def between(before: Point | None, after: Point) -> list[Message]:
    if after.exclusion:
        return []
    seen = before if before and not before.exclusion else None
    if seen:
        messages = [current(after)] if _view(seen) != _view(after) else []
    else:  # It may have changed in any way while it was left out.
        messages = [current(after)] if before and before.is_known_to_css else creation(after)
    appointed = {one.id: one.appointments for one in seen.supplies} if seen else {}
    for one in after.supplies:
        if one.manager_from and appointed.get(one.id) != one.appointments:
            agent = ("manager", METER_OPERATOR, one.manager, one.manager_from)
            messages.append(css_format.appointments(after.mprn, one.registration, [agent]))
    providers = after.values.get(PROVIDERS, "")
    if providers != seen.values.get(PROVIDERS, "") if seen else PROVIDERS in after.dates:
        owners = [(mpid, after.dates[PROVIDERS]) for mpid in providers.split()]
        messages.append(css_format.asset_ownership(after.mprn, owners))
    return messages


def creation(point: Point) -> list[Message]:
    """CSS creates a gas point as Operational (3.2.2), so any other status follows as an update."""
    live = {"status": TABLE[Status.LIVE].rmp_status, "meter_point_status": Status.LIVE.value}
    create = css_format.gas_rmp(point.mprn, _view(point) | live, is_new=True)
    return [create] if point.status is Status.LIVE else [create, current(point)]


def current(point: Point) -> Message:
    return css_format.gas_rmp(point.mprn, _view(point), is_new=False)


def _view(point: Point) -> dict[str, Any]:
    values = {name: point.values.get(name) for name in css_format.GAS_RMP_ITEMS}
    flagged_on = point.dates.get("dcc_service_flag")
    return values | {"status": point.rmp_status, "dcc_service_flag_from": flagged_on}
