"""Logging in through the company's OpenID Connect provider. It never creates a user."""

import logging
from typing import Any

import jwt
import requests
from django.conf import settings
from django.contrib import auth, messages
from django.contrib.auth.models import User
from django.core.exceptions import SuspiciousOperation
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from mozilla_django_oidc import auth as library
from mozilla_django_oidc import views

from smrs.core.errors import printable

logger = logging.getLogger(__name__)

_DISCOVERED = {
    "OIDC_OP_AUTHORIZATION_ENDPOINT": "authorization_endpoint",
    "OIDC_OP_TOKEN_ENDPOINT": "token_endpoint",
    "OIDC_OP_USER_ENDPOINT": "userinfo_endpoint",
    "OIDC_OP_JWKS_ENDPOINT": "jwks_uri",
}
_FIXED = {
    "OIDC_AUTHENTICATION_CALLBACK_URL": "login:callback",
    "OIDC_CREATE_USER": False,
    "OIDC_RP_SIGN_ALGO": "RS256",
    "OIDC_TIMEOUT": 10,
    "OIDC_USE_PKCE": True,
}
_NOT_STAFF = (
    "Single sign-on did not log you in. It must confirm the email address of an active member"
    " of staff. Ask a manager to check yours."
)
_NOT_WORKING = "Single sign-on did not work. Try again. The server's log has the cause."


def respond(request: HttpRequest, *, is_back: bool) -> HttpResponse:
    """Send someone to the provider, or take them back from it."""
    try:
        response: HttpResponse = (_Callback if is_back else _Start).as_view()(request)
    except (requests.RequestException, jwt.PyJWTError, SuspiciousOperation, KeyError) as error:
        logger.warning("Single sign-on failed: %s", printable(repr(error)))
        return _back_to_login(request, _NOT_WORKING)
    return response


def _back_to_login(request: HttpRequest, why: str) -> HttpResponse:
    messages.error(request, why)
    return redirect(settings.LOGIN_URL)


class _Discovering:
    """Gives the library its settings from the provider's own description of itself."""

    def __init__(self, **kwargs: Any) -> None:
        ours = settings.SMRS_OIDC
        assert ours
        address = f"{ours.issuer.rstrip('/')}/.well-known/openid-configuration"
        response = requests.get(address, timeout=10)
        response.raise_for_status()
        described = response.json()
        if described["issuer"].rstrip("/") != ours.issuer.rstrip("/"):
            raise SuspiciousOperation(f"The provider calls itself {described['issuer']}.")
        self.issuer = described["issuer"]
        self.known = {
            **_FIXED,
            **{name: described[key] for name, key in _DISCOVERED.items()},
            "OIDC_RP_CLIENT_ID": ours.client_id,
            "OIDC_RP_CLIENT_SECRET": ours.client_secret,
        }
        super().__init__(**kwargs)

    def get_settings(self, name: str, default: Any = None) -> Any:
        return self.known.get(name, default)


class _Start(_Discovering, views.OIDCAuthenticationRequestView):
    pass


class _Callback(views.OIDCAuthenticationCallbackView):
    def login_success(self) -> HttpResponse:
        auth.login(self.request, self.user)  # The library skips this after a password.
        return redirect(self.success_url)

    def login_failure(self) -> HttpResponse:
        return _back_to_login(self.request, _NOT_STAFF)


class Backend(_Discovering, library.OIDCAuthenticationBackend):
    def verify_token(self, token: str, **kwargs: Any) -> Any:
        """The library checks neither who issued a token nor whom it is for."""
        claims = super().verify_token(token, **kwargs)
        audience = claims["aud"] if isinstance(claims["aud"], list) else [claims["aud"]]
        if claims["iss"] != self.issuer or self.OIDC_RP_CLIENT_ID not in audience:
            raise SuspiciousOperation("The ID token is from or for someone else.")
        return claims

    def get_userinfo(self, access_token: str, id_token: str, payload: Any) -> Any:
        claims = super().get_userinfo(access_token, id_token, payload)
        if claims["sub"] != payload["sub"]:
            raise SuspiciousOperation("The ID token and the user's details differ.")
        return claims

    def verify_claims(self, claims: dict[str, Any]) -> bool:
        email = claims.get("email")
        is_plain = isinstance(email, str) and email.isascii() and email.isprintable()
        return bool(is_plain and email and claims.get("email_verified") in (True, "true"))

    def filter_users_by_claims(self, claims: dict[str, Any]) -> QuerySet[User]:
        return User.objects.filter(email__iexact=claims["email"], is_active=True, is_staff=True)
