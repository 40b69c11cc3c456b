"""Sending instructions as JSON."""

import json

from tests.factories import MPAN, TODAY

COLLECTOR = {"from_date": TODAY, "data_collector": "NDCB"}


def post(client, url, body, *, dry=False, key=None):
    content = body if isinstance(body, str | bytes) else json.dumps(body, default=str)
    return client.post(
        f"/api/v1/{url}{'?dry_run=true' if dry else ''}",
        content,
        content_type="application/json",
        headers={} if key is None else {"Idempotency-Key": key},
    )


def send(client, body=COLLECTOR, *, mpan=MPAN, kind="changes", **options):
    return post(client, f"metering-points/{mpan}/{kind}/", body, **options)


def batch(client, entries, *, kind="changes", **options):
    return post(client, f"batches/{kind}/", entries, **options)


def streamed(response):
    assert response.status_code == 200
    return json.loads(b"".join(response.streaming_content))


def outcomes(client, response):
    return client.get(response.json()["outcomes"]).json()["results"]


def reasons(verdict):
    return [(one["code"], one["rule"]) for one in verdict["reasons"]]
