"""One receipt day's processing, and how many deadlines it missed. No Django."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime, time
from enum import StrEnum
from typing import NamedTuple

from smrs.core import clock
from smrs.core.errors import counted
from smrs.core.working_days import DAY, NOTIFICATION_CUT_OFF, Calendar
from smrs.parties.identity import AGGREGATORS, SUPPLIER

LEVELS = (1, 2, 3)
ORDINALS = {1: "first", 2: "second", 3: "third"}
# Where the first deadline falls on the scale of `Day.hours_taken`.
HOURS_ALLOWED = 30


class Audience(StrEnum):
    SUPPLIERS = "suppliers"
    AGGREGATORS = "aggregators"
    OTHERS = "others"

    @classmethod
    def of(cls, role: str) -> "Audience":
        if role == SUPPLIER:
            return cls.SUPPLIERS
        return cls.AGGREGATORS if role in AGGREGATORS else cls.OTHERS


MEASURED = (Audience.SUPPLIERS, Audience.AGGREGATORS)


@dataclass(frozen=True)
class Work:
    """Some of one day's output for one audience. Adding two gives the whole of both."""

    sent: int = 0  # Notices at the gateway.
    sent_at: datetime | None = None  # When the last of them got there.
    held: int = 0  # Notices for a party that was not admitted, which never count (A6).
    unsent: int = 0
    unprocessed: int = 0  # Inbound files that may yet give this audience something.
    waiting_since: datetime | None = None

    def __add__(self, other: "Work") -> "Work":
        return Work(
            self.sent + other.sent,
            max(filter(None, (self.sent_at, other.sent_at)), default=None),
            self.held + other.held,
            self.unsent + other.unsent,
            self.unprocessed + other.unprocessed,
            min(filter(None, (self.waiting_since, other.waiting_since)), default=None),
        )

    @property
    def is_unfinished(self) -> bool:
        return bool(self.unsent or self.unprocessed)

    @property
    def delivered_at(self) -> datetime | None:
        """None if there was nothing to send, or if some has yet to go."""
        return None if self.is_unfinished else self.sent_at

    @property
    def what_waits(self) -> str:
        files = self.unprocessed and f"{counted(self.unprocessed, 'inbound file')} to process"
        notices = self.unsent and f"{counted(self.unsent, 'notice')} to deliver"
        return " and ".join(part for part in (files, notices) if part)

    def measured_to(self, now: datetime) -> datetime | None:
        return now if self.is_unfinished else self.sent_at


class Relief(NamedTuple):
    """What Force Majeure and the Panel have allowed one day (A15)."""

    is_excused: bool = False
    extension_days: int = 0
    references: tuple[str, ...] = ()

    def __str__(self) -> str:
        extension = f"Extended by {counted(self.extension_days, 'Working Day')}"
        what = "Force Majeure" if self.is_excused else extension
        return f"{what} ({'; '.join(self.references)})" if self.references else ""


@dataclass(frozen=True)
class Day:
    receipt_day: date
    calendar: Calendar = field(compare=False, repr=False)
    work: Mapping[Audience, Work] = field(default_factory=dict)
    relief: Relief = field(default_factory=Relief)
    counts_others: bool = False  # Output to others counts with the suppliers' (A6).

    @property
    def closes_at(self) -> datetime:
        return clock.london_instant(self.receipt_day, NOTIFICATION_CUT_OFF)

    def deadline(self, level: int) -> datetime:
        return self.calendar.deadline(self.receipt_day, level + self.relief.extension_days)

    def next_deadline(self, now: datetime) -> datetime | None:
        return next((at for at in map(self.deadline, LEVELS) if now <= at), None)

    def work_for(self, audience: Audience) -> Work:
        own = self.work.get(audience, Work())
        if audience is Audience.SUPPLIERS and self.counts_others:
            return own + self.work.get(Audience.OTHERS, Work())
        return own

    def missed(self, audience: Audience, now: datetime) -> int:
        """How many deadlines passed before the output was all at the gateway, excused or not."""
        until = self.work_for(audience).measured_to(now)
        return sum(until > self.deadline(level) for level in LEVELS) if until else 0

    def level(self, audience: Audience, now: datetime) -> int:
        return 0 if self.relief.is_excused else self.missed(audience, now)

    def at_risk(self) -> Iterable[Audience]:
        """The audiences whose level rises if nothing more is done."""
        unfinished = [one for one in MEASURED if self.work_for(one).is_unfinished]
        return [] if self.relief.is_excused else unfinished

    def hours_taken(self, audience: Audience, now: datetime) -> float | None:
        """By the UK clock from the start of the day, on Working Days only, less any extension."""
        until = self.work_for(audience).measured_to(now)
        if not until or self.relief.is_excused:
            return None
        local, hours, day = until.astimezone(clock.LONDON), 0.0, self.receipt_day
        while day <= local.date():
            if day == self.receipt_day or self.calendar.is_working_day(day):
                since_midnight = local.replace(tzinfo=None) - datetime.combine(day, time())
                hours += min(since_midnight, DAY).total_seconds() / 3600
            day += DAY
        return max(hours - 24 * self.relief.extension_days, min(hours, 24))
