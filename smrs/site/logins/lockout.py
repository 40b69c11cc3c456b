"""Lock-out after failed logins.

It goes by username, because behind a proxy everyone has one address. It runs on the real time,
because a lock must end even where a sandbox's clock stands still.
"""

from collections.abc import Iterable

from axes.attempts import get_cool_off_threshold
from axes.models import AccessAttempt
from django.conf import settings
from django.contrib.auth.signals import user_login_failed
from django.db.models import Sum
from django.http import HttpRequest

MESSAGE = (
    f"This login is locked after {settings.AXES_FAILURE_LIMIT} failed attempts. Try again in"
    f" {settings.AXES_COOLOFF_TIME.seconds // 60} minutes, or ask a manager to unlock it."
)


def locked(usernames: Iterable[str]) -> set[str]:
    recent = AccessAttempt.objects.filter(
        username__in=list(usernames), attempt_time__gte=get_cool_off_threshold()
    )
    counted = recent.values("username").annotate(failures=Sum("failures_since_start"))
    too_many = counted.filter(failures__gte=settings.AXES_FAILURE_LIMIT)
    return {str(one["username"]) for one in too_many}


def is_locked(username: str) -> bool:
    return bool(locked([username]))


def count_failure(request: HttpRequest, username: str) -> None:
    user_login_failed.send(__name__, credentials={"username": username}, request=request)


def forget_failures(username: str) -> None:
    AccessAttempt.objects.filter(username=username).delete()
