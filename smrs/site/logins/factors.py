"""The second factor: an authenticator app (RFC 6238), and recovery codes for when it is lost."""

from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

from django.contrib.auth.models import User
from django.db import transaction
from django_otp.models import Device
from django_otp.plugins.otp_static.models import StaticDevice, StaticToken
from django_otp.plugins.otp_totp.models import TOTPDevice, default_key

from smrs.parties import staff

RECOVERY_CODES = 8


class Offer(NamedTuple):
    """What someone is shown in order to enrol. Nothing is kept until they give its code."""

    key: str
    recovery_codes: list[str]

    def app_for(self, user: User) -> TOTPDevice:
        return TOTPDevice(user=user, name="app", key=self.key, confirmed=True)


def offer() -> Offer:
    return Offer(default_key(), [StaticToken.random_token() for _ in range(RECOVERY_CODES)])


def enrolled(users: Iterable[User]) -> set[int]:
    return set(TOTPDevice.objects.filter(user__in=list(users)).values_list("user", flat=True))


def recovery_codes_left(user: User) -> int:
    return int(StaticToken.objects.filter(device__user=user).count())


@transaction.atomic
def enrol(user: User, offered: Offer, code: str, *, now: datetime) -> Device | None:
    """None, and nothing is kept, unless the code is the offered app's."""
    app = offered.app_for(user)
    if not app.verify_token(_plain(code)):
        transaction.set_rollback(True)  # The library saves the device either way.
        return None
    spare = StaticDevice.objects.create(user=user, name="recovery codes")
    StaticToken.objects.bulk_create(
        StaticToken(device=spare, token=one) for one in offered.recovery_codes
    )
    staff.record(user, "Second factor set up", actor=user.username, now=now)
    return app


@transaction.atomic
def verify(user: User, code: str, *, now: datetime) -> Device | None:
    """The device whose code this is. No code works twice."""
    for kind in TOTPDevice, StaticDevice:
        for device in kind.objects.filter(user=user).select_for_update():
            if device.verify_token(_plain(code)):
                if kind is StaticDevice:
                    staff.record(user, "Recovery code used", actor=user.username, now=now)
                return device
    return None


def remove(user: User) -> None:
    for kind in TOTPDevice, StaticDevice:
        kind.objects.filter(user=user).delete()


def _plain(code: str) -> str:
    return "".join(code.split()).lower()
