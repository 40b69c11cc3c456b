import json

import pytest
from django.test import Client

from registration.models import CssEvent
from smrs.gateway.css import webhook
from smrs.gateway.models import InboundFile
from tests.css_link.messages import as_lines, event

ROUTE = "/api/v1/css/messages/"


@pytest.fixture
def post(points):
    key = points.run("css", "key").out.strip()
    client = Client(headers={"Authorization": f"Bearer {key}"})
    return lambda body: client.post(ROUTE, body, content_type="application/json")


@pytest.mark.parametrize(
    ("count", "write"),
    [
        (1, lambda events: json.dumps(events[0], indent=2)),
        (2, lambda events: json.dumps(events, indent=2)),
        (2, lambda events: as_lines(*events)),
    ],
    ids=["object", "array", "lines"],
)
def test_a_delivery_is_stored_before_the_answer_and_applied_by_work(points, post, count, write):
    response = post(write([event("SecuredActive", 1), event("SecuredActive", 2)]))

    assert (response.status_code, response.json()["received"]) == (202, count)
    assert InboundFile.objects.get().status == "waiting"
    points.work()
    assert points.timeline().secured[-1].supplier == "BRVO"


def test_a_repeat_is_acknowledged_and_kept_once(points, post):
    first, second = event("Pending", 1), event("Pending", 2)

    statuses = [post(json.dumps(body)).status_code for body in (first, first, [second, first])]
    points.work()

    assert (statuses, CssEvent.objects.count()) == ([202] * 3, 2)


def test_a_bad_message_among_good_ones_is_held(points, post):
    assert post(json.dumps([event("Pending"), 7, {"eventId": "\0\ud800"}])).status_code == 202
    points.work()

    assert len(points.run("css", "held").rows) == 2


@pytest.mark.parametrize(
    "body", [b"[]", b"null", b"{", b"\xff\xfe\0", b"[" * 50_000], ids=lambda body: str(body[:4])
)
def test_a_body_with_no_message_is_refused_but_kept(post, body):
    assert (post(body).status_code, InboundFile.objects.get().status) == (422, "refused")


def test_a_body_that_is_too_large_is_not_read(post, monkeypatch):
    monkeypatch.setattr(webhook, "LARGEST_BODY", 10)

    assert post(json.dumps(event("Pending"))).status_code == 413


def test_a_revoked_key_is_refused(points, post):
    points.run("css", "revoke")

    assert post(json.dumps(event("Pending"))).status_code == 401


def test_the_description_says_that_the_format_is_our_own(service, client):
    schema = json.loads(client.get("/api/v1/schema/", HTTP_ACCEPT="application/json").content)

    assert "this product's own" in schema["paths"][ROUTE]["post"]["description"]
