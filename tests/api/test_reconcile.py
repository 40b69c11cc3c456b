import io
import json

import pytest

from refreshes.models import Request
from tests.factories import MPAN, mpan, row

URL = "/api/v1/portfolio/reconcile/"
CSV, JSON = "text/csv", "application/json"


@pytest.fixture
def post(service, client_for):
    """ALFA has 1 to 3, and BRVO has 4."""
    service.import_rows(row(1), row(2), row(3), row(4, supplier="BRVO"))
    clients = {party: client_for(party) for party in ("ALFA:X", "NDAA:B")}

    def send(body, kind=CSV, party="ALFA:X", **query):
        response = clients[party].generic("POST", URL, body, kind, query_params=query)
        return response.status_code, json.loads(response.getvalue())

    send.clients = clients
    return send


def brief(answer):
    return [(int(d["mpan"][2:12]), d["kind"], d["yours"], d["ours"]) for d in answer["differences"]]


@pytest.mark.requirement("OPS-07")
def test_it_gives_each_kind_of_difference_for_a_table_or_json(post):
    listed = [(1, "1", "01/01/2026"), (2, "2", ""), (4, "1", ""), (5, "1", "")]
    table = "MPAN core;Profile Class;ssc_from\r\n" + "".join(
        f"{mpan(n)};{profile};{day}\r\n" for n, profile, day in listed
    )
    objects = [{"mpan": mpan(n), "profile_class": p, "ssc_from": d or None} for n, p, d in listed]

    for status, answer in post(table), post(json.dumps(objects), JSON):
        assert (status, brief(answer)) == (
            200,
            [
                (2, "differs", "02", "01"),
                (2, "differs", None, "2026-01-01"),
                (4, "not-held", None, None),
                (5, "not-held", None, None),
                (3, "not-listed", None, None),
            ],
        )
        counts = "listed", "matching", "differing", "not_held", "not_listed"
        assert [answer[name] for name in counts] == [4, 1, 1, 2, 1]
    assert not Request.objects.exists()


def test_a_list_may_be_partial_for_another_day_or_have_columns_of_its_own(post):
    table = f"account,mpan,mtc,ssc\nA1,{MPAN},801,151\n"

    assert brief(post(table, columns="mtc", partial="true")[1]) == []
    assert brief(post(table, columns="ssc", partial="true")[1]) == [(1, "differs", "0151", "0393")]
    assert brief(post(table, columns="mtc", on="2025-12-31")[1]) == [(1, "not-held", None, None)]


def test_a_partys_own_download_has_no_differences(post):
    for party, points in ("ALFA:X", 3), ("NDAA:B", 4):
        _, answer = post(post.clients[party].get("/api/v1/portfolio/").getvalue(), party=party)

        assert (answer["differences"], answer["matching"]) == ([], points)


@pytest.mark.requirement("OPS-07")
def test_an_item_that_the_role_may_not_see_cannot_be_guessed_at(post):
    guess = {"mpan": MPAN, "postcode": "ZZ1 1ZZ"}

    assert post(f"mpan,postcode\n{MPAN},ZZ1 1ZZ\n", party="NDAA:B")[0] == 422
    assert post(json.dumps([guess]), JSON, party="NDAA:B")[0] == 422
    assert post(json.dumps([guess]), JSON, party="NDAA:B", columns="postcode")[0] == 400


def test_a_list_that_cannot_be_read_is_refused_with_its_place_and_cause(post):
    for body, kind, words in [
        (f"mpan\n{MPAN}\n{MPAN}\n", CSV, f"line 3: {MPAN} is listed twice"),
        ("mpan\n9.9E+12\n", CSV, "line 2: mpan '9.9E+12' has lost digits"),
        (f"mpan,ssc_from\n{MPAN},30/02/2026\n", CSV, "is not a real date"),
        (f"mpan,scc\n{MPAN},1\n", CSV, "'scc' is not an item"),
        (f"mpan,address_1\n{MPAN},A\0B\n", CSV, "control character"),
        ("ssc\n1\n", CSV, "lacks mpan"),
        ('[{"ssc": "1"}]', JSON, "point 1: has no mpan"),
        ('[{"mpan": 1e999999999999999999999}]', JSON, "JSON"),
        ('[{"mpan": "\\ud800"}]', JSON, "point 1"),
        ("[" * 100_000, JSON, "list of objects"),
        ('{"points": []}', JSON, "list of objects"),
        ('[{"mpan": ', JSON, "not JSON"),
        ("[] []", JSON, "after the end"),
        (f'[{{"mpan": "{"9" * (1 << 20)}"}}]', JSON, "is longer than"),
        (b'[{"\xff": null}]', JSON, "not UTF-8"),
        (" ", JSON, "list of objects"),
    ]:
        status, answer = post(body, kind)
        assert status == 422, body
        assert words in answer["detail"]
    assert post("")[0] == 400


def test_a_list_that_was_cut_off_is_not_taken_as_whole(post):
    body = f"mpan\n{MPAN}\n".encode()
    cut_off = {"CONTENT_LENGTH": len(body) + 14, "wsgi.input": io.BytesIO(body)}

    response = post.clients["ALFA:X"].generic("POST", URL, body, CSV, **cut_off)

    assert (response.status_code, response.json()["code"]) == (400, "incomplete")
