"""Mixed moves by every party, with model aggregators and a model CSS watching."""

import json
from collections import Counter
from datetime import timedelta
from itertools import groupby

import pytest

from registration import edits, notices
from registration.notices import aggregator_view, aggregators, css
from registration.verify.aggregator import Failed
from smrs.gateway.models import CssMessage
from tests import factories
from tests.factories import NOW, TODAY
from tests.properties import cases, players, stored
from tests.properties.css import Css
from tests.properties.world import World

STEPS = 40
# The least share of each kind of move that must change the point.
SHARES = {
    "new point": 0.9,
    "distributor's change": 0.6,
    "disconnection": 0.8,
    "reconnection": 0.5,
    "supplier's change": 0.3,
    "same-day change": 0.3,
    "future change": 0.3,
    "HH to NHH": 0.2,
    "NHH to HH": 0.2,
    "pending": 0.9,
    "cancellation": 0.9,
    "first registration": 0.7,
    "switch": 0.6,
    "withdrawal": 0.6,
    "de-registration": 0.25,
    "overtaken": 0.3,
    "weeks late": 0.3,
    "repeat": 0,
}


@pytest.mark.requirement("FLOW-05", "FLOW-08", "FLOW-10", "FLOW-11", "FLOW-12", "FLOW-14")
@pytest.mark.requirement("FLOW-28", "RMP-01", "RMP-07", "RMP-10", "RMP-11", "RMP-17")
def test_aggregators_and_css_agree_with_the_register_after_every_step():
    tried, accepted, effective, told = Counter(), Counter(), Counter(), 0
    for seed in cases.seeds(100):
        world = World(seed).live(STEPS)
        tried += world.tried
        accepted += world.accepted
        effective += world.effective
        told += sum(model.instruction_number for model in world.aggregators.values())

    assert tried.total() > 3000
    assert told > 1200
    assert tried.keys() == SHARES.keys()
    for kind, share in SHARES.items():
        assert accepted[kind] >= 10, kind
        assert effective[kind] >= share * tried[kind], kind
    assert accepted["repeat"] > 0.7 * tried["repeat"]


def without_the_last(messages):
    return messages[:-1]


def to_the_wrong_party(messages):
    return [one._replace(recipient=one.recipient._replace(mpid="BOTH")) for one in messages]


def without_groups(group):
    return lambda records: (one for one in records if not one.startswith(group))


BREAKAGES = {
    "an instruction is dropped": (aggregators, "instructions", without_the_last),
    "an instruction is misdirected": (aggregators, "instructions", to_the_wrong_party),
    "a significant date is late": (aggregators, "_first_difference", lambda d: d + cases.DAY),
    "a group is left out": (aggregators, "_records", without_groups("LLF")),
    "earlier aggregators are forgotten": (aggregator_view.Lookback, "reaches", lambda _: False),
    "a switch carries nothing over": (edits, "_at", lambda _: None),
    "a message to CSS is dropped": (css, "messages", without_the_last),
    "time alone tells nobody": (notices, "next_due", lambda _: None),
}


@pytest.mark.parametrize("breakage", BREAKAGES)
def test_the_property_fails_if_the_writer_is_broken(monkeypatch, breakage):
    owner, name, spoil = BREAKAGES[breakage]
    sound = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments: spoil(sound(*arguments)))

    with pytest.raises((AssertionError, Failed)):
        [World(seed).live(STEPS) for seed in range(100)]


def deliver(service, sender, contents):
    if sender == players.CSS:
        text = "\n".join(map(json.dumps, contents))
    elif sender == players.DISTRIBUTOR:
        text = factories.table(*contents)
    else:
        return service.receive(*contents, sender=sender)
    return service.run("receive", service.file(text), "--from", sender)


@pytest.mark.requirement("FLOW-10", "FLOW-38", "RMP-07", "RMP-17")
@pytest.mark.parametrize("seed", cases.seeds(1))
def test_histories_that_go_through_the_database_pass_smrs_verify(service, seed):
    everyone = [players.Players(1000 * seed + number) for number in range(30)]
    opening = [one.begin(number) for number, one in enumerate(everyone, start=1)]
    stored.load(service, list(filter(None, opening)))
    model, today, heard = Css(), TODAY, 0
    for point in stored.register(service):
        model.open_with(point, today)

    for turn in range(1, 16):
        today = everyone[0].tomorrow(today)
        service.set_clock(NOW + (today - TODAY) + timedelta(minutes=turn))
        points = {point.mpan: point for point in stored.register(service)}
        moves = [one.move(points.get(one.mpan), today) for one in everyone]
        for sender, own in groupby(sorted(moves, key=lambda m: m.sender), lambda m: m.sender):
            deliver(service, sender, [move.content for move in own])
        if turn < 15:  # The last turn's notices are left waiting.
            service.work()
            for message in CssMessage.objects.filter(pk__gt=heard).order_by("pk"):
                model.receive(message.type, message.data, today)
                heard = message.pk
            for point in stored.register(service):
                model.check(point, today)

    out, err = service.run("verify")

    assert "no faults. Checked 30 points" in out
    assert int(out.split("replayed ")[1].split()[0]) > 100
    assert not err
