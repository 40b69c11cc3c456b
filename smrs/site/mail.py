"""The mail server that the `SMRS_EMAIL_*` variables name. Without one, nothing is sent."""

import os
from typing import NamedTuple

from smrs.core.errors import Refused

_PORTS = {"starttls": 587, "tls": 465, "none": 25}


class Server(NamedTuple):
    host: str
    port: int
    security: str
    user: str
    password: str
    sender: str

    @property
    def backend(self) -> str:
        return f"django.core.mail.backends.{'smtp' if self.host else 'dummy'}.EmailBackend"


def server() -> Server:
    def given(name: str) -> str:
        return os.environ.get(f"SMRS_EMAIL_{name}", "")

    security = given("SECURITY").lower() or "starttls"
    if security not in _PORTS:
        raise Refused(f"SMRS_EMAIL_SECURITY must be one of {', '.join(_PORTS)}.")
    port = given("PORT") or str(_PORTS[security])
    if not (port.isascii() and port.isdigit() and len(port) < 6 and 0 < int(port) < 1 << 16):
        raise Refused("SMRS_EMAIL_PORT must be a number from 1 to 65535.")
    sender = given("FROM") or "smrs@localhost"
    return Server(given("HOST"), int(port), security, given("USER"), given("PASSWORD"), sender)
