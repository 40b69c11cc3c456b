"""How our messages reach the sandbox's CSS: by the gateway's folder, or by loopback HTTP."""

import json
import os
import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any

from registration.sandbox.css import Css, Forbidden
from smrs.core import clock, db
from smrs.gateway import folders
from smrs.gateway.css import sending

_LARGEST_MESSAGE = 1 << 20
_VARIABLES = [f"SMRS_CSS_{name}" for name in ("URL", "CA", "CERT", "KEY")]


class Link:
    """`url` is where the product is to send. With none, it writes to the folder."""

    url = ""

    def __init__(self, css: Css) -> None:
        self.css = css
        self.failure_rate = 0.0
        self.failed: set[str] = set()

    def collect(self) -> list[tuple[dict[str, Any], str]]:
        """Give CSS what waits for it. Returns the messages that it has yet to say it refused."""
        return []


class Folder(Link):
    def __init__(self, css: Css) -> None:
        super().__init__(css)
        self._read = set(folders.outbound("css").glob("*.jsonl"))

    def collect(self) -> list[tuple[dict[str, Any], str]]:
        refused = []
        for path in sorted(set(folders.outbound("css").glob("*.jsonl")) - self._read):
            self._read.add(path)
            for message in map(json.loads, path.read_text().splitlines()):
                try:
                    self.css.take(message, clock.today())
                except Forbidden as refusal:
                    refused.append((message, str(refusal)))
        return refused


class Http(Link):
    def __init__(self, css: Css, seed: int) -> None:
        super().__init__(css)
        self._seed, self._lock = seed, threading.Lock()

    def answer(self, body: bytes) -> tuple[HTTPStatus, dict[str, str]]:
        try:
            message = json.loads(body)
            uid, kind, mpan = message["messageId"], message["messageType"], message["data"]["mpxn"]
            is_readable = all(isinstance(one, str) for one in (uid, kind, mpan))
        except (ValueError, KeyError, TypeError):
            is_readable = False
        if not is_readable:
            return HTTPStatus.BAD_REQUEST, {"error": "This is not a message."}
        # Message ids are random and the order of arrival may vary, so neither decides this.
        luck = random.Random(f"{self._seed} {mpan} {kind} {clock.today()}").random()
        with self._lock:
            if luck < self.failure_rate and uid not in self.failed:
                self.failed.add(uid)
                return HTTPStatus.INTERNAL_SERVER_ERROR, {"error": "Try again later."}
            try:
                self.css.take(message, clock.today())
            except Forbidden as refusal:
                return HTTPStatus.UNPROCESSABLE_ENTITY, {"error": str(refusal)}
        return HTTPStatus.ACCEPTED, {"messageId": uid}


@contextmanager
def serving(css: Css, seed: int) -> Iterator[Http]:
    """Serve CSS on a free loopback port."""
    link = Http(css, seed)

    class Handler(BaseHTTPRequestHandler):
        timeout = 30

        def do_POST(self) -> None:
            length = self.headers.get("Content-Length", "")
            size = min(int(length), _LARGEST_MESSAGE) if length.isdecimal() else 0
            status, reply = link.answer(self.rfile.read(size))
            body = json.dumps(reply).encode()
            self.send_response(status)
            self.send_header("Content-Type", "application/json")
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, format: str, *args: Any) -> None:
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        link.url = f"http://127.0.0.1:{server.server_port}/messages"
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        try:
            yield link
        finally:
            server.shutdown()


@contextmanager
def connected(css: Css, transport: str, seed: int) -> Iterator[Link]:
    """Make this the only CSS that the product can reach."""
    if transport == "http":
        with serving(css, seed) as link, _sending_to(link.url):
            yield link
    else:
        with _sending_to(""):
            yield Folder(css)


@contextmanager
def _sending_to(url: str) -> Iterator[None]:
    # The sender's own lock, so that a worker with another address cannot send meanwhile.
    with db.claim(sending.LOCK, wait=True):
        before = {name: os.environ.pop(name) for name in _VARIABLES if name in os.environ}
        os.environ["SMRS_CSS_URL"] = url
        try:
            yield
        finally:
            del os.environ["SMRS_CSS_URL"]
            os.environ.update(before)
