"""Reaching CSS by HTTPS with a client certificate, one message a request."""

import json
from collections.abc import Sequence

import httpx

from smrs.core.errors import printable
from smrs.gateway import backoff, connections
from smrs.gateway.css.transport import Fate, Letter, Result
from smrs.parties.models import Distributor

TIMEOUT_SECONDS = 10.0
_LONGEST_BODY = 1 << 16


class Https:
    at_once = 1

    def __init__(self, url: str) -> None:
        """Raises `Refused` if the variables cannot be used."""
        self._url = connections.checked_url(url, "SMRS_CSS_URL")
        self._client = connections.client(self._url, "SMRS_CSS", timeout=TIMEOUT_SECONDS)

    def deliver(self, distributor: Distributor, letters: Sequence[Letter]) -> Result:
        [letter] = letters
        headers = {"Content-Type": "application/json", "Accept-Encoding": "identity"}
        try:
            with self._client.stream(
                "POST", self._url, content=letter.as_json(), headers=headers
            ) as response:
                # The status has settled the message's fate already.
                body = connections.body(response, longest=_LONGEST_BODY, seconds=TIMEOUT_SECONDS)
                return _result(response, body)
        except (httpx.ConnectError, httpx.ConnectTimeout, httpx.ProxyError) as error:
            return Result(Fate.LINK_DOWN, f"CSS cannot be reached: {printable(str(error))}")
        except httpx.TimeoutException:
            return Result(Fate.UNANSWERED, f"CSS gave no answer in {TIMEOUT_SECONDS:g} seconds.")
        except (httpx.HTTPError, OSError) as error:
            return Result(Fate.UNANSWERED, f"The connection failed: {printable(str(error))}")

    def close(self) -> None:
        self._client.close()


def _result(response: httpx.Response, body: bytes) -> Result:
    if response.is_success:
        return Result(Fate.TAKEN)
    status, reason = response.status_code, _reason(body)
    wait = backoff.retry_after(response.headers.get("Retry-After", ""))
    error = f"CSS answered {status}: {reason}" if reason else f"CSS answered {status}."
    if status < 400 or status in (401, 403, 404, 429) or (status == 503 and wait):
        return Result(Fate.LINK_DOWN, error, wait)
    if status in (408, 504):
        return Result(Fate.UNANSWERED, error, wait)
    if status >= 500:
        return Result(Fate.FAILED, error, wait)
    return Result(Fate.REJECTED, reason or error)


def _reason(body: bytes) -> str:
    try:
        return printable(str(json.loads(body)["error"] or ""))[:1000]
    except (ValueError, LookupError, TypeError, RecursionError):
        return ""
