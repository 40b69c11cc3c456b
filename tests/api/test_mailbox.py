import json

import pytest

from smrs.parties.models import Charge
from tests import factories
from tests.factories import MPAN, change
from tests.refreshes.asking import ask, full, june, resend, show, work_at

BOX = "/api/v1/mailbox/"


@pytest.fixture
def sent(service):
    """NDAA has files 1 and 2, of 1 and 2 June."""
    service.set_clock(june(1))
    service.import_rows()
    for day, status in (1, "D"), (2, "E"):
        service.set_clock(june(day))
        service.receive(change(june(day).date(), energisation_status=status))
        files = service.work()
    return [one for one in files if one.recipient == "NDAA:B"]


def listed(client, **query):
    found, page = [], client.get(BOX, query).json()
    while True:
        found += [(one["sequence_number"], one["is_copy"]) for one in page["results"]]
        if not page["next"]:
            return found
        page = client.get(page["next"]).json()


def test_a_file_downloads_as_it_went_to_the_gateway_or_as_json(sent, client_for):
    client = client_for("NDAA:B")
    first, _ = client.get(BOX).json()["results"]

    raw = client.get(first["download"], headers={"Accept": "text/plain"}).getvalue()
    records = json.loads(client.get(f"{BOX}{first['id']}/decoded/").getvalue())["records"]

    assert (first["name"], first["flow"], raw) == (
        sent[0].path.name,
        "D0209",
        sent[0].path.read_bytes(),
    )
    assert [one["group"] for one in records] == [line[:3] for line in raw.decode().splitlines()]
    assert {v["text"] for one in records for v in one["values"] if v["ref"] == "J0083"} == {MPAN}


def test_filters_acknowledgements_and_copies(service, sent, client_for):
    client = client_for("NDAA:B")
    url = f"{BOX}{client.get(BOX).json()['results'][0]['id']}/acknowledge/"
    acknowledged = client.post(url, content_type="application/json").json()
    resend(service, "NDAA:B", "--sequence", 1)
    work_at(service, june(3, "16:00"))
    one, two, copy = (1, False), (2, False), (1, True)

    assert acknowledged["acknowledged_at"]
    assert client.post(url, content_type="application/json").json() == acknowledged
    assert listed(client) == listed(client, limit=1, flow="d0209") == [one, two, copy]
    assert listed(client, unacknowledged="true") == [two, copy]
    assert listed(client, after_sequence=1) == listed(client, day="2026-06-02") == [two]
    assert listed(client, flow="D0172") == []
    last = client.get(BOX).json()["results"][-1]
    assert client.get(last["download"]).getvalue() == sent[0].path.read_bytes()
    client.post(f"{BOX}{last['id']}/acknowledge/", content_type="application/json")
    assert listed(client, unacknowledged="true") == [two]


@pytest.mark.requirement("OPS-07")
def test_anothers_file_is_like_one_that_does_not_exist(sent, client_for):
    theirs = client_for("NDAA:B").get(BOX).json()["results"][0]["id"]
    factories.DistributorFactory(mpid="ELSE", short_code="98")

    for party, host in ("NDAA:A", "DEMO"), ("NDAB:B", "DEMO"), ("NDAA:B", "ELSE"):
        client = client_for(party, "--distributor", host)
        answers = {
            (response.status_code, response.content)
            for name in (theirs, "999999", f"{theirs}-1", "9" * 30, "x")
            for response in (
                *(client.get(f"{BOX}{name}/{end}") for end in ("", "raw/", "decoded/")),
                client.post(f"{BOX}{name}/acknowledge/", content_type="application/json"),
            )
        }
        assert [status for status, _ in answers] == [404]
        assert (listed(client), client.get(BOX, {"cursor": theirs}).status_code) == ([], 400)


def test_an_acknowledgement_shows_that_a_file_had_arrived(service, sent, client_for):
    client = client_for("NDAA:B")
    first = client.get(BOX).json()["results"][0]["id"]
    client.post(f"{BOX}{first}/acknowledge/", content_type="application/json")

    requests = [resend(service, "NDAA:B", "--sequence", number) for number in (1, 2)]
    work_at(service, june(3, "16:00"))

    assert Charge.objects.filter(service="resend", mpid="NDAA").count() == 1
    assert "was acknowledged at" in str(show(service, requests[0]))


def test_the_last_sequence_number_is_free(service, sent, client_for):
    service.admit("NDAB:B")
    service.run("parties", "sequence", "NDAB:B", "--file", 40, "--instruction", 900)

    def last(party):
        body = client_for(party).get(f"{BOX}last-sequence/").json()
        return body["sequence_number"], body["last_instruction"]

    assert [last(one) for one in ("NDAA:B", "NDAB:B", "HDAA:A")] == [
        (2, 2),
        (40, 900),
        (None, None),
    ]
    assert not Charge.objects.exists()


def test_a_cursor_passes_nothing_by_whatever_the_clock_says(service, sent, client_for):
    client = client_for("NDAA:B")
    by_hand = full(service, "NDAA:B", "--by-hand")
    resend(service, "NDAA:B", "--sequence", 1)
    work_at(service, june(2, "16:00"))
    last = client.get(BOX).json()["results"][-1]["id"]
    service.receive(change(june(2).date(), energisation_status="D"))
    service.work()
    ask(service, "delivered", by_hand["id"], "--how", "Disc")

    assert listed(client, cursor=last) == [(4, False), (3, False)]


def test_an_acknowledgement_has_a_dry_run(sent, client_for):
    client = client_for("NDAA:B")
    url = f"{BOX}{client.get(BOX).json()['results'][0]['id']}/acknowledge/?dry_run=true"

    assert client.post(url, content_type="application/json").status_code == 200
    assert len(listed(client, unacknowledged="true")) == 2
