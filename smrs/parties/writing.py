"""What every route that writes shares: `dry_run=true`, and an `Idempotency-Key`.

Put `@write` or `@write_or_roll_back` on a view's `post`, beneath its `extend_schema`. A view that
takes more than a megabyte reads it with `body_of`.
"""

import hashlib
import io
import re
import tempfile
from collections.abc import Callable
from datetime import timedelta
from functools import wraps
from typing import IO, Any, TypeVar, cast

from django.db import transaction
from django.http import HttpResponse
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import exceptions
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response

from smrs.core import clock, db
from smrs.core.api import Problem, require_whole
from smrs.parties.api import caller
from smrs.parties.models import KeptAnswer

Post = TypeVar("Post", bound=Callable[..., Any])

KEPT_FOR = timedelta(days=7)
HEADER = "Idempotency-Key"
_IN_MEMORY = 1 << 20
_KEY = "[!-~]{1,255}"
_TRUTH = {"true": True, "1": True, "false": False, "0": False}
_PARAMETERS = [
    OpenApiParameter("dry_run", bool, description="Say what would happen, and save nothing."),
    OpenApiParameter(
        HEADER,
        str,
        OpenApiParameter.HEADER,
        pattern=f"^{_KEY}$",
        description=(
            f"Your own name for this request, such as a UUID. For {KEPT_FOR.days} days, sending it"
            " again returns the first answer and does nothing more."
        ),
    ),
]


def is_dry_run(request: Request) -> bool:
    """Anything doubtful is refused, since a wrong guess would write for real."""
    given = {_TRUTH.get(text.lower()) for text in request.query_params.getlist("dry_run")}
    if None in given or len(given) > 1:
        raise exceptions.ValidationError({"dry_run": ["Give true or false."]})
    return True in given


def body_of(request: Request) -> IO[bytes]:
    """The whole body, on disk if it is large. It lasts until the view returns."""
    stream = cast(IO[bytes], request.stream or io.BytesIO())
    stream.seek(0)
    return stream


def write(post: Post) -> Post:
    """For a view that asks `is_dry_run` itself. A real write is one transaction."""

    @wraps(post)
    def wrapper(view: Any, request: Request, *args: Any, **kwargs: Any) -> Any:
        def act() -> Any:
            return post(view, request, *args, **kwargs)

        is_trial, key = is_dry_run(request), request.headers.get(HEADER)
        if key is not None and not re.fullmatch(_KEY, key):
            raise exceptions.ValidationError({HEADER: ["Give 1 to 255 characters, with no space."]})
        with tempfile.SpooledTemporaryFile(_IN_MEMORY) as body:
            fingerprint = _take_body(request, body)
            if is_trial:
                return act()
            with transaction.atomic():
                return _once(request, key, fingerprint, act) if key else act()

    return extend_schema(parameters=_PARAMETERS)(cast(Post, wrapper))


def write_or_roll_back(post: Post) -> Post:
    """For a view whose dry run is the real thing, undone. Its 201 is then a 200."""

    @wraps(post)
    def wrapper(view: Any, request: Request, *args: Any, **kwargs: Any) -> Any:
        if not is_dry_run(request):
            return post(view, request, *args, **kwargs)
        with transaction.atomic():
            response = post(view, request, *args, **kwargs)
            transaction.set_rollback(True)
        if response.status_code == 201:
            response.status_code = 200
        del response["Location"]
        return response

    return write(cast(Post, wrapper))


def _take_body(request: Request, body: IO[bytes]) -> str:
    """Read it all before any lock is taken, so that a slow sender holds nobody up."""
    expected = int(request.META.get("CONTENT_LENGTH") or 0)  # Authentication has checked it.
    digest = hashlib.sha256(ascii(request.path).encode())
    # A small body stays with the request too, where the JSON parser looks for it.
    source = io.BytesIO(request.body) if expected <= _IN_MEMORY else request._request
    while data := source.read(_IN_MEMORY):
        digest.update(data)
        body.write(data)
    require_whole(request, body.tell())
    request._stream = body if body.tell() else None  # type: ignore[assignment]
    body.seek(0)
    return digest.hexdigest()


def _once(request: Request, key: str, fingerprint: str, act: Callable[[], Any]) -> Any:
    """The answer commits with the deed, so a crash leaves both or neither."""
    party, now = caller(request), clock.now()
    db.lock(f"idempotency {party.pk} {key}")  # A twin waits here, and then finds our answer.
    kept = KeptAnswer.objects.filter(party=party, key=key).first()
    if kept and kept.expires_at > now:
        if kept.fingerprint != fingerprint:
            raise Problem(422, "key-reused", f"This {HEADER} came before, with another request.")
        headers = kept.headers | {"Idempotency-Replayed": "true"}
        return HttpResponse(bytes(kept.body), status=kept.status, headers=headers)
    response = act()
    headers = {name: response[name] for name in ("Content-Type", "Location") if name in response}
    if isinstance(response, Response):
        content, headers["Content-Type"] = JSONRenderer().render(response.data), "application/json"
    else:
        content = response.content
    KeptAnswer.objects.filter(party=party, key=key).delete()
    KeptAnswer.objects.create(
        party=party,
        key=key,
        fingerprint=fingerprint,
        status=response.status_code,
        headers=headers,
        body=content,
        expires_at=now + KEPT_FOR,
    )
    # Each new answer clears away a few old ones, so the table needs no sweeping.
    stale = KeptAnswer.objects.filter(expires_at__lte=now).select_for_update(skip_locked=True)
    KeptAnswer.objects.filter(pk__in=stale[:20]).delete()
    return response
