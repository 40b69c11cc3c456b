"""Adds this package's steps to `smrs work`."""

from registration import files
from registration.css import inbound, missing
from smrs.core import work


def install() -> None:
    files.register(inbound.Route(inbound.Messages()))
    work.register(
        work.Step("replay", inbound.retry, 30, "schedule", then=("dispatch", "css", "dip"))
    )
    work.register(work.Step("missing", missing.watch, 88, "schedule", is_slow=True))
