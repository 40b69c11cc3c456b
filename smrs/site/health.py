from django.db import Error
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from smrs.core import installation
from smrs.core.api import problem
from smrs.core.errors import Refused


@require_safe
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    """Needs no login, so it says no more than whether the service can work."""
    try:
        installation.require()
    except (Refused, Error):
        return problem(503, "unavailable", "The database is down, or is not ready.")
    return JsonResponse({"status": "ok"})
