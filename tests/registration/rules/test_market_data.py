from datetime import date

import pytest

from tests import factories
from tests.factories import SSD, change, timeline
from tests.registration.rules.verdicts import codes, warnings

ROLES = "Market_Participant_Role"
CONSUMPTION = "Average_Fraction_Of_Yearly_Consumption_Set"


@pytest.mark.requirement("VAL-11")
class TestCodes:
    @pytest.mark.parametrize(
        ("fields", "expected"),
        [
            ({"energisation_status": "X"}, {"17"}),
            ({"energisation_status": "d"}, {"17"}),
            ({"measurement_class": "Q"}, {"13"}),
            ({"profile_class": "9"}, {"36", "15"}),
            ({"profile_class": "0"}, {"36", "15"}),
            ({"ssc": "9999"}, {"37", "15"}),
            ({"data_aggregator": "ZZZZ"}, {"5"}),
            ({"data_aggregator": "NDCB"}, {"5"}),
            ({"data_collector": "GONE"}, {"7"}),
            ({"meter_operator": "GONE"}, {"9"}),
            ({"smso": "MOPA"}, {"50"}),
        ],
    )
    def test_an_unknown_code_is_rejected(self, fields, expected):
        assert codes(change(**fields)) == expected

    @pytest.mark.parametrize(
        ("fields", "row", "reason"),
        [
            ({"data_aggregator": "NDAB"}, (ROLES, "NDAB B"), "5"),
            ({"data_collector": "NDCB"}, (ROLES, "NDCB D"), "7"),
            ({"meter_operator": "MOPB"}, (ROLES, "MOPB M"), "9"),
            ({"profile_class": "3"}, ("Profile_Class", "03"), "36"),
            ({"ssc": "0393"}, ("Standard_Settlement_Configuration", "0393"), "37"),
        ],
    )
    @pytest.mark.parametrize(("day", "is_valid"), [(8, False), (9, True), (10, True), (11, False)])
    def test_a_code_is_judged_on_its_effective_date(self, fields, row, reason, day, is_valid):
        mdd = factories.market(rows={row: [(date(2026, 6, 9), date(2026, 6, 10))]})

        assert codes(change(date(2026, 6, day), **fields), mdd=mdd) == (
            set() if is_valid else {reason}
        )


class TestMtc:
    def test_one_that_mdd_lacks_is_accepted_with_a_warning(self):
        assert "MTC 999" in warnings(change(mtc="999"))["SUP-411"]
        assert "Meter Timeswitch Code 999" in warnings(change(mtc="999"))["SUP-305"]

    def test_a_setting_rejects_it(self):
        assert codes(change(mtc="999"), unknown_mtc="reject") == {"11"}

    def test_a_listed_pair_brings_no_warning(self):
        assert warnings(change(mtc="44", profile_class="2", ssc="0151")) == {}


def test_an_unfamiliar_ihd_status_is_accepted_with_a_warning():
    assert list(warnings(change(ihd_status="Z"))) == ["SUP-306"]


@pytest.mark.requirement("VAL-18")
def test_a_stale_code_elsewhere_is_only_a_warning():
    point = timeline(factories.NHH | {"data_collector": "GONE"})

    assert "GONE" in warnings(change(meter_operator="MOPB"), point)["SUP-307"]


@pytest.mark.requirement("VAL-12")
@pytest.mark.parametrize("items", [factories.NHH, factories.HH])
def test_an_llfc_must_be_this_distributors_own(items):
    mdd = factories.market(rows={("Line_Loss_Factor_Class", "ELSE 1E1"): [(SSD, date.max)]})

    found = warnings(change(energisation_status="D"), timeline(items, llfc="1E1"), mdd=mdd)

    assert "1E1 for DEMO" in found["SUP-307"]


class TestMissingTable:
    """Reading A60."""

    sent = change(profile_class="2")  # Not valid with SSC 0393, if the table were there to say.
    mdd = factories.market(without=[CONSUMPTION])

    def test_a_sandbox_accepts_and_records_the_check_as_not_made(self):
        decision = factories.decision(self.sent, mdd=self.mdd)

        assert decision.verdict == "accepted"
        assert [(one.rule, one.table) for one in decision.findings.not_checked] == [
            ("SUP-404", CONSUMPTION)
        ]

    @pytest.mark.parametrize(
        ("surroundings", "verdict"),
        [
            ({"is_sandbox": False}, "held"),
            ({"missing_mdd_table": "hold"}, "held"),
            ({"is_sandbox": False, "missing_mdd_table": "skip"}, "accepted"),
            ({"is_sandbox": False, "waived_mdd_tables": (CONSUMPTION,)}, "accepted"),
            ({"is_sandbox": False, "waived_mdd_tables": ("GSP_Group",)}, "held"),
        ],
    )
    def test_a_live_installation_holds_until_a_manager_says(self, surroundings, verdict):
        assert factories.decision(self.sent, mdd=self.mdd, **surroundings).verdict == verdict

    def test_an_instruction_that_fails_anyway_is_not_held(self):
        assert codes(self.sent | change(data_collector="GONE"), mdd=self.mdd, is_sandbox=False) == {
            "7"
        }

    def test_a_check_that_could_only_warn_holds_nothing(self):
        mdd = factories.market(without=["MTC_in_PES_Area"])

        assert codes(change(mtc="801"), mdd=mdd, is_sandbox=False) == set()
