"""Django's authentication backends."""

from typing import Any

from django.conf import settings
from django.contrib.auth.backends import ModelBackend
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest

from smrs.parties import staff
from smrs.site import roles


class Password(ModelBackend):
    def has_perm(self, user_obj: Any, perm: str, obj: Any = None) -> bool:
        is_held = super().has_perm(user_obj, perm, obj)
        if is_held and perm in roles.INSTALLATION_WIDE and not staff.sees_all(user_obj):
            raise PermissionDenied  # Unlike False, it stops a later backend from agreeing.
        return is_held


class Provider(ModelBackend):
    """OpenID Connect. Its library is slow to import, so that waits until someone uses it."""

    def authenticate(self, request: HttpRequest | None, *args: Any, **kwargs: Any) -> Any:
        if not (settings.SMRS_OIDC and kwargs.get("nonce")):
            return None
        from smrs.site.logins import oidc

        return oidc.Backend().authenticate(request, **kwargs)
