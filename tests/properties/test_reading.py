"""Two registers that differ only in what a party may not see give it the same answers."""

import json
from datetime import timedelta

import pytest
from django.test import Client

from smrs.register import store
from tests import factories
from tests.factories import NOW, TODAY
from tests.properties import cases, unseen
from tests.properties.test_stored import undone

PARTIES = ("ALFA:X", "NDAA:B", "BRVO:X", "MOPA:M", "BOTH:D")
POINTS = 8
INSTANTS = [NOW - timedelta(days=days) for days in (100, 31, 8, 1)]
API = "/api/v1/"


def histories(case):
    """Each point's versions, one for each instant. Some are changed and some drawn afresh."""
    for number in range(1, POINTS + 1):
        versions = [case.point(number)]
        for at in INSTANTS[1:]:
            point = versions[-1]
            if case.chance(0.25):
                point = case.point(number)
            elif point.registrations:
                sender, change = case.step(point, at.date())
                decided = factories.decision(change, point, sender=sender, today=at.date())
                point = decided.after if decided.after and change["mpan"] == point.mpan else point
            versions.append(point)
        yield versions


def steps(points):
    return [(at, [one[place] for one in points]) for place, at in enumerate(INSTANTS)]


def disguised(points, party, case):
    """With further changes between the real ones, and other parties' points come and gone."""
    kept = [one for one in points if any(unseen.holds_any(version, party) for version in one)]
    strangers = [case.point(number) for number in range(POINTS + 1, POINTS + 4)]
    strangers = [one for one in strangers if not unseen.holds_any(one, party)]
    for place, at in enumerate(INSTANTS):
        for later in timedelta(0), timedelta(hours=2):
            yield (
                at + later,
                [
                    unseen.disguise(
                        one[place],
                        party,
                        case,
                        has_left=not any(
                            unseen.holds_any(version, party, at.date()) for version in one[place:]
                        ),
                        is_first=not (place or later),
                    )
                    for one in kept
                ]
                + strangers,
            )


def store_all(service, history):
    for at, points in history:
        service.set_clock(at)
        locked = store.lock(service.distributor, [one.mpan for one in points])
        ids = store.reserve_change_ids(len(points))
        revisions = [
            store.Revision(*pair, at.date(), [{"item": "test"}])
            for pair in zip(ids, points, strict=True)
        ]
        store.save(locked, revisions, store.Cause("test", "test"))
    service.set_clock(NOW)


def questions(case):
    days = ["", *case.days(4)]
    instants = [(at + timedelta(hours=1)).isoformat() for at in INSTANTS]
    for number in range(1, POINTS + 3):
        point = f"metering-points/{factories.mpan(number)}/"
        yield from ((point, {"on": day}) for day in days[:3])
        yield point, {"on": case.choice(days), "known_at": case.choice(instants)}
        yield f"{point}timeline/", {"known_at": case.choice(["", *instants])}
        yield f"{point}meters/", {"known_at": case.choice(["", *instants])}
    for query in (
        {"limit": 2},
        *({"status": status} for status in ("New", "Registered", "Traded", "Disconnected")),
        *({"postcode": postcode} for postcode in ("ZZ1 1ZZ", "ZZ9 9ZZ")),
        *({"agent": mpid} for mpid in ("ZZZZ", "MOPA")),
        {"agent": "ZZZZ", "role": "meter_operator"},
        *({"changed_since": at} for at in instants),
    ):
        yield "metering-points/", query | {"on": case.choice(days)}
    yield from (("portfolio/", {"on": day}) for day in days)
    yield from (("portfolio/reconcile/", {"on": day}) for day in days[:3])
    yield from (("feed/", query) for query in ({"limit": 3}, {"after": 3}))


def answer(client, route, query):
    if route.endswith("reconcile/"):
        rows = "".join(f"{factories.mpan(n)},ZZZZ,Traded\n" for n in range(4, POINTS + 4))
        body = f"mpan,supplier,status\n{rows}"
        response = client.post(API + route, body, "text/csv", query_params=query)
    else:
        response = client.get(API + route, query)
    return response.status_code, response.getvalue().decode()


@pytest.mark.requirement("REG-32", "OPS-07")
@pytest.mark.parametrize("seed", cases.seeds(5))
def test_no_answer_depends_on_what_the_party_may_not_see(bare, seed):
    case, party = cases.Case(seed), PARTIES[seed % len(PARTIES)]
    points, asked = list(histories(case)), list(questions(case))
    bare.admit(party)
    key = bare.run("parties", "key", party).out.strip()
    client = Client(headers={"Authorization": f"Bearer {key}"})

    answers, registers = [], []
    for history in steps(points), disguised(points, party, case):
        with undone():
            store_all(bare, history)
            answers.append([answer(client, *question) for question in asked])
            registers.append(bare.export("--history"))

    assert registers[0] != registers[1]
    for question, plain, other in zip(asked, *answers, strict=True):
        assert plain == other, question
    latest = {versions[-1].mpan: versions[-1] for versions in points}
    for (route, query), (status, body) in zip(asked, answers[0], strict=True):
        assert status in (200, 400, 403, 404)
        if route == "portfolio/" and query["on"]:
            own = [m for m, point in latest.items() if unseen.is_own(point, party, query["on"])]
            assert [line[:13] for line in body.splitlines()[1:]] == own
        elif status == 200 and (point := latest.get(route.split("/")[-2])):
            day = query["on"] or max(TODAY, TODAY.fromisoformat(json.loads(body)["from_date"]))
            assert ("known_at" in query and not query["on"]) or unseen.is_own(point, party, day)
