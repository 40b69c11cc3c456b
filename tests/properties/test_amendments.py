"""Staff amend and undo at random, among every party's moves, with the models watching."""

import random
from collections import Counter
from typing import NamedTuple

import pytest

from registration.amendments import slots
from registration.amendments.corrections import Correction, Verb
from registration.amendments.reversal import Step
from registration.processes.amendment import Amend
from smrs.parties.identity import PartyId
from tests.properties import cases
from tests.properties.cases import DAY
from tests.properties.world import World

VALUES = {
    "supplier": cases.SUPPLIERS,
    "data_aggregator": ("NDAA", "NDAB", "BOTH", "HDAA"),
    "data_collector": ("NDCA", "NDCB", "BOTH", "HDCA"),
    "meter_operator": ("MOPA", "MOPB"),
    "energisation_status": ("E", "D"),
    "measurement_class": ("A", "C", "E"),
    "profile_class": ("01", "03"),
    "llfc": ("100", "104"),
    "gsp_group": ("_H", "_C"),
}


class ByHand(NamedTuple):
    content: dict
    kind: str
    sender: str = "staff"

    def instruction(self):
        return Amend(sender=PartyId("DEMO", "P"), **self.content)


class Amended(World):
    def __init__(self, seed):
        self.steps, self.chance = [], random.Random(seed)
        super().__init__(seed)

    def _decide(self, move):
        decision = super()._decide(move)
        if decision.after:
            self.steps.append(Step(decision.before, decision.after))
        return decision

    def by_hand(self, kind, **content):
        decision = self._decide(ByHand({"mpan": self.point.mpan, **content}, kind))
        self.tried[kind] += 1
        self.effective[kind] += bool(decision.after)
        return decision

    def correct(self):
        chance, item = self.chance, self.chance.choice(list(VALUES))
        starts = [one.start for one in self.point.values.get(item, self.point.secured)]
        near = chance.choice(self.point.eras).start + chance.choice([-40, -1, 1, 9, 60]) * DAY
        verb = chance.choice(list(Verb))
        day = chance.choice(starts or [near]) if verb != Verb.SET or chance.random() < 0.4 else near
        value = chance.choice(list(VALUES[item])) if verb == Verb.SET else ""
        correction = Correction(verb, item, day, value, near if verb == Verb.MOVE else None)
        what = "Registration" if item == "supplier" else "value"
        self.by_hand(f"{verb} a {what}", corrections=[correction])

    def undo(self):
        step = self.chance.choice(self.steps[-4:])
        is_latest, since = step is self.steps[-1], slots.differences(step.became, self.point)
        decision = self.by_hand("undo the latest" if is_latest else "undo another", undo=[step])
        if is_latest:
            assert step.was is None or "AMD-103" not in {
                one.rule for one in decision.findings.reasons
            }
        if decision.after and is_latest:
            assert not slots.differences(step.was, decision.after)
        if decision.after:
            held = slots.of(decision.after)
            for slot, (_, later) in since.items():
                is_own = later is not None and not getattr(later, "carried", False)
                assert not is_own or held.get(slot) == later, f"{slot} was overwritten"


@pytest.mark.requirement("OPS-01")
def test_the_record_stays_valid_and_everyone_agrees_with_it():
    effective = Counter()
    for seed in cases.seeds(100):
        world = Amended(seed)
        try:
            for _ in range(12):
                world._pass_time()
                world._decide(world.players.move(world.point, world.today))
                if world.point:
                    world.correct()
                if world.steps and world.chance.random() < 0.6:
                    world.undo()
        except Exception as failure:
            failure.add_note("\n".join([f"seed {seed}:", *(one[:300] for one in world.log[-5:])]))
            raise
        effective += world.effective

    kinds = [f"{verb} a {what}" for verb in Verb for what in ("value", "Registration")]
    for kind in *kinds, "undo the latest", "undo another":
        assert effective[kind] >= 5, effective
