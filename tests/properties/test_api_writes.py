"""Over random histories, no answer to a write tells of another party's point or days."""

# ruff: noqa: F811  A fixture is imported, and then named as an argument.
import json
import re

import pytest

from tests.api.conftest import client_for  # noqa: F401
from tests.api.sending import batch, outcomes, post, send, streamed
from tests.factories import TODAY, change, d0205, mpan
from tests.properties import cases, stored
from tests.registration.others.sending import flow_file

NONE = mpan(999)


@pytest.fixture
def points(service, settings):
    settings.SMRS_API_CALLS_A_MINUTE = 10**6
    made = [cases.Case(seed).point(seed + 1) for seed in cases.seeds(24)]
    stored.load(service, made)
    return made


def anonymous(answer, core):
    """Less what differs between any two requests."""
    text = json.dumps(answer).replace(core, "MPAN")
    return re.sub(r'"(file|line|number)": \d+', "", text)


def assert_like_none(service, client, kind, body, cores, file_for):
    """Singly, in a batch and in a file, for real and as a dry run."""
    assert len(cores) >= 3
    cores = [NONE, *cores]
    entries = [{"mpan": core, **body} for core in cores]
    file = file_for(cores)
    routes = [
        [send(client, body, mpan=core, kind=kind, dry=dry).json() for core in cores]
        for dry in (True, False)
    ]
    assert routes[0][0]["status"] == routes[1][0]["status"] == 404
    routes.append(streamed(batch(client, entries, kind=kind, dry=True))["instructions"])
    routes.append(streamed(post(client, "files/", file, dry=True))["instructions"])
    kept = [batch(client, entries, kind=kind), post(client, "files/", file)]
    service.work()
    for answers in [*routes, *(outcomes(client, one) for one in kept)]:
        assert len({anonymous(*pair) for pair in zip(answers, cores, strict=True)}) == 1


@pytest.mark.requirement("OPS-07")
@pytest.mark.parametrize("supplier", cases.SUPPLIERS[:2])
def test_a_supplier_learns_nothing_of_others(service, points, client_for, supplier):
    client, case = client_for(f"{supplier}:X"), cases.Case(supplier)
    others = [p.mpan for p in points if all(one.supplier != supplier for one in p.secured)]
    [day] = case.days(1)
    fields = {"data_collector": case.choice(["NDCB", "HDCA", "GONE"]), "ssc": "0393"}

    def as_d0205(cores):
        sent = (change(day, mpan=core, number=1, **fields) for core in cores)
        return d0205(*sent, sender=supplier)

    assert_like_none(service, client, "changes", {"from_date": day, **fields}, others, as_d0205)

    def supplies(point):
        return any(one.supplier == supplier and one.end > TODAY for one in point.secured)

    own = next(
        p.mpan for p in points if [s.supplier for s in p.secured if s.end > TODAY] == [supplier]
    )
    # It already knows of any point that is related to its own.
    links = [{point.mpan, point.details.get("primary_mpan")} for point in points]
    related = set().union(*(link for link in links if own in link))
    strangers = [NONE, *(p.mpan for p in points if not supplies(p) and p.mpan not in related)]
    for name in "add", "remove":
        for entries in (
            [{"mpan": own, name: [core]} for core in strangers],
            [{"mpan": core, name: [own]} for core in strangers],
        ):
            answers = streamed(batch(client, entries, kind="related-points", dry=True))
            pairs = zip(answers["instructions"], strangers, strict=True)
            assert len({anonymous(*pair) for pair in pairs}) == 1


@pytest.mark.requirement("OPS-07")
def test_a_former_supplier_learns_nothing_of_later_days(points, client_for):
    tried = 0
    for supplier in cases.SUPPLIERS:
        client = client_for(f"{supplier}:X")
        entries, expected = [], []
        for point in points:
            own = [one for one in point.secured if one.supplier == supplier]
            for day in cases.turning_days(point) if own else ():
                if own[-1].end <= day and day.year < 2100:
                    values = {"data_collector": "HDCA", "profile_class": "00", "ssc": "0393"}
                    entries.append({"mpan": point.mpan, "from_date": day, **values})
                    expected.append([str(day), str(own[-1].end - cases.DAY)])
        answers = streamed(batch(client, entries, dry=True))["instructions"]
        for answer, days in zip(answers, expected, strict=True):
            [reason] = answer["reasons"]
            assert (reason["rule"], answer["warnings"]) == ("SUP-205", [])
            assert re.findall(r"\d{4}-\d\d-\d\d", reason["message"]) == days
            assert set(re.findall(r"\b[A-Z]{4}\b", reason["message"])) == {supplier}
        tried += len(answers)
    assert tried > 30


@pytest.mark.requirement("OPS-07")
def test_a_meter_operator_learns_nothing_of_others(service, points, client_for):
    others = [p.mpan for p in points if cases.values_on(p, TODAY).get("meter_operator") != "MOPA"]
    body = {"removed": [{"serial_number": "M1", "removal_date": TODAY, "asset_provider": "MAPA"}]}

    def as_d0312(cores):
        lines = [line for core in cores for line in (f"11D|{core}", "13D|M1|20260615|MAPA|")]
        return flow_file("D0312", "MOPA:M", lines)

    assert_like_none(service, client_for("MOPA:M"), "meter-details", body, others, as_d0312)
