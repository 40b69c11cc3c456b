import pytest

from smrs.gateway import api
from smrs.gateway.models import InboundFile
from tests.factories import change, d0205

URL = "/api/v1/files/"
CONTENT = d0205(change(energisation_status="D"), change(data_collector="GONE"))


def post(client, content=CONTENT, content_type="text/plain"):
    return client.post(URL, content, content_type=content_type)


@pytest.mark.parametrize(
    "content_type", ["text/plain", "application/x-www-form-urlencoded", "application/json"]
)
def test_a_file_is_stored_at_once_and_can_be_followed(service, client_for, content_type):
    service.import_rows()
    client = client_for("ALFA:X")

    response = post(client, content_type=content_type)
    assert (response.status_code, response.json()["status"]) == (202, "waiting")
    service.work()

    file = client.get(response["Location"]).json()
    assert (file["status"], file["accepted"], file["rejected"]) == ("processed", 1, 1)
    [rejected] = client.get(f"{response['Location']}instructions/?accepted=false").json()["results"]
    assert (rejected["number"], [reason["code"] for reason in rejected["reasons"]]) == (2, ["7"])


@pytest.mark.requirement("VAL-04")
@pytest.mark.parametrize("party", ["BRVO:X", "ALFA:M"])
def test_nobody_can_send_in_anothers_name(service, client_for, party):
    service.import_rows()

    response = post(client_for(party))

    assert (response.status_code, response["Content-Type"]) == (403, "application/problem+json")
    assert service.work() == []
    assert client_for("ALFA:X").get(URL).json()["results"] == []
    assert post(client_for("ALFA:X")).json()["status"] == "waiting"  # It is no duplicate either.


def test_an_unreadable_file_is_refused_with_its_line(client_for):
    response = post(client_for("ALFA:X"), CONTENT[:-20])

    assert (response.status_code, response.json()["code"]) == (422, "unreadable")
    assert response.json()["faults"][0].startswith("line 5: ")


def test_a_file_over_the_limit_is_not_read(client_for, monkeypatch):
    monkeypatch.setattr(api, "LARGEST_FILE", 100)

    assert post(client_for("ALFA:X")).status_code == 413
    assert not InboundFile.objects.exists()


@pytest.mark.requirement("FLOW-39")
def test_a_sender_can_count_its_files_accepted_and_refused_with_reasons(client_for):
    client = client_for("ALFA:X")
    for content in CONTENT, CONTENT, "?", CONTENT[:-20], CONTENT.replace("|DEMO|", "|SOUT|"):
        post(client, content)
    post(client_for("BRVO:X"), "?")

    assert client.get(f"{URL}summary/").json() == {
        "accepted": 1,
        "duplicate": 1,
        "refused": 3,
        "refusals": {"unreadable": 2, "wrongly-addressed": 1},
    }
    assert len(client.get(URL, {"status": "refused"}).json()["results"]) == 3


@pytest.mark.requirement("OPS-07")
def test_a_party_sees_only_its_own_files(service, client_for):
    address = post(client_for("ALFA:X"))["Location"]
    service.work()
    stranger = client_for("BRVO:X")

    assert [stranger.get(url).status_code for url in (address, f"{address}instructions/")] == [
        404,
        404,
    ]
    assert stranger.get(URL).json()["results"] == []


@pytest.mark.parametrize("cursor", ["cD1hYmM=", "cD05OTk5OTk5OTk5OTk5OTk5OTk5OTk5"])
def test_a_cursor_that_we_never_gave_is_not_found(client_for, cursor):
    assert client_for("ALFA:X").get(URL, {"cursor": cursor}).status_code == 404
