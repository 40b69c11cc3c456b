"""Where the DIP delivers. It never retries a 400, so that is only for a fault of the caller's."""

import io
import logging
from collections.abc import Callable, Mapping
from itertools import islice

from django.db import Error
from django.http import HttpRequest, JsonResponse
from django.urls import re_path
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_POST

from registration.dip import deliveries
from registration.dip.deliveries import Verdicts
from smrs.core import clock, queries
from smrs.core.errors import Refused
from smrs.gateway.dip import answers, arrays, credentials, envelope, participants, variables
from smrs.gateway.dip.envelope import Opened
from smrs.gateway.dip.messages import Fault
from smrs.gateway.dip.signing import BadSignature
from smrs.gateway.dip.subscriptions import (
    LARGEST_DELIVERY,
    MESSAGES_PATH,
    MOST_MESSAGES,
    STATUS_PATH,
)
from smrs.parties.models import Distributor

logger = logging.getLogger(__name__)

_NO_ID_YET = "0" * 10  # The reply must name a sender.


def _deliver(take: Callable[[bytes], Verdicts], request: HttpRequest) -> JsonResponse:
    length = request.headers.get("Content-Length", "")
    expected = int(length[:18]) if length.isascii() and length.isdigit() else 0
    try:
        body = b"" if expected > LARGEST_DELIVERY else _body(request, is_chunked=not length)
    except OSError:
        return _failure(408, "The body was cut short.")
    if max(expected, len(body)) > LARGEST_DELIVERY:
        return _failure(413, f"The body is larger than {LARGEST_DELIVERY:,} bytes.")
    if len(body) < expected:
        return _failure(408, "The body is shorter than its Content-Length.")
    try:
        ids = _our_ids()
        try:
            credentials.trust().check(
                "POST", _addresses(request), request.headers, body, clocks=credentials.clocks()
            )
        except BadSignature as error:
            logger.warning("A delivery from the DIP is wrongly signed: %s", error)
            return _reply(_each_unsigned(body, Fault("RCP9999", str(error))), ids)
        return _reply(take(body), ids)
    except (Refused, Error) as error:
        logger.error("A delivery from the DIP cannot be taken: %s", error)
        return _failure(503, "The service cannot take messages now. Try again later.")


def _body(request: HttpRequest, *, is_chunked: bool) -> bytes:
    # Django reads nothing without a Content-Length, though the server may have undone the chunks.
    is_raw = is_chunked and request.META.get("wsgi.input_terminated")
    return bytes((request.META["wsgi.input"] if is_raw else request).read(LARGEST_DELIVERY + 1))


def _addresses(request: HttpRequest) -> set[str]:
    """What the DIP may have called. No header may say, lest a call to another be passed to us."""
    path = request.get_full_path()
    if site := variables.text("PUBLIC_URL"):
        return {site.rstrip("/") + path}
    return {f"{scheme}://{request.get_host()}{path}" for scheme in ("https", request.scheme)}


def _each_unsigned(body: bytes, fault: Fault) -> Verdicts:
    try:
        texts = list(islice(arrays.messages(io.BytesIO(body)), MOST_MESSAGES))
    except Refused:
        texts = [""]
    found = (envelope.REFERENCE.search(text) for text in texts)
    return [(None, Opened(reference=one[0] if one else None, faults=[fault])) for one in found]


def _our_ids() -> dict[Distributor | None, str]:
    invents, ids = queries.is_sandbox(), dict[Distributor | None, str]()
    for one in Distributor.objects.all():
        invented = participants.invented_id(participants.in_full(one, participants.US))
        own = participants.Table(one).id_of(participants.US)
        ids[one] = own or (invented if invents else _NO_ID_YET)
        ids.setdefault(None, ids[one])
    return ids


def _reply(
    verdicts: Verdicts, ids: Mapping[Distributor | None, str], status: int = 0
) -> JsonResponse:
    now, refused = envelope.timestamp(clock.now()), sum(bool(one.faults) for _, one in verdicts)
    entries = [
        answers.entry(one, one.faults, ids.get(distributor, _NO_ID_YET), now)
        for distributor, one in verdicts
    ]
    status = status or (201 if not refused else 207 if refused < len(verdicts) else 400)
    return JsonResponse({"messageArray": entries, "timestamp": now}, status=status)


def _failure(status: int, text: str) -> JsonResponse:
    return _reply([(None, Opened(faults=[Fault("RCP1000", text)]))], {}, status)


@csrf_exempt
@require_POST
def messages(request: HttpRequest) -> JsonResponse:
    return _deliver(deliveries.take_messages, request)


@csrf_exempt
@require_POST
def statuses(request: HttpRequest) -> JsonResponse:
    return _deliver(deliveries.take_statuses, request)


# The last slash is optional, since a redirect would lose the delivery.
urlpatterns = [
    re_path(f"^{MESSAGES_PATH}?$", messages, name="dip-messages"),
    re_path(f"^{STATUS_PATH}?$", statuses, name="dip-status"),
]
