"""The mark that tells a sandbox from the live service, on every page."""

from django.http import HttpRequest

from smrs.site.logins import gate


def marker(request: HttpRequest) -> tuple[str, str] | None:
    return ("Sandbox", "warning") if gate.is_sandbox(request) else None
