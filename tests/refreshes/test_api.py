import json

import pytest

from refreshes.models import Request
from smrs.parties import usecases as parties
from tests.api.conftest import client_for  # noqa: F401
from tests.factories import NOW, change, mpan, row
from tests.refreshes import asking
from tests.refreshes.asking import codes, june, work_at

ROOT = "/api/v1/requests/"
PROBLEM = "application/problem+json"
KINDS = ("selective-refresh", "resend", "full-refresh", "last-sequence")


class Caller:
    def __init__(self, client):
        self.client = client

    def post(self, route, **body):
        return self.client.post(f"{ROOT}{route}/", body, content_type="application/json")

    def selective(self, *numbers):
        response = self.post("selective-refresh", mpans=list(map(mpan, numbers)))
        assert response.status_code == 201
        return response.json()["results"]

    def follow(self, request):
        return self.client.get(f"{ROOT}{request['id']}/")

    def listed(self, **filters):
        return [one["id"] for one in self.client.get(ROOT, filters).json()["results"]]


@pytest.fixture
def calling(service, client_for):  # noqa: F811
    service.import_rows(*map(row, range(1, 4)), row(4, supplier="BRVO"))
    return lambda *arguments: Caller(client_for(*arguments))


@pytest.fixture
def alfa(calling):
    return calling("ALFA:X")


@pytest.mark.requirement("RFR-01", "RFR-02", "RFR-20")
def test_each_mpan_of_a_list_gets_its_own_verdict(alfa):
    given = [f" {mpan(1)}, {mpan(1)}", "", int(mpan(2)), mpan(4), mpan(9), "12345"]

    response = alfa.post("selective-refresh", mpans=given)

    results = response.json()["results"]
    assert response.status_code == 201
    assert [(one["place"], codes(one)) for one in results] == [
        (1, []),
        (2, []),
        (None, ["not-your-point"]),
        (None, ["not-your-point"]),
        (None, ["bad-mpan"]),
    ]
    assert (results[0]["received_at"], results[0]["expected_at"], results[0]["chargeable"]) == (
        "2026-06-15T10:00:00+01:00",
        "2026-06-16T06:00:00+01:00",
        True,
    )
    assert Request.objects.filter(route="API", mpid="ALFA").count() == 5


def test_it_shows_what_the_command_shows_and_why_a_request_waited(service, alfa):
    service.run("settings", "set", "daily_places", 1, "--reason", "Test")
    _, second = alfa.selective(1, 2)
    work_at(service, june(15, "16:00"))
    work_at(service, june(16, "16:00"))

    shown = alfa.follow(second).json()

    carried, served = shown.pop("placings")
    assert shown == asking.show(service, second)
    assert (carried["day"], carried["rank"], carried["served"]) == ("2026-06-15", 2, False)
    assert carried["explanation"].endswith("so it was carried.")
    assert (served["day"], served["served"], shown["status"]) == ("2026-06-16", True, "delivered")


@pytest.mark.requirement("RFR-03")
def test_a_full_refresh_is_given_its_date(calling):
    response = calling("NDAA:B").post("full-refresh", directed=True, from_date="01/04/2025")

    shown, logged = response.json(), Request.objects.get()
    assert (response.status_code, response["Location"]) == (201, f"{ROOT}{logged.pk}/")
    assert (shown["deliver_by"], shown["chargeable"]) == ("2026-07-06", False)
    assert (logged.is_directed, str(logged.from_date)) == (True, "2025-04-01")


@pytest.mark.requirement("RFR-12")
def test_a_resend_and_the_last_sequence_number(service, calling):
    service.receive(change(energisation_status="D"))
    service.work()
    aggregator = calling("NDAA:B")

    for naming in {"sequence_numbers": [1]}, {"sent_on": ["2026-06-15"]}:
        assert aggregator.post("resend", **naming, reason="Lost").status_code == 201
    assert aggregator.client.post(f"{ROOT}last-sequence/", "", "").json()["sequence_number"] == 1


@pytest.mark.requirement("RFR-02")
def test_a_rejection_is_recorded_and_gives_every_reason(alfa):
    response = alfa.post("resend", sequence_numbers=[7], file_ids=["NONE"])

    problem = response.json()
    assert (response.status_code, response["Content-Type"]) == (422, PROBLEM)
    assert codes(problem) == ["not-your-file", "not-your-file", "no-reason"]
    assert alfa.follow(problem).json()["reasons"] == problem["reasons"]


def test_a_role_that_may_not_ask_is_rejected(calling):
    assert codes(calling("MOPA:M").post("full-refresh").json()) == ["wrong-role"]


@pytest.mark.requirement("OPS-07")
def test_anothers_request_is_like_one_that_does_not_exist(service, calling, alfa):
    [ours] = alfa.selective(1)
    others = [calling("BRVO:X"), calling("ALFA:B")]
    parties.add_distributor("OTHR", "98", now=NOW)
    others.append(calling("ALFA:X", "--distributor", "OTHR"))

    for other in others:
        for attempt in other.follow, lambda one, by=other: by.post(f"{one['id']}/withdraw"):
            theirs, missing = attempt(ours), attempt({"id": 10**30})
            assert (theirs.status_code, theirs.content) == (404, missing.content)
        assert other.listed() == []
    assert alfa.follow(ours).json()["status"] == "waiting"


def test_staffs_names_and_notes_stay_in_the_office(service, alfa):
    [request] = asking.selective(service, "ALFA:X", mpan(1), "--route", "private route")
    asking.ask(service, "withdraw", request["id"], "--reason", "private note")
    Request.objects.update(logged_by="private name", found_by="private name")

    for response in alfa.follow(request), alfa.client.get(ROOT):
        assert b"withdrawn" in response.content
        assert b"private" not in response.content


def test_a_party_withdraws_its_own_once(alfa):
    first, second = alfa.selective(1, 2)
    route = f"{first['id']}/withdraw"
    assert alfa.post(route).json()["errors"].keys() == {"reason"}

    shown, again = alfa.post(route, reason="A slip").json(), alfa.post(route, reason="A slip")

    assert (shown["status"], shown["chargeable"]) == ("withdrawn", False)
    assert (again.status_code, again["Content-Type"]) == (409, PROBLEM)
    assert alfa.follow(second).json()["place"] == 1


def test_the_list_is_filtered(service, alfa):
    waiting, rejected = (one["id"] for one in alfa.selective(1, 4))
    full = alfa.post("full-refresh").json()["id"]
    service.set_clock(june(16, "06:01"))

    assert alfa.listed() == alfa.listed(request_day="2026-06-15") == [full, rejected, waiting]
    assert alfa.listed(kind="full-refresh") == [full]
    assert alfa.listed(status="rejected") == [rejected]
    assert alfa.listed(mpan=mpan(1)) == alfa.listed(late="true") == [waiting]
    assert alfa.listed(late="false") == [full, rejected]
    for name in "kind", "status", "request_day", "mpan", "late", "unknown":
        for text in "\0", "9" * 30:
            assert alfa.client.get(ROOT, {name: text}).json()["errors"].keys() == {name}


def test_the_list_is_paged_with_no_query_for_each_row(alfa, django_assert_max_num_queries):
    alfa.selective(*range(1, 106))

    with django_assert_max_num_queries(5):
        first = alfa.client.get(ROOT).json()
    with django_assert_max_num_queries(5):
        second = alfa.client.get(first["next"]).json()

    assert [len(page["results"]) for page in (first, second)] == [100, 5]


@pytest.mark.parametrize("kind", KINDS)
def test_what_only_staff_may_say_is_an_unknown_field(alfa, kind):
    body = {"received_at": "2026-06-12T10:00", "leave": "x", "is_remedy": True, "party": "BRVO:X"}

    response = alfa.post(kind, **body)

    assert response.status_code == 400
    assert response.json()["errors"].keys() >= body.keys()
    assert not Request.objects.exists()


def test_too_few_or_too_many_mpans_are_refused(alfa):
    for given in [], [" , "], list(map(mpan, range(1, 2002))):
        response = alfa.post("selective-refresh", mpans=given)
        assert (response.status_code, response.json()["code"]) == (422, "refused")
    assert not Request.objects.exists()


def test_nothing_sent_gives_a_server_error(alfa):
    odd = [None, True, -1, 10**30, 1e400, {}, "\0", "\ud800", "²", "0001-01-01", "x" * 3000]
    usual = {
        "selective-refresh": {"mpans": [mpan(1)], "from_date": None},
        "resend": {"sequence_numbers": [1], "file_ids": [], "sent_on": [], "reason": "Lost"},
        "full-refresh": {"from_date": None, "directed": False, "reason": ""},
    }
    whole = ["[]", "null", "{", "[" * 100_000, "9" * 9000, b"\xff\xfe\0", '{"\\ud800": 1}']

    for kind, good in usual.items():
        url = f"{ROOT}{kind}/"
        for body in whole:
            assert alfa.client.post(url, body, "application/json").status_code == 400
        assert alfa.client.post(url, " " * 300_000, "application/json").status_code == 413
        assert alfa.client.post(url, {"reason": "A form"}).status_code == 415
        for name in good:
            for value in *odd, *([one] for one in odd), ["2199-12-31"], "1900-01-01":
                response = alfa.client.post(
                    url, json.dumps(good | {name: value}), "application/json"
                )
                assert response.status_code in (201, 400, 422), (kind, name, value)
