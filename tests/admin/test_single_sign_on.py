"""OpenID Connect, against a small provider of the tests' own."""

import base64
import hashlib
import json
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, urlsplit

import jwt
import pytest
from cryptography.hazmat.primitives.asymmetric import rsa
from django.contrib.auth.models import Group, User

from smrs.core.errors import Refused
from smrs.site import environment
from tests import factories
from tests.admin.pages import parse, url

pytestmark = pytest.mark.requirement("OPS-06")

CALLBACK = "/login/oidc/callback/"


def new_key():
    return rsa.generate_private_key(65537, 2048)


class Answers(BaseHTTPRequestHandler):
    def do_GET(self):
        at = self.server.issuer
        public = jwt.algorithms.RSAAlgorithm.to_jwk(self.server.key.public_key(), as_dict=True)
        documents = {
            "/.well-known/openid-configuration": {
                "issuer": at,
                "authorization_endpoint": f"{at}/authorize",
                "token_endpoint": f"{at}/token",
                "userinfo_endpoint": f"{at}/userinfo",
                "jwks_uri": f"{at}/keys",
            },
            "/keys": {"keys": [public | {"kid": "1", "alg": "RS256"}]},
            "/userinfo": {"sub": "7", "email": "Ann@Example.com", "email_verified": True}
            | self.server.person,
        }
        self.answer(None if self.server.is_down else documents[self.path])

    def do_POST(self):
        sent = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        asked, proof = self.server.asked, hashlib.sha256(sent["code_verifier"].encode()).digest()
        claims = {"iss": self.server.issuer, "aud": "smrs", "sub": "7", "nonce": asked["nonce"]}
        claims |= {"exp": time.time() + 60} | self.server.claims
        token = jwt.encode(claims, self.server.signing_key, "RS256", {"kid": "1"})
        is_ours = sent["client_secret"] == "hush"
        is_proved = base64.urlsafe_b64encode(proof).decode().strip("=") == asked["code_challenge"]
        self.answer({"id_token": token, "access_token": "a"} if is_ours and is_proved else None)

    def answer(self, document):
        self.send_response(200 if document else 500)
        self.end_headers()
        self.wfile.write(json.dumps(document).encode())

    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="module")
def server():
    with HTTPServer(("127.0.0.1", 0), Answers) as server:
        server.issuer, server.key = f"http://127.0.0.1:{server.server_port}", new_key()
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def provider(server, bare, settings, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    bare.go_live()
    settings.SMRS_OIDC = environment.Provider(server.issuer, "smrs", "hush")
    server.person, server.claims, server.signing_key, server.is_down = {}, {}, server.key, False
    ann = factories.StaffFactory(username="ann", email="ann@example.com")
    ann.groups.add(Group.objects.get(name="manager"))
    return server


def sign_on(client, provider, **back):
    """From the login page to the provider and back. Returns the page where it ends."""
    button = parse(client.get(url("rules"), follow=True)).part("provider")
    sent_to = client.get(button.attributes["href"]).url
    assert sent_to.startswith(f"{provider.issuer}/authorize?")
    provider.asked = dict(parse_qsl(urlsplit(sent_to).query))
    assert provider.asked["redirect_uri"] == f"http://testserver{CALLBACK}"
    given = {"code": "c", "state": provider.asked["state"]} | back
    return client.get(CALLBACK, given, follow=True)


def assert_refused(client, response, words):
    assert words in parse(response).text
    assert client.get(url("rules")).url.startswith(url("login"))
    assert User.objects.count() == 1


def test_it_lets_staff_into_a_live_installation_with_no_other_factor(client, provider):
    ended = sign_on(client, provider)

    assert ended.redirect_chain == [(url("rules"), 302)]
    assert ended.wsgi_request.user.username == "ann"


def test_it_widens_nobodys_access(client, provider):
    factories.DistributorFactory(mpid="OTHR", short_code="98")
    sign_on(client, provider)

    assert client.get(url("core_holiday_changelist")).status_code == 200
    assert client.get(url("core_holiday_add")).status_code == 403


@pytest.mark.parametrize(
    "person",
    [
        {"email": "stranger@example.com"},
        {"email_verified": False},
        {"email_verified": "false"},
        {"email_verified": None},
        {"email": "\0"},
        {"sub": "8"},
    ],
    ids=repr,
)
def test_it_needs_the_verified_email_of_a_user(client, provider, person):
    provider.person = person

    assert_refused(client, sign_on(client, provider), "must confirm the email address")


def test_no_email_does_not_match_no_email(client, provider):
    User.objects.update(email="")
    provider.person = {"email": ""}

    assert_refused(client, sign_on(client, provider), "must confirm the email address")


@pytest.mark.parametrize("ended", ["is_active", "is_staff"])
def test_it_is_shut_to_someone_whose_access_has_ended(client, provider, ended):
    User.objects.update(**{ended: False})

    assert_refused(client, sign_on(client, provider), "an active member of staff")


@pytest.mark.parametrize("claim", ["aud", "iss", "nonce", "exp", "signature", "state"])
def test_an_answer_that_is_not_for_this_login_is_refused(client, provider, claim):
    provider.claims = {claim: 1 if claim == "exp" else "another"}
    if claim == "signature":
        provider.signing_key = new_key()
    back = {"state": "another"} if claim == "state" else {}

    assert_refused(client, sign_on(client, provider, **back), "did not work")


def test_a_provider_that_is_down_is_explained(client, provider):
    provider.is_down = True

    assert_refused(client, client.get("/login/oidc/", follow=True), "did not work")


@pytest.mark.parametrize(
    ("issuer", "secret", "fault"),
    [("https://id.invalid", "", "SMRS_OIDC_CLIENT_SECRET"), ("http://id.invalid", "s", "https://")],
)
def test_bad_variables_are_named(monkeypatch, issuer, secret, fault):
    for name, value in {"ISSUER": issuer, "CLIENT_ID": "smrs", "CLIENT_SECRET": secret}.items():
        monkeypatch.setenv(f"SMRS_OIDC_{name}", value)

    with pytest.raises(Refused, match=fault):
        environment.provider()
