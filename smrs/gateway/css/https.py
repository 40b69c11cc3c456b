"""Reaching CSS by HTTPS with a client certificate, one message a request."""

import ipaddress
import json
import os
import ssl
import time
from collections.abc import Sequence
from datetime import UTC, timedelta
from email.utils import parsedate_to_datetime

import httpx

from smrs.core import clock, queries
from smrs.core.errors import Refused, printable
from smrs.gateway.css.transport import Fate, Letter, Result
from smrs.parties.models import Distributor

TIMEOUT_SECONDS = 10.0
LONGEST_RETRY_AFTER = timedelta(days=1)
_LONGEST_BODY = 1 << 16


class Https:
    at_once = 1

    def __init__(self, url: str) -> None:
        """Raises `Refused` if the variables cannot be used."""
        self._url = _checked(url)
        tls = _tls()
        try:
            self._client = httpx.Client(
                verify=tls, timeout=TIMEOUT_SECONDS, trust_env=not _is_loopback(self._url.host)
            )
        except (ValueError, ImportError, httpx.InvalidURL):
            raise Refused("The proxy variables do not name an HTTP proxy.") from None

    def deliver(self, distributor: Distributor, letters: Sequence[Letter]) -> Result:
        [letter] = letters
        headers = {"Content-Type": "application/json", "Accept-Encoding": "identity"}
        try:
            with self._client.stream(
                "POST", self._url, content=letter.as_json(), headers=headers
            ) as response:
                return _result(response, _body(response))
        except (httpx.ConnectError, httpx.ConnectTimeout, httpx.ProxyError) as error:
            return Result(Fate.LINK_DOWN, f"CSS cannot be reached: {printable(str(error))}")
        except httpx.TimeoutException:
            return Result(Fate.UNANSWERED, f"CSS gave no answer in {TIMEOUT_SECONDS:g} seconds.")
        except (httpx.HTTPError, OSError) as error:
            return Result(Fate.UNANSWERED, f"The connection failed: {printable(str(error))}")

    def close(self) -> None:
        self._client.close()


def _checked(text: str) -> httpx.URL:
    # The address may hold a secret, so no message quotes it.
    try:
        url = httpx.URL(text)
        is_address = url.scheme in ("http", "https") and bool(url.host.encode("idna"))
    except (httpx.InvalidURL, ValueError):
        is_address = False
    if not is_address or (url.port or 0) > 65535:
        raise Refused("SMRS_CSS_URL is not an https address.")
    if url.scheme == "http" and not (_is_loopback(url.host) and queries.is_sandbox()):
        raise Refused("SMRS_CSS_URL must be https, except to loopback in a sandbox.")
    return url


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _tls() -> ssl.SSLContext:
    ca, cert, key = (os.environ.get(f"SMRS_CSS_{name}") or None for name in ("CA", "CERT", "KEY"))
    try:
        context = ssl.create_default_context(cafile=ca)
    except OSError as error:
        raise Refused(f"SMRS_CSS_CA cannot be used: {error.strerror}.") from None
    if key and not cert:
        raise Refused("SMRS_CSS_KEY is set without SMRS_CSS_CERT.")
    if cert:
        try:
            # With no password given, an encrypted key would make a worker wait at a prompt.
            context.load_cert_chain(cert, key, password="")
        except OSError as error:
            cause = error.strerror
            raise Refused(f"SMRS_CSS_CERT and SMRS_CSS_KEY cannot be used: {cause}.") from None
    return context


def _body(response: httpx.Response) -> bytes:
    """As much as comes soon. The status has settled the message's fate already."""
    body, deadline = b"", time.monotonic() + TIMEOUT_SECONDS
    try:
        for chunk in response.iter_raw():
            body += chunk
            if len(body) > _LONGEST_BODY or time.monotonic() > deadline:
                break
    except httpx.HTTPError:
        pass
    return body


def _result(response: httpx.Response, body: bytes) -> Result:
    if response.is_success:
        return Result(Fate.TAKEN)
    status, reason = response.status_code, _reason(body)
    wait = min(_retry_after(response.headers.get("Retry-After", "")), LONGEST_RETRY_AFTER)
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


def _retry_after(text: str) -> timedelta:
    if text.isascii() and text.isdigit():
        return timedelta(seconds=int(text[:12]))
    try:
        instant = parsedate_to_datetime(text)
        return max(instant.replace(tzinfo=instant.tzinfo or UTC) - clock.now(), timedelta(0))
    except (ValueError, OverflowError):
        return timedelta(0)
