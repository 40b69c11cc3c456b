"""Adds this package's steps to `smrs work`, and tells the DIP link where points' data is."""

from collections.abc import Collection
from typing import Any

from registration.channels import dip_format
from registration.mhhs import due, site
from smrs.core import clock, db, work
from smrs.gateway.dip import gaps
from smrs.gateway.dip.messages import midnight
from smrs.parties.models import Distributor
from smrs.register import items, reading
from smrs.register.timeline import Timeline


def install() -> None:
    gaps.SOURCES.append(_held)
    sending = ("dip", "css")
    work.register(work.Step("lapse", due.lapse, 42, "schedule", then=sending))
    work.register(work.Step("align", due.align, 44, "schedule", then=sending, is_slow=True))


def _held(distributor: Distributor, mpans: Collection[str]) -> dict[str, dict[str, Any]]:
    with db.snapshot():
        points = reading.load(distributor, mpans).timelines
    return {mpan: _values(point) for mpan, point in points.items()}


def _values(point: Timeline) -> dict[str, Any]:
    values = {}
    for name in ("llfc", *items.MHHS_SITE):
        if held := site.latest(point, name, clock.today()):
            values[name] = dip_format.wire(name, str(held.value))
            values[f"{name}_from"] = midnight(held.start)
    if point.secured and (css_id := point.secured[-1].css_id):
        values[dip_format.CSS_ID] = css_id
    return values
