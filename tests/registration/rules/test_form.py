import pytest

from tests import factories
from tests.factories import change
from tests.registration.rules.verdicts import codes

pytestmark = pytest.mark.requirement("VAL-03")


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"type": "SP01"}, {"1"}),
        ({"type": None}, {"38"}),
        ({"number": "x"}, {"38"}),
        ({"number": "0"}, {"38"}),
        ({"number": None}, {"38"}),
        ({"mpan": "9921345678906"}, {"3"}),
        ({"mpan": "99000000000"}, {"3"}),
        ({"mpan": None}, {"38"}),
        ({"ssd": "20260230"}, {"19"}),
        ({"ssd": None}, {"38"}),
        ({"energisation_status": "ED"}, {"17"}),
        ({"energisation_status": "\x00"}, {"17"}),
        ({"measurement_class": "AA"}, {"13"}),
        ({"mtc": "8O1"}, {"11"}),
        ({"mtc": "-1"}, {"11"}),
        ({"profile_class": "100"}, {"36"}),
        ({"ssc": "393"}, {"37"}),
        ({"data_aggregator": "NDAAB"}, {"5"}),
        ({"data_collector": "NDÇB"}, {"7"}),
        ({"meter_operator": "MOP "}, {"9"}),
        ({"smso": "SMSOS"}, {"50"}),
        ({"ihd_status": "II"}, {"52"}),
        ({"ihd_status": "1"}, {"52"}),
        ({"smets_version": "#N/A"}, {"54"}),
        ({"smets_version": "NULL"}, {"54"}),
        ({"smets_version": "SMETS2.0.1"}, {"54"}),
        ({"data_aggregator": "NDAB", "data_aggregator_type": "Q"}, {"40"}),
        ({"data_collector": "NDCB", "data_collector_type": "Q"}, {"41"}),
        ({"meter_operator": "MOPB", "meter_operator_type": "Q"}, {"9"}),
        ({"data_collector": "NDCB", "data_collector_type": None}, {"38"}),
        ({"data_collector": "NDCB", "data_collector_from": None}, {"38"}),
        ({"data_collector_from": "20260615"}, {"38"}),
        ({"data_collector_type": "N"}, {"38"}),
    ],
)
def test_a_bad_or_missing_field_gets_its_own_reason(fields, expected):
    assert codes(change(**{"smets_version": "SMETS2", **fields})) == expected


@pytest.mark.parametrize("day", ["20260631", "2026061", "19491231", "22000101", "15/06/26"])
@pytest.mark.parametrize(
    ("name", "value", "reason"),
    [
        ("energisation_status", "D", "18"),
        ("measurement_class", "A", "14"),
        ("mtc", "801", "12"),
        ("profile_class", "1", "16"),
        ("ssc", "0393", "16"),
        ("data_aggregator", "NDAB", "6"),
        ("data_collector", "NDCB", "8"),
        ("meter_operator", "MOPB", "10"),
        ("smso", "SMSO", "51"),
        ("ihd_status", "I", "53"),
    ],
)
def test_a_bad_date_gets_its_items_reason(name, value, reason, day):
    assert codes(change(on=day, **{name: value})) == {reason}


def test_an_instruction_that_sets_nothing_is_incomplete():
    assert codes(change()) == {"38"}


@pytest.mark.parametrize(("sent", "kept"), [("44", "044"), ("044", "044")])
def test_a_number_may_come_with_or_without_leading_zeros(sent, kept):
    after = factories.decision(change(mtc=sent, profile_class="02", ssc="0151")).after

    assert (after.eras[-1].value("mtc"), after.eras[-1].value("profile_class")) == (kept, "02")


@pytest.mark.requirement("VAL-01", "VAL-02")
def test_every_fault_is_reported_and_the_good_part_is_not_applied():
    sent = change(
        energisation_status="X",
        data_aggregator="GONE",
        data_collector="ZZZZ",
        data_collector_from=None,
        meter_operator="MOPB",
        ssc="9999",
    )

    assert codes(sent) == {"17", "5", "7", "38", "37", "15"}
