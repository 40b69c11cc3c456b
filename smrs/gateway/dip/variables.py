"""The link's settings, each a variable that starts `SMRS_DIP_`. A bad one raises `Refused`."""

import os
from datetime import timedelta

from smrs.core import queries
from smrs.core.errors import Refused, quoted
from smrs.gateway.dip.envelope import ENVIRONMENTS


def text(name: str) -> str:
    return os.environ.get(f"SMRS_DIP_{name}", "").strip()


def number(name: str, default: int) -> int:
    value = text(name) or str(default)
    if not (value.isascii() and value.isdigit() and len(value) < 10 and int(value)):
        raise Refused(f"SMRS_DIP_{name} {quoted(value)} is not a whole number above 0.")
    return int(value)


def environment() -> str:
    tag = text("ENVIRONMENT").upper() or ("DEV" if queries.is_sandbox() else "PRD")
    if tag not in ENVIRONMENTS:
        raise Refused(f"SMRS_DIP_ENVIRONMENT is not one of {', '.join(ENVIRONMENTS)}.")
    return tag


def skew() -> timedelta:
    """How far another machine's clock may be from ours."""
    return timedelta(seconds=number("SKEW_SECONDS", 300))
