import json
import ssl
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
import trustme

from tests import factories


@pytest.fixture
def points(service):
    """The service, with five of ALFA's points."""
    service.import_rows(*map(factories.row, range(1, 6)))
    service.admit("BRVO:X")
    return service


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_POST(self):
        message = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        self.server.seen.append(message)
        self.server.paths.add(self.path)
        answer = self.server.answer(message)
        if answer is None:
            self.server.finished.wait()
            self.close_connection = True
            return
        status, body, headers = answer if isinstance(answer, tuple) else (answer, b"", {})
        if status < 300:
            self.server.taken.append(message)
        self.send_response(status)
        for name, value in {"Content-Length": len(body), **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *args):
        pass


class Css(ThreadingHTTPServer):
    """`answer` gives a status, a status with a body and headers, or None to keep silent."""

    def __init__(self, tls):
        super().__init__(("127.0.0.1", 0), Handler)
        self.seen, self.taken, self.paths = [], [], set()
        self.answer, self.finished = lambda message: 202, threading.Event()
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)


@pytest.fixture
def serve(monkeypatch):
    servers = []

    def start(tls=None):
        servers.append(server := Css(tls))
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        scheme = "https" if tls else "http"
        monkeypatch.setenv("SMRS_CSS_URL", f"{scheme}://127.0.0.1:{server.server_port}/in?v=1")
        return server

    yield start
    for server in servers:
        server.finished.set()
        server.shutdown()
        server.server_close()


@pytest.fixture
def css(serve, tmp_path, monkeypatch):
    """A TLS server on loopback that demands a client certificate, and the variables to reach it."""
    authority = trustme.CA()
    tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    tls.verify_mode = ssl.CERT_REQUIRED
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    authority.configure_trust(tls)
    ours = authority.issue_cert("erda.example")
    pems = {"CA": authority.cert_pem, "CERT": ours.cert_chain_pems[0], "KEY": ours.private_key_pem}
    for name, pem in pems.items():
        pem.write_to_path(tmp_path / name)
        monkeypatch.setenv(f"SMRS_CSS_{name}", str(tmp_path / name))
    return serve(tls)
