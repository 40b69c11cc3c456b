from dataclasses import replace
from datetime import date, timedelta

import pytest

from tests import factories
from tests.factories import SSD, change, timeline, with_switch, with_value
from tests.registration.rules.verdicts import codes, warnings

MAY, JULY = date(2026, 5, 1), date(2026, 7, 1)


def collectors(point):
    return [(one.start, one.value) for one in point.values["data_collector"]]


@pytest.mark.requirement("VAL-07")
class TestDateBeforeSupplyStart:
    sent = change(date(2025, 12, 1), data_collector="NDCB")

    def test_becomes_the_supply_start_date_and_says_so(self):
        assert collectors(factories.decision(self.sent).after) == [(SSD, "NDCB")]
        assert "2026-01-01" in warnings(self.sent)["SUP-501"]

    def test_a_future_suppliers_never_touches_the_current_ones_days(self):
        point = with_switch(timeline(), JULY)

        decision = factories.decision(change(ssd=JULY, data_collector="NDCB"), point, sender="BRVO")

        assert collectors(decision.after) == [(SSD, "NDCA"), (JULY, "NDCB")]

    def test_a_setting_rejects_it(self):
        assert codes(self.sent, date_before_supply_start="reject") == {"8"}


@pytest.mark.requirement("VAL-24")
class TestBackDating:
    point = with_value(timeline(), "data_collector", "NDCB", MAY)

    def test_before_the_value_in_force_needs_a_manual_amendment(self):
        sent = change(date(2026, 4, 30), data_collector="BOTH")

        [reason] = factories.decision(sent, self.point).findings.reasons

        assert reason.code == "8"
        assert "manual amendment" in reason.message

    def test_the_same_date_is_a_correction(self):
        after = factories.decision(change(MAY, data_collector="BOTH"), self.point).after

        assert collectors(after) == [(SSD, "NDCA"), (MAY, "BOTH")]

    def test_each_item_has_its_own_limit(self):
        assert codes(change(date(2026, 4, 30), meter_operator="MOPB"), self.point) == set()

    def test_a_future_value_is_no_limit_and_stays(self):
        point = with_value(timeline(), "data_collector", "NDCB", JULY)

        after = factories.decision(change(MAY, data_collector="BOTH"), point).after

        assert collectors(after) == [(SSD, "NDCA"), (MAY, "BOTH"), (JULY, "NDCB")]

    def test_a_value_that_starts_today_is_in_force(self):
        point = with_value(timeline(), "data_collector", "NDCB", factories.TODAY)

        assert codes(change(MAY, data_collector="BOTH"), point) == {"8"}

    def test_an_old_supplier_is_limited_only_by_its_own_registration(self):
        assert (
            codes(change(date(2026, 4, 1), data_collector="NDCB"), with_switch(timeline(), MAY))
            == set()
        )


@pytest.mark.requirement("VAL-23")
class TestFinalReconciliation:
    """For 15 April 2025 it runs on Monday 15 June 2026. Five Working Days before is the 8th."""

    point = timeline(ssd=date(2025, 1, 1))
    sent = change(date(2025, 4, 15), ssd=date(2025, 1, 1), energisation_status="D")

    @pytest.mark.parametrize(("day", "is_near"), [(7, False), (8, True), (14, True)])
    def test_a_change_is_accepted_up_to_the_day_before(self, day, is_near):
        found = warnings(self.sent, self.point, today=date(2026, 6, day))

        assert ("SUP-504" in found) is is_near

    def test_from_the_day_of_the_run_it_needs_a_manual_amendment(self):
        [reason] = factories.decision(self.sent, self.point).findings.reasons

        assert reason.code == "18"
        assert "manual amendment" in reason.message

    @pytest.mark.parametrize(("day", "expected"), [(7, set()), (8, {"18"})])
    def test_a_setting_rejects_in_the_last_five_working_days(self, day, expected):
        surroundings = {"today": date(2026, 6, day), "near_final_reconciliation": "reject"}

        assert codes(self.sent, self.point, **surroundings) == expected

    def test_the_months_are_a_setting(self):
        assert codes(self.sent, self.point, final_reconciliation_months=15) == set()


@pytest.mark.requirement("FLOW-17")
@pytest.mark.parametrize(("day", "is_late"), [(8, False), (7, True)])
def test_a_change_more_than_five_working_days_old_is_marked_late(day, is_late):
    assert ("SUP-505" in warnings(change(date(2026, 6, day), energisation_status="D"))) is is_late


def test_what_the_register_already_holds_is_accepted_and_changes_nothing():
    decision = factories.decision(change(SSD, data_collector="NDCA"))

    assert (decision.verdict, decision.after, decision.messages) == ("accepted", None, [])


@pytest.mark.parametrize(("day", "expected"), [(JULY, set()), (date(2026, 6, 30), {"48"})])
def test_a_history_cannot_grow_past_500_eras_but_can_be_corrected(day, expected):
    days = [JULY + timedelta(days=n) for n in range(498)]
    point = timeline()
    statuses = (
        *point.values["energisation_status"],
        *(factories.dated("", "E", one) for one in days),
    )
    point = replace(point, values={**point.values, "energisation_status": statuses})

    assert codes(change(day, energisation_status="D"), point) == expected
