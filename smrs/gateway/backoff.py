"""How long a link waits after a failure."""

from datetime import UTC, datetime, timedelta
from email.utils import parsedate_to_datetime

from django.db import InterfaceError, InternalError, OperationalError, ProgrammingError

from smrs.core import clock

FIRST_WAIT = timedelta(seconds=30)
LONGEST_WAIT = timedelta(minutes=15)
LONGEST_RETRY_AFTER = timedelta(days=1)
# Trouble with the machine or the database, which is never the fault of the message in hand.
PASSING = (OperationalError, InterfaceError, InternalError, ProgrammingError, OSError, MemoryError)


def next_try(failures: int, retry_after: timedelta) -> datetime:
    backed_off = min(FIRST_WAIT * (1 << min(failures - 1, 16)), LONGEST_WAIT)
    return clock.now() + max(backed_off, retry_after)


def retry_after(header: str) -> timedelta:
    """What a Retry-After header asks for, within reason."""
    if header.isascii() and header.isdigit():
        return min(timedelta(seconds=int(header[:12])), LONGEST_RETRY_AFTER)
    try:
        instant = parsedate_to_datetime(header)
        wait = instant.replace(tzinfo=instant.tzinfo or UTC) - clock.now()
    except (ValueError, OverflowError):
        return timedelta(0)
    return min(max(wait, timedelta(0)), LONGEST_RETRY_AFTER)
