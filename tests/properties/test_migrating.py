"""Whole lives with migration both ways. Aggregators, CSS and the DIP's parties are watching."""

from collections import Counter

import pytest

from registration.mhhs import modes
from registration.notices.dip import appointments, conversation
from registration.verify.aggregator import Failed
from tests.properties import cases, migrating
from tests.properties.world import World

STEPS = 50
# The least share of each kind of move that must change the point.
SHARES = {
    "migration": 0.3,
    "reverse migration": 0.3,
    "request": 0.4,
    "answer": 0.9,
    "lapse": 0.9,
    "energisation": 0.1,
    "switch": 0.5,
    "de-registration": 0.1,
}


def live(seed):
    return World(seed, migrating.Players).live(STEPS)


@pytest.mark.requirement("RMP-04", "RMP-16", "RMP-17", "RMP-18", "RMP-19")
def test_every_party_agrees_with_the_register_as_points_migrate_both_ways():
    tried, effective, heard, returned = Counter(), Counter(), 0, 0
    for seed in (*cases.seeds(60), 145, 248, 372):  # Those three have several periods.
        world = live(seed)
        tried += world.tried
        effective += world.effective
        heard += world.dip.heard
        returned += bool(world.point and len(world.point.mhhs) > 1)

    assert heard > 1000
    assert returned >= 3
    for kind, share in SHARES.items():
        assert effective[kind] >= max(5, share * tried[kind]), kind


BREAKAGES = {
    "legacy agents run on": (modes, "_confine", lambda *_: None),
    "nobody is de-appointed": (
        appointments,
        "_ended",
        lambda *given: appointments._firm(*given[:3], None),
    ),
    "a lapse is kept quiet": (conversation, "_NEWS", {}),
}


@pytest.mark.parametrize("breakage", BREAKAGES)
def test_the_property_fails_if_the_product_is_broken(monkeypatch, breakage):
    monkeypatch.setattr(*BREAKAGES[breakage])

    with pytest.raises((AssertionError, Failed)):
        [live(seed) for seed in range(100)]
