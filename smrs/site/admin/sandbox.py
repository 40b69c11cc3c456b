"""The mark that tells a sandbox from the live service, on every page."""

from django.http import HttpRequest

from smrs.core import queries


def marker(request: HttpRequest) -> tuple[str, str] | None:
    return ("Sandbox", "warning") if queries.is_sandbox() else None
