"""Joins the register to the gateway's link to the DIP."""

from collections.abc import Collection

from registration import files
from registration.dip import inbound
from smrs.gateway.dip import gaps
from smrs.register import settling


def install() -> None:
    files.register(inbound.Route(inbound.Messages()))
    gaps.CHANGES.append(_changes)


def _changes(since: int | None) -> tuple[int, Collection[int]]:
    if since is None:
        return settling.watermark(), ()
    settling.settle()
    return settling.watermark(), settling.points_changed_after(since)
