"""The sandbox DIP as a server on loopback, with mutual TLS."""

import io
import json
import os
import ssl
import sys
import tempfile
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

from registration.sandbox import dip_certificates as certificates
from registration.sandbox.dip import Dip
from smrs.core import db
from smrs.core.errors import Refused, counted, printable
from smrs.gateway.dip import arrays, sending
from smrs.gateway.dip.subscriptions import MOST_MESSAGES

_LARGEST_BODY = 64 << 20


class _Server(ThreadingHTTPServer):
    dip: Dip
    block_on_close = False

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), OSError):  # Such as a failed handshake.
            super().handle_error(request, client_address)


class _Handler(BaseHTTPRequestHandler):
    server: _Server
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True
    timeout = 30

    def do_POST(self) -> None:
        length = self.headers.get("Content-Length", "")
        size = min(int(length), _LARGEST_BODY) if length.isdecimal() else 0
        headers: Any = self.headers  # A mapping in all but name, and blind to case.
        reply = self.server.dip.answer(self.command, self.path, headers, self.rfile.read(size))
        if not reply.status:
            self.close_connection = True
            return
        body = json.dumps(reply.body).encode() if reply.body else b""
        self.send_response(reply.status)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(body)))
        if reply.retry_after:
            self.send_header("Retry-After", str(reply.retry_after))
        self.end_headers()
        self.wfile.write(body)

    def do_DELETE(self) -> None:
        self.do_POST()

    def log_message(self, format: str, *args: Any) -> None:
        pass


@contextmanager
def serving(
    folder: Path | None = None, *, seed: int = 1, port: int = 0, tls: bool = True
) -> Iterator[Dip]:
    """With no folder, its certificates and what it took last only as long as it does."""
    with ExitStack() as stack:
        folder = folder or Path(stack.enter_context(tempfile.TemporaryDirectory()))
        try:
            dip = Dip(folder, seed=seed)
            server = stack.enter_context(_Server(("127.0.0.1", port), _Handler))
        except OSError as error:
            place = printable(str(error.filename or f"port {port}"))
            raise Refused(f"The sandbox DIP cannot use {place}: {error.strerror}.") from None
        server.dip, dip.url = dip, f"{'https' if tls else 'http'}://127.0.0.1:{server.server_port}"
        if tls:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(folder / certificates.DIP)
            context.load_verify_locations(folder / certificates.ROOT)
            context.verify_mode = ssl.CERT_REQUIRED
            server.socket = context.wrap_socket(
                server.socket, server_side=True, do_handshake_on_connect=False
            )
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        stack.callback(server.shutdown)
        yield dip


@contextmanager
def connected(folder: Path | None = None, *, seed: int = 1, tls: bool = True) -> Iterator[Dip]:
    """Serve it, as the only DIP that this process can reach."""
    # The sender's own lock, so that a worker with another address cannot send meanwhile.
    with serving(folder, seed=seed, tls=tls) as dip, db.claim(sending.LOCK, wait=True):
        before = _without_variables()
        os.environ.update(dip.variables)
        try:
            yield dip
        finally:
            _without_variables()
            os.environ.update(before)


def _without_variables() -> dict[str, str]:
    return {name: os.environ.pop(name) for name in list(os.environ) if name[:9] == "SMRS_DIP_"}


def post_files(dip: Dip) -> Iterator[str]:
    """Deliver each file in its `post` folder, and move it to `posted`. Yields what happened."""
    waiting, done = dip.folder / "post", dip.folder / "posted"
    for folder in waiting, done:
        folder.mkdir(exist_ok=True)
    for path in sorted(one for one in waiting.glob("[!.]*") if one.is_file()):
        try:
            messages = list(map(json.loads, arrays.messages(io.BytesIO(path.read_bytes()))))
            replies = [one for run in db.chunks(messages, MOST_MESSAGES) for one in dip.post(run)]
            codes = Counter(code for reply in replies for code in reply.codes)
            said = ", ".join(f"{count:,} {code}" for code, count in codes.items())
            statuses = ", ".join(dict.fromkeys(str(reply.status) for reply in replies))
            outcome = f"{counted(len(messages), 'message')}, answered {statuses}: {said}"
        except Refused as refusal:
            outcome = str(refusal)
        path.replace(done / path.name)
        yield f"{printable(path.name)}: {outcome}"
