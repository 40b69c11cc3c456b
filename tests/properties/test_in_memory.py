from collections import Counter
from contextlib import contextmanager
from itertools import islice, pairwise

import pytest

from registration import decide
from registration.notices import aggregators
from registration.notices.aggregator_view import Lookback
from smrs.parties.identity import CSS, DIP
from smrs.register.timeline import OPEN, Timeline
from tests import factories
from tests.factories import TODAY
from tests.properties import cases, market

STEPS = 12


def life(seed):
    """A point as it starts, with no decision, and then after each instruction."""
    case, today, mdd = cases.Case(seed), TODAY, factories.market()
    point = case.point()
    yield point, today, None
    for change_id in range(2, 2 + STEPS):
        today = case.later(today)
        sender, change = case.step(point, today)
        instruction = factories.instruction(change, sender)
        context = factories.context(today, mdd)
        [decision] = decide.decide_all([instruction], {point.mpan: point}, context, [change_id])
        point = decision.after or point
        yield point, today, decision


@pytest.fixture(scope="module")
def lives():
    return {seed: list(life(seed)) for seed in cases.seeds(500)}


def states(lives):
    for seed, steps in lives.items():
        for point, _, decision in steps:
            if not decision or decision.after:
                yield seed, point


@contextmanager
def naming(seed):
    try:
        yield
    except Exception as failure:
        failure.add_note(f"seed {seed}")
        raise


def open_positions(models, point, today):
    for party, records in aggregators.positions(point, "DEMO", Lookback(today, 24)):
        models[tuple(party)].open_with(records)
    models.note_appointments(point)


def follow(steps):
    """Check the model aggregators through one life."""
    models = market.Aggregators()
    for point, today, decision in steps:
        if not decision:
            open_positions(models, point, today)
        for message in decision.messages if decision else ():
            if message.flow == "D0209":
                models.tell(message)
        if not decision or decision.after:
            models.check([point], today)
    return models


class TestTheCases:
    def test_about_half_of_the_instructions_change_the_point_and_many_are_rejected(self, lives):
        decisions = [decision for steps in lives.values() for _, _, decision in steps[1:]]
        counts = Counter("changed" if one.after else one.verdict for one in decisions)

        assert counts["changed"] > 0.45 * len(decisions)
        assert counts["rejected"] > 0.15 * len(decisions)

    def test_they_cause_every_instruction_that_a_supplier_can(self, lives):
        sent = {
            message.records[0].split("|")[2]
            for steps in lives.values()
            for _, _, decision in steps[1:]
            for message in decision.messages
            if message.recipient not in (CSS, DIP)
        }

        assert sent >= set("NH01 NH02 NH03 NH04 NH05 HH01 HH02 HH04 HH05 SP24".split())


class TestAfterAnyInstructions:
    def test_a_timeline_comes_back_from_its_eras(self, lives):
        for seed, point in states(lives):
            values = [era.values for era in point.eras]
            back = Timeline.from_eras(
                point.mpan, point.details, values, point.registrations, point.meters
            )

            assert back == point, f"seed {seed}"

    @pytest.mark.requirement("REG-29", "REG-31")
    def test_eras_meet_end_to_end_and_hold_what_is_in_force(self, lives):
        for seed, point in states(lives):
            assert point.eras[0].start == min(cases.turning_days(point)), f"seed {seed}"
            assert point.eras[-1].end == OPEN, f"seed {seed}"
            for earlier, later in pairwise(point.eras):
                assert earlier.start < earlier.end == later.start, f"seed {seed}"
            for era in point.eras:
                held = {name: one for name, one in era.values.items() if one.value}
                for day in (era.start, era.end - cases.DAY):
                    assert held == cases.dated_on(point, day), f"seed {seed}"
                    assert era.registration == cases.registration_on(point, day), f"seed {seed}"

    def test_every_traded_day_has_a_whole_and_consistent_record(self, lives):
        for seed, point in states(lives):
            for day in cases.turning_days(point):
                assert not cases.faults(cases.dated_on(point, day)), f"seed {seed}, {day}"

    @pytest.mark.requirement("FLOW-19", "FLOW-20", "FLOW-21")
    def test_each_aggregator_holds_what_the_register_does(self, lives):
        received = 0
        for seed, steps in lives.items():
            with naming(seed):
                received += sum(model.instruction_number for model in follow(steps).values())

        assert received > 4 * len(lives)


def test_aggregators_can_be_brought_from_any_timeline_to_any_other():
    received = 0
    for seed in cases.seeds(300):
        case, today, models = cases.Case(seed), TODAY, market.Aggregators()
        points = [step[0] for step in islice(life(seed), 5)]
        open_positions(models, points[-1], today)
        for _ in range(6):
            today, before = case.later(today), points[-1]
            points.append(case.amended(before, points))
            with naming(seed):
                for one in aggregators.instructions(
                    before, points[-1], "DEMO", Lookback(today, 24)
                ):
                    models.tell(one)
                models.check(points[-1:], today)
        received += sum(model.instruction_number for model in models.values())

    assert received > 1000
