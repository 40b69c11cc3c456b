from dataclasses import replace
from datetime import date

import pytest

from tests import factories
from tests.registration.others.sending import codes, decided, delivered, send

ONE, TWO, THREE, FOUR = map(factories.mpan, range(1, 5))


def point(mpan, *secondaries, **details):
    return replace(factories.timeline(details=details), mpan=mpan, secondaries=secondaries)


def switched(timeline, day=date(2026, 6, 1)):
    return factories.with_switch(timeline, day)


APART = point(ONE), point(TWO)
RELATED = point(ONE, TWO), point(TWO, primary_mpan=ONE)


def relate(actions, points, sender="ALFA:X", secondary=TWO):
    records = [f"18M|{ONE}|{actions[0]}|1", f"19M|{secondary}|{actions[1]}"]
    return decided("D0386", sender, records, *points)[0]


def links(decision):
    assert codes(decision) == ""
    return {one.after.mpan: one.after.details.get("primary_mpan") for one in decision.effects}


@pytest.mark.parametrize("actions", ["CA", "AA", "ZA", "CZ"])
def test_points_are_related_whenever_the_intent_is_plain(actions):
    assert links(relate(actions, APART)) == {TWO: ONE}
    assert links(relate(actions, RELATED)) == {}


@pytest.mark.parametrize("actions", ["DD", "AR", "ZD", "DZ"])
def test_points_are_parted_whenever_the_intent_is_plain(actions):
    assert links(relate(actions, RELATED)) == {TWO: None}
    assert links(relate(actions, APART)) == {}


@pytest.mark.parametrize(
    ("actions", "points", "expected"),
    [
        ("AZ", APART, "Q"),
        ("CD", APART, "Q"),
        ("CA", [point(ONE)], "U"),
        ("CA", [point(ONE), point(TWO, primary_mpan=THREE)], "C"),
        ("CA", [point(ONE, primary_mpan=THREE), point(TWO)], "C"),
        ("CA", [point(ONE), point(TWO, THREE, disconnection_date=date(2026, 6, 1))], "C X"),
        ("DD", [point(ONE, TWO, THREE), RELATED[1]], "I"),
    ],
)
def test_a_rejection_gives_every_reason(actions, points, expected):
    assert codes(relate(actions, points)) == expected


def test_a_point_is_not_its_own_secondary():
    assert codes(relate("CA", APART, secondary=ONE)) == "S"


def test_parting_leaves_a_link_to_another_primary():
    assert links(relate("AD", [point(ONE), point(TWO, primary_mpan=THREE)])) == {}


@pytest.mark.requirement("VAL-04")
class TestWhoMayAsk:
    @pytest.mark.parametrize("actions", ["CA", "DD"])
    @pytest.mark.parametrize("points", [APART, RELATED, (point(ONE, THREE), point(TWO, FOUR))])
    def test_a_stranger_learns_nothing(self, actions, points):
        assert codes(relate(actions, points, "BRVO:X")) == "N"

    @pytest.mark.parametrize("sender", ["ALFA:X", "BRVO:X"])
    def test_the_supplier_of_one_point_may_part_them_but_not_relate_them(self, sender):
        assert codes(relate("CA", [APART[0], switched(APART[1])], sender)) == "N"
        assert links(relate("DD", [RELATED[0], switched(RELATED[1])], sender)) == {TWO: None}

    def test_the_next_supplier_waits_for_its_start(self):
        points = [switched(one, date(2026, 7, 1)) for one in APART]

        assert codes(relate("CA", points, "BRVO:X")) == "N"
        assert codes(relate("CA", points)) == ""


@pytest.mark.requirement("REG-23", "RMP-26")
def test_each_instruction_sees_the_last_and_css_hears_of_each_secondary(service):
    service.import_rows(*map(factories.row, range(1, 5)))
    first = [f"18M|{ONE}|C|1", f"19M|{TWO}|A", f"19M|{THREE}|A"]
    second = [f"18M|{FOUR}|C|2", f"19M|{ONE}|A"]

    send(service, "D0386", "ALFA:X", *first, *second, f"18M|{ONE}|A|x", f"19M|{FOUR}|A")

    sent = delivered(service)
    told = [(one["mpxn"], one["primaryMpxn"]) for one in sent.pop("UpdateRMP")]
    assert told == [(TWO, ONE), (THREE, ONE)]
    third = [f"18M|{ONE}|A|999999999999", f"19M|{FOUR}|A"]
    assert sent == {("D0386", "ALFA:X"): [*first, "20M|A", *second, "20M|C", *third, "20M|F"]}
    assert service.timeline(ONE).secondaries == (TWO, THREE)


def test_a_dry_run_reads_the_secondaries_and_saves_nothing(service):
    service.import_rows(factories.row(1), factories.row(2))
    records = f"18M|{ONE}|C|1", f"19M|{TWO}|A"

    [outcome] = send(service, "D0386", "ALFA:X", *records, options=["--dry-run"])

    assert outcome["accepted"]
    assert service.timeline(ONE).secondaries == ()
