"""ALFA has supplied the point since 1 January 2026, and today is 15 June."""

from dataclasses import replace
from datetime import date

import pytest

from smrs.register.timeline import Registration
from tests import factories
from tests.factories import HH, NHH, SSD, TODAY, change, timeline, with_switch, with_value

JULY, AUGUST, SEPTEMBER, OCTOBER = (date(2026, month, 1) for month in (7, 8, 9, 10))
SWITCHING = with_switch(timeline(), AUGUST)
TO_HH = {name: value for name, value in HH.items() if name != "energisation_status"}
TO_NHH = {name: value for name, value in NHH.items() if name != "energisation_status"}
CARRIED = "carried"


def accepted(one, point=None, sender="ALFA", change_id=2):
    decision = factories.decision(one, point, sender=sender, change_id=change_id)
    assert decision.after, decision.findings.reasons
    return decision.after


def by_brvo(point, on=AUGUST, kind="N", **fields):
    return accepted(change(on, kind, ssd=AUGUST, **fields), point, "BRVO", change_id=3)


def history(point, name):
    return [(one.start, one.value, *[CARRIED] * one.carried) for one in point.values.get(name, ())]


def record(point, day):
    """The supplier's items."""
    era = point.era_on(day)
    return {name: era.value(name) for name in NHH if era.value(name)}


class TestBecomingHalfHourly:
    def test_ends_the_profile_class_and_ssc_that_day(self):
        after = accepted(change(JULY, "H", **TO_HH))

        assert history(after, "profile_class") == [(SSD, "01"), (JULY, None)]
        assert history(after, "ssc") == [(SSD, "0393"), (JULY, None)]
        assert (record(after, date(2026, 6, 30)), record(after, JULY)) == (NHH, HH)

    def test_takes_profile_class_00_as_blank(self):
        assert accepted(change(JULY, "H", profile_class="00", **TO_HH)) == accepted(
            change(JULY, "H", **TO_HH)
        )

    def test_from_the_start_of_supply_leaves_no_trace_of_them(self):
        after = accepted(change(SSD, "H", **TO_HH))

        assert after.values.keys().isdisjoint({"profile_class", "ssc"})

    def test_again_has_nothing_to_end(self):
        after = accepted(change(JULY, measurement_class="E"), timeline(HH))

        assert after.values.keys().isdisjoint({"profile_class", "ssc"})

    def test_earlier_than_first_planned_ends_them_only_once(self):
        after = accepted(change(JULY, "H", **TO_HH), accepted(change(AUGUST, "H", **TO_HH)))

        assert history(after, "ssc") == [(SSD, "0393"), (JULY, None)]

    def test_and_going_back_starts_them_afresh(self):
        after = accepted(change(AUGUST, **TO_NHH), accepted(change(JULY, "H", **TO_HH)))

        assert history(after, "ssc") == [(SSD, "0393"), (JULY, None), (AUGUST, "0393")]


class TestSettingAValue:
    def test_on_the_day_of_another_corrects_it(self):
        assert history(accepted(change(SSD, mtc="044")), "mtc") == [(SSD, "044")]

    def test_keeps_those_dated_later(self):
        after = accepted(change(mtc="044"), with_value(timeline(), "mtc", "845", JULY))

        assert history(after, "mtc") == [(SSD, "801"), (TODAY, "044"), (JULY, "845")]

    @pytest.mark.requirement("OPS-04")
    def test_that_is_already_held_leaves_it_with_the_change_that_first_set_it(self):
        after = accepted(change(SSD, mtc="801", energisation_status="D"), change_id=7)

        assert after.values["mtc"][0].set_by == 1
        assert after.values["energisation_status"][0].set_by == 7


class TestAnOutgoingSuppliersChange:
    def test_flows_through_to_the_next_supplier(self):
        after = accepted(change(mtc="044"), SWITCHING)

        assert history(after, "mtc") == [(SSD, "801"), (TODAY, "044"), (AUGUST, "044", CARRIED)]

    def test_flows_on_to_the_supplier_after_that(self):
        after = accepted(change(mtc="044"), with_switch(SWITCHING, OCTOBER, "CHRL"))

        assert history(after, "mtc")[2:] == [(AUGUST, "044", CARRIED), (OCTOBER, "044", CARRIED)]

    def test_flows_through_with_an_item_that_was_blank(self):
        after = accepted(change(smso="SMSO"), SWITCHING)

        assert history(after, "smso") == [(TODAY, "SMSO"), (AUGUST, "SMSO", CARRIED)]

    def test_to_half_hourly_flows_through_whole(self):
        after = accepted(change(JULY, "H", **TO_HH), SWITCHING)

        assert record(after, AUGUST) == HH
        assert history(after, "ssc") == [(SSD, "0393"), (JULY, None)]

    def test_lasts_until_the_next_suppliers_own_later_value(self):
        after = accepted(change(mtc="044"), by_brvo(SWITCHING, SEPTEMBER, mtc="845"))

        assert history(after, "mtc")[2:] == [(AUGUST, "044", CARRIED), (SEPTEMBER, "845")]

    @pytest.mark.parametrize("theirs", ["845", "801"])
    def test_stops_at_an_item_that_the_next_supplier_has_set_or_confirmed(self, theirs):
        after = accepted(change(mtc="044", data_collector="NDCB"), by_brvo(SWITCHING, mtc=theirs))

        assert record(after, AUGUST) == NHH | {"mtc": theirs, "data_collector": "NDCB"}

    def test_stops_if_a_later_value_of_its_own_is_the_one_handed_over(self):
        point = with_switch(with_value(timeline(), "mtc", "845", JULY), AUGUST)

        assert history(accepted(change(mtc="044"), point), "mtc")[-1] == (AUGUST, "845", CARRIED)

    def test_stops_at_a_gap_between_registrations(self):
        ours, theirs = SWITCHING.registrations
        point = replace(SWITCHING, registrations=(ours._replace(end=JULY), theirs))

        assert record(accepted(change(mtc="044"), point), AUGUST) == NHH

    def test_does_not_split_a_profile_class_and_ssc(self):
        point = by_brvo(SWITCHING, profile_class="03")

        after = accepted(change(profile_class="02", ssc="0151"), point)

        assert record(after, AUGUST) == NHH | {"profile_class": "03"}

    def test_does_not_put_a_half_hourly_class_with_the_next_suppliers_own_agent(self):
        point = by_brvo(SWITCHING, data_aggregator="NDAB")

        after = accepted(change(kind="H", energisation_status="D", **TO_HH), point)

        assert record(after, AUGUST) == NHH | {
            "data_aggregator": "NDAB",
            "energisation_status": "D",
        }

    def test_does_not_put_an_unmetered_class_with_the_next_suppliers_meter_operator(self):
        point = by_brvo(SWITCHING, meter_operator="MOPB")

        after = accepted(change(measurement_class="B", meter_operator="UMSO", mtc="502"), point)

        assert record(after, AUGUST) == NHH | {"meter_operator": "MOPB", "mtc": "502"}

    def test_does_not_give_a_profile_to_a_next_supplier_that_is_half_hourly(self):
        point = by_brvo(SWITCHING, kind="H", **TO_HH)

        assert record(accepted(change(profile_class="02", ssc="0151"), point), AUGUST) == HH


class TestAnOutgoingSupplierThatCompletesItsRecordLate:
    BLANK = replace(
        timeline({}),
        registrations=(Registration(SSD, "ALFA", AUGUST), Registration(AUGUST, "BRVO")),
    )

    def test_hands_all_of_it_on(self):
        assert record(accepted(change(**NHH), self.BLANK), AUGUST) == NHH

    def test_fills_the_blanks_in_a_record_of_the_same_kind(self):
        point = by_brvo(self.BLANK, measurement_class="A", data_collector="NDCB")

        assert record(accepted(change(**NHH), point), AUGUST) == NHH | {"data_collector": "NDCB"}

    def test_does_not_energise_a_record_that_is_still_incomplete(self):
        staged = {"measurement_class": "C", "data_aggregator": "HDAA"}
        point = by_brvo(self.BLANK, kind="H", **staged)

        assert record(accepted(change(**NHH), point), AUGUST) == staged

    def test_does_not_put_its_class_with_an_agent_staged_before_any_class(self):
        point = by_brvo(self.BLANK, kind="H", data_aggregator="HDAA")

        assert record(accepted(change(**NHH), point), AUGUST) == {"data_aggregator": "HDAA"}

    def test_does_not_run_a_profile_on_into_later_half_hourly_days(self):
        point = by_brvo(by_brvo(self.BLANK, measurement_class="A"), SEPTEMBER, "H", **HH)

        assert record(accepted(change(**NHH), point), SEPTEMBER) == HH
