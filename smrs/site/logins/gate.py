"""Keeps the back office of a live installation shut to a password alone."""

from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.contrib import auth
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin
from django_otp import DEVICE_ID_SESSION_KEY
from django_otp.models import Device

from smrs.core import switches

PROVIDER = "smrs.site.logins.backends.Provider"
_OPEN = {"login", "logout"}


def is_sandbox(request: HttpRequest) -> bool:
    """Asked of the database once a request."""
    return switches.of(request).is_sandbox


def has_passed(request: HttpRequest) -> bool:
    """Whether someone who is logged in has given all the proof that is needed here."""
    if is_sandbox(request):
        return True
    if settings.SMRS_OIDC and request.session.get(auth.BACKEND_SESSION_KEY) == PROVIDER:
        return True
    if used := request.session.get(DEVICE_ID_SESSION_KEY):
        if Device.from_persistent_id(used):
            return True
        auth.logout(request)  # It was reset. This session must not be the one to replace it.
    return False


class Middleware(MiddlewareMixin):
    def process_view(
        self, request: HttpRequest, view: Callable[..., Any], *arguments: Any
    ) -> HttpResponse | None:
        match = request.resolver_match
        if not match or match.app_name != "admin" or match.url_name in _OPEN:
            return None
        if not request.user.is_staff or has_passed(request):
            return None  # The admin itself turns away all but staff.
        return redirect_to_login(request.get_full_path(), "login:factor")
