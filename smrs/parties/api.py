"""Who is calling the API."""

from typing import Any

from django.contrib.auth.models import AnonymousUser
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework import authentication, exceptions, permissions
from rest_framework.request import Request

from smrs.parties import queries
from smrs.parties.identity import CSS
from smrs.parties.models import Party


class KeyAuthentication(authentication.BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[AnonymousUser, Party] | None:
        scheme, _, key = request.headers.get("Authorization", "").strip().partition(" ")
        if scheme.lower() != "bearer":
            return None
        party = queries.party_with_key(key.strip())
        if not (party and self.admits(party)):
            raise exceptions.AuthenticationFailed("The key is not valid.")
        return AnonymousUser(), party

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"

    def admits(self, party: Party) -> bool:
        return party.party_id != CSS


class CssKeyAuthentication(KeyAuthentication):
    """CSS's key opens its webhook and nothing else, and no other key opens that."""

    def admits(self, party: Party) -> bool:
        return party.party_id == CSS


class IsParty(permissions.BasePermission):
    def has_permission(self, request: Request, view: Any) -> bool:
        return isinstance(request.auth, Party)


class KeyScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = KeyAuthentication
    name = "key"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class CssKeyScheme(KeyScheme):  # type: ignore[no-untyped-call]
    target_class = CssKeyAuthentication
    name = "cssKey"


def caller(request: Request) -> Party:
    assert isinstance(request.auth, Party)
    return request.auth
