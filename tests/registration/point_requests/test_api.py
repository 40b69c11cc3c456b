import pytest

from registration.point_requests.models import PointRequest
from tests.factories import MPAN, TODAY, mpan
from tests.registration import life
from tests.registration.point_requests import asking
from tests.registration.point_requests.asking import export, related, unrelated

URL = "/api/v1/point-requests/"


@pytest.fixture
def alfa(market, client_for):
    return client_for("ALFA:X")


def post(client, body, to="", **headers):
    return client.post(URL + to, body, content_type="application/json", headers=headers)


@pytest.mark.requirement("AMP-01", "AMP-02", "AMP-10")
def test_a_related_point_goes_from_request_to_its_link(market, alfa):
    made = post(alfa, related())
    number, follow = made.json()["id"], lambda: alfa.get(made["Location"]).json()
    assert made.status_code == 201
    assert (follow()["decide_by"], follow()["address"]["address_1"]) == (
        "2026-06-29",
        "1 MILL ROAD",
    )

    market.run("additional", "accept", number, "--llfc", "100")
    new = follow()["mpan"]
    assert (follow()["stage"], follow()["register_by"]) == ("created", "2026-06-22")
    assert "primary_mpan" not in market.timeline(new).details

    life.from_css(market, life.event("secured", "ALFA", TODAY, mpxn=new))
    market.work()
    assert (follow()["stage"], follow()["related"]) == ("registered", False)

    link = {"action": "create", "add": [new]}
    alfa.post(f"/api/v1/metering-points/{MPAN}/related-points/", link, "application/json")
    assert follow()["related"] is True
    events = [step["event"] for step in follow()["steps"]]
    assert events == ["received", "accepted", "created", "registered"]


@pytest.mark.requirement("AMP-07")
def test_the_supplier_reads_each_outcome(market, alfa):
    first, second = (post(alfa, unrelated()).json()["id"] for _ in range(2))
    market.run("additional", "reject", first, "--reason", "Ask the other distributor")
    market.run("additional", "exists", second, mpan(3))

    exists, rejected = alfa.get(URL).json()["results"]

    assert (rejected["stage"], rejected["message"]) == ("rejected", "Ask the other distributor")
    assert (exists["stage"], exists["mpan"]) == ("already-exists", mpan(3))
    assert [one["id"] for one in alfa.get(URL, {"stage": "rejected"}).json()["results"]] == [first]
    assert "command line" not in alfa.get(URL).text


@pytest.mark.requirement("AMP-08")
def test_an_answer_may_correct_the_request_and_starts_the_clock_again(market, alfa):
    number = post(alfa, export(import_mpan=mpan(77))).json()["id"]
    answer = {"answer": "We mistyped it.", "import_mpan": mpan(2)}
    assert post(alfa, answer, f"{number}/answer/").status_code == 409
    market.run("additional", "query", number, "--missing", "The right import MPAN")
    assert alfa.get(f"{URL}{number}/").json()["message"] == "The right import MPAN"
    asking.on(market, "2026-06-18")

    assert post(alfa, answer | {"postcode": "ZZ1 1ZZ"}, f"{number}/answer/").status_code == 400
    shown = post(alfa, answer, f"{number}/answer/").json()

    assert (shown["stage"], shown["decide_by"]) == ("received", "2026-07-02")
    assert shown["address"]["address_1"] == "2 MILL ROAD"


@pytest.mark.requirement("OPS-07")
class TestAnotherPartysPoint:
    @pytest.mark.parametrize(("kind", "status"), [(export, 201), (related, 422)])
    def test_gets_the_same_answer_as_one_that_does_not_exist(self, alfa, kind, status):
        def told(named):
            response = post(alfa, kind(import_mpan=named))
            assert response.status_code == status
            return str(response.json() | {"id": 0}).replace(named, "")

        assert told(mpan(3)) == told(mpan(77))

    def test_is_not_shown_by_an_answer_or_an_acceptance(self, market, alfa):
        number = post(alfa, export()).json()["id"]
        market.run("additional", "query", number, "--missing", "Is it the right point?")
        answered = post(alfa, {"answer": "No", "import_mpan": mpan(3)}, f"{number}/answer/")
        market.run("additional", "accept", number)

        shown = answered.text + alfa.get(URL).text
        assert answered.status_code == 200
        assert [one for one in ("MILL ROAD", "ZZ1", "BRVO", "duplicate") if one in shown] == []

    def test_nor_is_another_suppliers_request(self, alfa, client_for):
        number, brvo = post(alfa, export()).json()["id"], client_for("BRVO:X")

        assert brvo.get(URL).json()["results"] == []
        assert brvo.get(f"{URL}{number}/").status_code == 404
        assert post(brvo, {"reason": "Mine"}, f"{number}/withdraw/").status_code == 404
        assert post(alfa, {"reason": "Mine"}, f"{number}/withdraw/").json()["stage"] == "withdrawn"
        assert asking.cases() == []


def test_a_retry_a_dry_run_and_a_reused_reference_log_nothing_more(alfa):
    key, body = {"Idempotency-Key": "one"}, export(reference="OURS-1")

    trial = post(alfa, body, "?dry_run=true")
    first, again = post(alfa, body, **key), post(alfa, body, **key)

    assert (trial.status_code, trial.json()["id"]) == (200, None)
    assert (again.status_code, again.json()) == (201, first.json())
    assert list(post(alfa, body).json()["errors"]) == ["reference"]
    assert PointRequest.objects.count() == 1


def test_faults_are_given_by_field(alfa):
    response = post(alfa, export(microgeneration=None, postcode="ZZ1 1ZZ"))

    assert response.status_code == 400
    assert set(response.json()["errors"]) == {"microgeneration", "postcode"}
