"""The steps of logging in that the admin does not have."""

from base64 import b32encode
from textwrap import wrap
from typing import Any

import django_otp
from django.conf import settings
from django.contrib import admin, messages
from django.contrib.auth.models import User
from django.contrib.auth.views import redirect_to_login
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, resolve_url
from django.template.response import TemplateResponse
from django.urls import path
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.safestring import mark_safe
from django.views.decorators.cache import never_cache
from django_otp.plugins.otp_static.models import StaticDevice

from smrs.core import clock, db
from smrs.core.errors import counted
from smrs.site.logins import factors, gate, lockout
from smrs.site.logins.forms import CodeForm

_OFFER = "factor_offer"
_WRONG = "That code is wrong, or has been used. Wait for the next one, and try again."


@never_cache
def factor(request: HttpRequest) -> HttpResponse:
    """Asks for a code, first showing how to get one if they have no factor yet."""
    onward = _onward(request)
    if request.user.is_staff and gate.has_passed(request):
        return redirect(onward)
    if not request.user.is_staff:
        return redirect_to_login(onward)
    user = request.user
    form = CodeForm(request.POST if request.method == "POST" else None)
    with transaction.atomic():
        db.lock(f"second factor {user.pk}")  # One guess at a time, so that each is counted.
        offer = None if factors.enrolled([user]) else _offer(request)
        if form.is_valid() and _accepts(request, user, form, offer):
            return redirect(onward)
    context = {"title": "Second factor", "form": form, **(_shown(user, offer) if offer else {})}
    return TemplateResponse(
        request, "office/access/factor.html", admin.site.each_context(request) | context
    )


def _onward(request: HttpRequest) -> str:
    asked = request.GET.get("next", "")
    is_ours = asked.startswith("/") and url_has_allowed_host_and_scheme(asked, None)
    return asked if is_ours and asked.isprintable() else resolve_url(settings.LOGIN_REDIRECT_URL)


def _offer(request: HttpRequest) -> factors.Offer:
    """Each session has its own, so someone else with the password cannot have seen it."""
    return factors.Offer(*request.session.setdefault(_OFFER, factors.offer()))


def _accepts(request: HttpRequest, user: User, form: CodeForm, offer: factors.Offer | None) -> bool:
    if lockout.is_locked(user.username):
        form.add_error("code", lockout.MESSAGE)
        return False
    code, now = form.cleaned_data["code"], clock.now()
    device = (
        factors.enrol(user, offer, code, now=now) if offer else factors.verify(user, code, now=now)
    )
    if not device:
        lockout.count_failure(request, user.username)
        form.add_error("code", lockout.MESSAGE if lockout.is_locked(user.username) else _WRONG)
        return False
    lockout.forget_failures(user.username)
    request.session.pop(_OFFER, None)
    request.session.cycle_key()
    django_otp.login(request, device)
    if isinstance(device, StaticDevice):
        left = counted(factors.recovery_codes_left(user), "recovery code")
        messages.warning(request, f"You have {left} left. A manager can reset your second factor.")
    return True


def _shown(user: User, offer: factors.Offer) -> dict[str, Any]:
    import segno

    app = offer.app_for(user)
    picture = segno.make(app.config_url).svg_inline(scale=4, light="#fff", title="QR code")
    return {
        "picture": mark_safe(picture),
        "key": " ".join(wrap(b32encode(app.bin_key).decode(), 4)),
        "recovery_codes": offer.recovery_codes,
    }


@never_cache
def provider(request: HttpRequest, *, is_back: bool) -> HttpResponse:
    if not settings.SMRS_OIDC:
        raise Http404
    from smrs.site.logins import oidc

    return oidc.respond(request, is_back=is_back)


app_name = "login"
urlpatterns = [
    path("factor/", factor, name="factor"),
    path("oidc/", provider, {"is_back": False}, name="provider"),
    path("oidc/callback/", provider, {"is_back": True}, name="callback"),
]
