from datetime import date

import pytest

from tests import factories
from tests.factories import HH, NHH, SSD, TODAY, change, timeline, with_value
from tests.registration.rules.verdicts import codes, warnings

JULY = date(2026, 7, 1)
TO_HH = {name: value for name, value in HH.items() if name != "energisation_status"}
TO_NHH = {name: value for name, value in NHH.items() if name != "energisation_status"}
CONSUMPTION = "Average_Fraction_Of_Yearly_Consumption_Set"


def without(items, *names):
    return {name: value for name, value in items.items() if name not in names}


@pytest.mark.requirement("VAL-13")
class TestProfile:
    @pytest.mark.parametrize("fields", [{"profile_class": "1"}, {"ssc": "0393"}])
    def test_a_half_hourly_point_refuses_either_item(self, fields):
        assert codes(change(**fields), timeline(HH)) == {"31"}

    def test_nor_may_they_come_with_a_change_to_half_hourly(self):
        assert codes(change(kind="H", **TO_HH, profile_class="1", ssc="0393")) == {"31"}

    @pytest.mark.parametrize("day", [TODAY, None])
    def test_profile_class_00_is_a_blank(self, day):
        sent = change(kind="H", **TO_HH, profile_class="00", profile_class_from=day)

        assert factories.decision(sent).after.eras[-1].value("profile_class") is None

    def test_a_setting_ignores_them_and_says_so(self):
        sent, setting = (
            change(ssc="0393", energisation_status="D"),
            {"profile_on_half_hourly": "ignore"},
        )

        assert list(warnings(sent, timeline(HH), **setting)) == ["SUP-402"]
        assert "ssc" not in factories.decision(sent, timeline(HH), **setting).after.values

    @pytest.mark.parametrize("missing", [("profile_class",), ("ssc",), ("profile_class", "ssc")])
    def test_a_change_to_non_half_hourly_needs_both(self, missing):
        assert codes(change(**without(TO_NHH, *missing)), timeline(HH)) == {"38"}

    def test_with_both_it_is_accepted(self):
        assert codes(change(**TO_NHH), timeline(HH)) == set()


@pytest.mark.requirement("VAL-14")
class TestDataAgents:
    @pytest.mark.parametrize("fields", [{"data_aggregator": "HDAB"}, {"data_collector": "HDCB"}])
    def test_a_half_hourly_agent_cannot_serve_a_non_half_hourly_point(self, fields):
        assert codes(change(kind="H", **fields)) == {"39"}
        assert codes(change(kind="H", **fields), timeline(HH)) == set()

    @pytest.mark.parametrize("fields", [{"data_aggregator": "NDAB"}, {"data_collector": "NDCB"}])
    def test_nor_the_reverse(self, fields):
        assert codes(change(**fields), timeline(HH)) == {"39"}

    def test_claiming_the_right_type_does_not_help(self):
        assert codes(change(kind="N", data_aggregator="HDAB")) == {"5", "39"}

    def test_an_agent_with_both_roles_must_be_sent_with_the_right_type(self):
        assert codes(change(kind="N", data_aggregator="BOTH")) == set()
        assert codes(change(kind="H", data_aggregator="BOTH")) == {"39"}


@pytest.mark.requirement("VAL-15")
class TestConsumptionSet:
    def test_codes_that_are_valid_alone_must_be_valid_together(self):
        assert codes(change(profile_class="2")) == {"15"}
        assert codes(change(ssc="0151")) == {"15"}
        assert codes(change(profile_class="2", ssc="0151")) == set()

    def test_the_pair_must_be_valid_in_this_gsp_group_on_that_day(self):
        mdd = factories.market(rows={(CONSUMPTION, "_H 02 0151"): [(JULY, date.max)]})
        pair = {"profile_class": "2", "ssc": "0151"}

        assert codes(change(**pair), mdd=mdd) == {"15"}
        assert codes(change(JULY, **pair), mdd=mdd) == set()

    def test_a_later_change_of_gsp_group_counts(self):
        mdd = factories.market(rows={(CONSUMPTION, "_C 02 0151"): []})
        point = with_value(timeline(), "gsp_group", "_C", JULY)

        assert codes(change(profile_class="2", ssc="0151"), point, mdd=mdd) == {"15"}


@pytest.mark.requirement("VAL-16")
class TestUnmetered:
    def test_class_b_needs_an_unmetered_supplies_operator(self):
        assert codes(change(measurement_class="B")) == {"9"}
        assert codes(change(measurement_class="B", meter_operator="MADM")) == {"9"}
        assert codes(change(measurement_class="B", meter_operator="UMSO")) == set()

    def test_class_d_needs_a_meter_administrator(self):
        to_d = {"kind": "H", "measurement_class": "D"}

        assert codes(change(**to_d, meter_operator="UMSO"), timeline(HH)) == {"9"}
        assert codes(change(**to_d, meter_operator="MADM"), timeline(HH)) == set()

    def test_a_metered_class_needs_a_meter_operator(self):
        assert codes(change(meter_operator="UMSO")) == {"9"}

    def test_an_unmetered_point_cannot_take_a_metered_class(self):
        items = NHH | {"measurement_class": "B", "meter_operator": "UMSO"}
        sent = change(measurement_class="A", meter_operator="MOPA")

        assert codes(sent, timeline(items, details={"metered": "N"})) == {"13"}
        assert codes(sent, timeline(items, details={"metered": "Y"})) == set()


@pytest.mark.requirement("VAL-17")
def test_the_meter_operators_type_suits_the_class():
    assert codes(change(kind="H", meter_operator="MOPB")) == {"39"}
    assert codes(change(kind="N", meter_operator="MOPB"), timeline(HH)) == {"39"}
    assert codes(change(kind="H", meter_operator="MOPB"), timeline(HH)) == set()


@pytest.mark.requirement("VAL-18")
class TestTheWholeRecord:
    @pytest.mark.parametrize("forgotten", factories.AGENTS)
    def test_a_change_of_class_must_bring_its_agents(self, forgotten):
        assert codes(change(kind="H", **without(TO_HH, forgotten))) == {"39"}

    def test_with_them_it_is_accepted(self):
        assert codes(change(kind="H", **TO_HH)) == set()

    def test_agents_dated_a_day_later_leave_a_day_that_is_wrong(self):
        assert codes(change(kind="H", **TO_HH, data_collector_from=date(2026, 6, 16))) == {"39"}

    @pytest.mark.parametrize(
        ("name", "value", "reason"), [("data_collector", "NDCB", "39"), ("ssc", "0393", "31")]
    )
    def test_a_change_must_suit_values_already_dated_later(self, name, value, reason):
        point = with_value(timeline(), name, value, JULY)

        assert codes(change(kind="H", **TO_HH), point) == {reason}

    def test_a_profile_must_suit_a_later_ssc(self):
        point = with_value(timeline(), "ssc", "0393", JULY)

        assert codes(change(profile_class="2", ssc="0151"), point) == {"15"}

    def test_a_fault_among_other_items_rejects_nothing(self):
        point = timeline(NHH | {"ssc": "0151", "data_aggregator": "HDAA"})

        assert codes(change(meter_operator="MOPB"), point) == set()

    def test_an_expired_agent_does_not_stop_a_class_that_gives_it_the_same_job(self):
        point = timeline(HH | {"data_collector": "GONE"})

        assert "GONE" in warnings(change(measurement_class="E", mtc="845"), point)["SUP-307"]


@pytest.mark.requirement("VAL-19")
class TestEnergising:
    @pytest.mark.parametrize("missing", TO_NHH)
    def test_each_of_the_suppliers_items_is_needed(self, missing):
        point = timeline(without(TO_NHH, missing))

        assert codes(change(energisation_status="E"), point) == {"33"}
        assert codes(change(energisation_status="D"), point) == {"33"}

    def test_so_is_the_llfc(self):
        assert codes(change(energisation_status="E"), timeline(TO_NHH, llfc=None)) == {"34"}

    @pytest.mark.parametrize(("items", "kind"), [(NHH, "N"), (HH, "H")])
    def test_items_in_the_same_instruction_count(self, items, kind):
        after = factories.decision(change(kind=kind, **items), timeline({})).after

        assert (after.status_on(SSD), after.status_on(TODAY)) == ("Registered", "Traded")

    def test_an_item_that_starts_later_does_not(self):
        assert codes(change(**NHH, mtc_from=JULY), timeline({})) == {"33"}

    @pytest.mark.parametrize("name", TO_NHH)
    def test_until_then_items_may_come_one_at_a_time(self, name):
        assert codes(change(**{name: NHH[name]}), timeline({})) == set()


def test_staff_and_the_sender_hear_when_no_aggregator_can_be_told():
    point = timeline(without(NHH, "data_collector"))

    decision = factories.decision(change(data_aggregator="NDAB"), point)

    assert (
        "No aggregator is told of 2026-06-15 until the point has: Data Collector" in decision.alert
    )
    assert "D0209" not in {message.flow for message in decision.messages}
