"""What a check is given, and what it says."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from smrs.core import clock, queries
from smrs.core.options import Options
from smrs.parties.models import Distributor

_NAMED = 12


class State(StrEnum):
    PASS = "pass"
    WARN = "warn"  # Worth a look, but it does not stop the service from going live.
    FAIL = "fail"


class Verdict(NamedTuple):
    state: State
    found: str
    remedy: str = ""


@dataclass(frozen=True)
class Subject:
    distributor: Distributor
    now: datetime

    @property
    def today(self) -> date:
        return clock.london_date(self.now)

    @cached_property
    def options(self) -> Options:
        return queries.options_on(self.today)


def passed(found: str) -> Verdict:
    return Verdict(State.PASS, found)


def warned(found: str, remedy: str) -> Verdict:
    return Verdict(State.WARN, found, remedy)


def failed(found: str, remedy: str) -> Verdict:
    return Verdict(State.FAIL, found, remedy)


def listed(things: Iterable[object]) -> str:
    names = sorted(map(str, things))
    return ", ".join(names[:_NAMED]) + f" and {len(names) - _NAMED:,} more" * (len(names) > _NAMED)
