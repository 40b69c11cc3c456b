"""Filling a sandbox for a first look, through the same paths that real data takes."""

import logging
import secrets
from datetime import date, datetime
from typing import NamedTuple

from django.contrib.auth import get_user_model

from registration.sandbox import opening, play, scenes
from smrs.core import clock, queries
from smrs.core.progress import Progress, no_progress
from smrs.core.working_days import DAY
from smrs.parties import usecases as parties
from smrs.parties.identity import PartyId
from smrs.parties.models import Distributor
from smrs.register import reading
from smrs.register.models import Change
from smrs.register.timeline import Status
from smrs.site import accounts, roles

logger = logging.getLogger(__name__)

DISTRIBUTOR = ("DEMO", "99")
POINTS = 3000
DAYS = 14
RECENT_SWITCHES = 0.15  # So that suppliers have gains by which to share the damages.
USERNAME = "demo"
ROLE_LOGINS = {role: f"demo-{role}" for role in roles.MEANINGS}


class Access(NamedTuple):
    username: str
    password: str
    party: PartyId | None = None
    key: str = ""
    mpan: str = ""


def fill(*, now: datetime, size: int = POINTS, progress: Progress = no_progress) -> bool:
    """Returns False, and does nothing, if the sandbox already has MDD or points."""
    opening.require_sandbox()
    if not opening.is_empty():
        return False
    distributor = Distributor.objects.earliest("id")
    script = _script(distributor, clock.london_date(now))
    played = play.run(
        distributor, days=DAYS, now=now, points=size, progress=progress, script=script
    )
    for fault in played.faults:
        logger.warning("The demo's market did not go as expected. %s", fault)
    return True


def _script(distributor: Distributor, today: date) -> play.Script:
    """A bad week, which has just ended: for three Working Days nothing reaches the gateway."""
    calendar = queries.calendar()
    to_come = {calendar.add(today, -count): count for count in range(1, DAYS)}
    first, back = calendar.add(today, -5), calendar.add(today, -2)

    def each_morning(day: date) -> None:
        for scene in scenes.SCENES if day in to_come else ():
            scene(distributor, to_come[day])

    cut_off = [first + count * DAY for count in range((back - first).days)]
    return play.Script(RECENT_SWITCHES, cut_off, each_morning)


def _add_roles(password: str, *, now: datetime) -> None:
    for role, username in ROLE_LOGINS.items():
        if user := get_user_model().objects.filter(username=username).first():
            accounts.set_password(user, password, by=USERNAME, now=now)
        else:
            distributors = list(Distributor.objects.all())
            details = accounts.Details(f"Demo {role.capitalize()}", "", [role], distributors)
            accounts.add(username, details, password=password, by=USERNAME, now=now)


def grant_access(*, now: datetime) -> Access:
    """Staff logins with one new password, and a key for a supplier with a changed point."""
    opening.require_sandbox()
    rights = {"is_staff": True, "is_superuser": True}
    user, _ = get_user_model().objects.get_or_create(username=USERNAME, defaults=rights)
    password = secrets.token_hex(7) + secrets.choice("abcdef")  # Never all digits.
    user.set_password(password)
    user.save()
    _add_roles(password, now=now)
    today = clock.london_date(now)
    for change in Change.objects.filter(inbound_file__flow="D0205").order_by("-id")[:100]:
        party = PartyId.parse(change.actor)
        point = reading.timeline(change.distributor, change.point_id)
        era = point.era_on(today) if point and point.status(today) is Status.TRADED else None
        if era and era.party("supplier") == party:
            key = parties.issue_key(change.distributor, party, now=now)
            return Access(USERNAME, password, party, key, change.point_id)
    return Access(USERNAME, password)
