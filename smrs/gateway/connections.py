"""What the HTTPS links share. Each is set up by variables with one prefix, such as `SMRS_CSS`."""

import ipaddress
import os
import ssl
import time

import httpx

from smrs.core import queries
from smrs.core.errors import Refused


def checked_url(text: str, name: str) -> httpx.URL:
    """Raises `Refused`. The address may hold a secret, so no message quotes it."""
    try:
        url = httpx.URL(text)
        is_address = url.scheme in ("http", "https") and bool(url.host.encode("idna"))
    except (httpx.InvalidURL, ValueError):
        is_address = False
    if not is_address or (url.port or 0) > 65535:
        raise Refused(f"{name} is not an https address.")
    if url.scheme == "http" and not (is_loopback(url.host) and queries.is_sandbox()):
        raise Refused(f"{name} must be https, except to loopback in a sandbox.")
    return url


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def client(url: httpx.URL, prefix: str, *, timeout: float) -> httpx.Client:
    """Raises `Refused` if the variables cannot be used."""
    tls = _tls(prefix)
    try:
        return httpx.Client(verify=tls, timeout=timeout, trust_env=not is_loopback(url.host))
    except (ValueError, ImportError, httpx.InvalidURL):
        raise Refused("The proxy variables do not name an HTTP proxy.") from None


def body(response: httpx.Response, *, longest: int, seconds: float) -> bytes:
    """As much as comes soon."""
    found, deadline = b"", time.monotonic() + seconds
    try:
        for chunk in response.iter_raw():
            found += chunk
            if len(found) > longest or time.monotonic() > deadline:
                break
    except httpx.HTTPError:
        pass
    return found


def _tls(prefix: str) -> ssl.SSLContext:
    ca, cert, key = (os.environ.get(f"{prefix}_{name}") or None for name in ("CA", "CERT", "KEY"))
    try:
        context = ssl.create_default_context(cafile=ca)
    except OSError as error:
        raise Refused(f"{prefix}_CA cannot be used: {error.strerror}.") from None
    if key and not cert:
        raise Refused(f"{prefix}_KEY is set without {prefix}_CERT.")
    if cert:
        try:
            # With no password given, an encrypted key would make a worker wait at a prompt.
            context.load_cert_chain(cert, key, password="")
        except OSError as error:
            cause = error.strerror
            raise Refused(f"{prefix}_CERT and {prefix}_KEY cannot be used: {cause}.") from None
    return context
