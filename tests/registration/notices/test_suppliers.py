"""ALFA supplies the point until BRVO takes it on 1 August 2026. Today is 15 June."""

from dataclasses import replace
from datetime import date

import pytest

from registration import notices
from tests import factories
from tests.factories import MPAN, change, mpan, timeline, with_switch, with_value

JULY, AUGUST, OCTOBER = date(2026, 7, 1), date(2026, 8, 1), date(2026, 10, 1)
SWITCHING = with_switch(timeline(), AUGUST)

# Typed from the flow's layout: the fields of group 480 between the SSD and the last.
FIELDS = """energisation_status energisation_status_from measurement_class measurement_class_from
    mtc mtc_from profile_class profile_class_from ssc ssc_from
    data_aggregator data_aggregator_type data_aggregator_from
    data_collector data_collector_type data_collector_from
    meter_operator meter_operator_type meter_operator_from smets_version smso smso_from
    ihd_status ihd_status_from dcc_service_flag dcc_service_flag_from""".split()


def advice(ssd="20260801", related="N", **fields):
    assert set(fields) <= set(FIELDS)
    changed = (fields.get(name, "") for name in FIELDS)
    return "|".join(["480", "", "SP24", MPAN, "20260615", ssd, *changed, related])


def d0213s(messages):
    return [(str(one.recipient), *one.records) for one in messages if one.flow == "D0213"]


def told(one, point=SWITCHING, **surroundings):
    decision = factories.decision(one, point, **surroundings)
    assert decision.after, decision.findings.reasons
    return d0213s(decision.messages)


@pytest.mark.requirement("FLOW-19")
class TestALaterSupplier:
    def test_is_told_only_the_item_that_changed(self):
        assert told(change(energisation_status="D")) == [
            ("BRVO:X", f"480||SP24|{MPAN}|20260615|20260801|D|20260615{'|' * 24}|N")
        ]

    def test_is_told_every_item_of_an_instruction_in_one_record(self):
        one = change(
            JULY,
            measurement_class="B",
            mtc="502",
            profile_class="08",
            ssc="0428",
            data_collector="NDCB",
            meter_operator="UMSO",
            smets_version="SMETS2",
            smso="SMSO",
            ihd_status="I",
        )

        assert told(one) == [
            (
                "BRVO:X",
                f"480||SP24|{MPAN}|20260615|20260801|||B|20260701|502|20260701|8|20260701"
                "|0428|20260701||||NDCB|N|20260701|UMSO|N|20260701|SMETS2|SMSO|20260701"
                "|I|20260701|||N",
            )
        ]

    @pytest.mark.requirement("FLOW-20")
    def test_is_told_of_a_change_of_aggregator(self):
        expected = advice(
            data_aggregator="NDAB", data_aggregator_type="N", data_aggregator_from="20260701"
        )

        assert told(change(JULY, data_aggregator="NDAB")) == [("BRVO:X", expected)]

    def test_is_told_even_of_an_item_that_it_has_set_for_itself(self):
        point = factories.decision(
            change(AUGUST, ssd=AUGUST, mtc="845"), SWITCHING, sender="BRVO"
        ).after

        assert told(change(mtc="502"), point, change_id=3) == [
            ("BRVO:X", advice(mtc="502", mtc_from="20260615"))
        ]

    def test_is_told_the_date_used_when_an_early_one_was_moved(self):
        assert told(change(date(2025, 12, 1), mtc="502")) == [
            ("BRVO:X", advice(mtc="502", mtc_from="20260101"))
        ]

    def test_is_told_of_a_late_change_after_its_supply_has_begun(self):
        point = with_switch(timeline(), date(2026, 6, 1))

        assert told(change(date(2026, 5, 1), mtc="502"), point) == [
            ("BRVO:X", advice("20260601", mtc="502", mtc_from="20260501"))
        ]

    def test_is_told_along_with_any_that_follows_it(self):
        assert told(change(mtc="502"), with_switch(SWITCHING, OCTOBER, "CHRL")) == [
            ("BRVO:X", advice("20260801", mtc="502", mtc_from="20260615")),
            ("CHRL:X", advice("20261001", mtc="502", mtc_from="20260615")),
        ]

    def test_has_its_own_change_passed_forward_but_not_back(self):
        point = with_switch(SWITCHING, OCTOBER, "CHRL")

        assert told(change(AUGUST, ssd=AUGUST, mtc="502"), point, sender="BRVO") == [
            ("CHRL:X", advice("20261001", mtc="502", mtc_from="20260801"))
        ]

    def test_has_an_instruction_for_each_new_value_of_one_item(self):
        after = with_value(
            with_value(SWITCHING, "mtc", "502", date(2026, 6, 1)), "mtc", "845", JULY
        )

        assert d0213s(notices.between(SWITCHING, after, factories.context())) == [
            ("BRVO:X", advice(mtc="502", mtc_from="20260601")),
            ("BRVO:X", advice(mtc="845", mtc_from="20260701")),
        ]


class TestRelatedPoints:
    def test_a_secondary_names_its_primary(self):
        point = with_switch(timeline(details={"primary_mpan": mpan(2)}), AUGUST)

        assert told(change(mtc="502"), point) == [
            ("BRVO:X", advice(related="S", mtc="502", mtc_from="20260615"), f"57M|{mpan(2)}|{MPAN}")
        ]

    def test_a_primary_names_each_secondary(self):
        point = replace(SWITCHING, secondaries=(mpan(2), mpan(3)))

        assert told(change(mtc="502"), point) == [
            (
                "BRVO:X",
                advice(related="P", mtc="502", mtc_from="20260615"),
                f"57M|{MPAN}|{mpan(2)}",
                f"57M|{MPAN}|{mpan(3)}",
            )
        ]


class TestNothingIsSent:
    def test_with_no_later_supplier(self):
        assert told(change(mtc="502"), timeline()) == []

    @pytest.mark.parametrize("standing", ["pending", "withdrawn"])
    def test_to_a_supplier_whose_registration_is_not_secured(self, standing):
        later = SWITCHING.registrations[1]._replace(standing=standing)
        point = replace(timeline(), registrations=(*timeline().registrations, later))

        assert told(change(mtc="502"), point) == []

    def test_to_a_supplier_that_starts_under_mhhs(self):
        point = with_switch(timeline(details={"mhhs_from": AUGUST}), AUGUST)

        assert told(change(mtc="502"), point) == []

    def test_if_the_operator_withholds_the_flow_though_aggregators_still_hear(self):
        decision = factories.decision(change(energisation_status="D"), SWITCHING, d0213="withhold")

        assert [message.flow for message in decision.messages] == ["D0209"]
