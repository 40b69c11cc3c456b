from datetime import date

import pytest
from django.core.management import CommandError

from smrs.core import queries
from smrs.core.models import Setting


def values(service, *options):
    return {row["name"]: row["value"] for row in service.run("settings", "list", *options).rows}


def change(service, name, value, *options, reason="Agreed"):
    service.run("settings", "set", name, value, "--reason", reason, *options)


def test_the_defaults_are_the_readings(bare):
    readings = {
        "date_before_supply_start": "move",
        "profile_on_half_hourly": "reject",
        "unknown_mtc": "warn",
        "final_reconciliation_months": "14",
        "near_final_reconciliation": "warn",
        "earlier_aggregator_months": "24",
        "d0213": "send",
        "missing_mdd_table": "hold-if-live",
        "waived_mdd_tables": "",
    }

    assert readings.items() <= values(bare).items()


def test_a_value_holds_from_its_day_until_the_next_whatever_order_they_were_set_in(bare):
    change(bare, "final_reconciliation_months", "4", "--from", "2027-01-01")
    change(bare, "final_reconciliation_months", "7")

    days = "2026-06-14", "2026-06-15", "2026-12-31", "2027-01-01"
    months = [values(bare, "--on", day)["final_reconciliation_months"] for day in days]

    assert months == ["14", "7", "7", "4"]


def test_a_second_value_for_a_day_replaces_the_first_which_stays_in_history(bare):
    change(bare, "unknown_mtc", "reject", reason="First")
    change(bare, "unknown_mtc", "warn", reason="Second")

    assert values(bare)["unknown_mtc"] == "warn"
    history = Setting.history.order_by("history_id").values_list("value", "history_change_reason")
    assert list(history) == [("reject", "First"), ("warn", "Second")]


def test_a_list_is_written_with_commas(bare):
    change(bare, "waived_mdd_tables", "GSP_Group, Profile_Class")

    assert queries.options_on(date(2026, 6, 15)).waived_mdd_tables == ("GSP_Group", "Profile_Class")


@pytest.mark.parametrize(
    ("name", "value", "reason", "cause"),
    [
        ("unknown_mtc", "ignore", "Agreed", "is not one of warn, reject"),
        ("final_reconciliation_months", "0", "Agreed", "from 1 to 120"),
        ("final_reconciliation_months", "1.5", "Agreed", "from 1 to 120"),
        ("unknown", "1", "Agreed", "invalid choice"),
        ("unknown_mtc", "reject", "", "reason: This field cannot be blank"),
    ],
)
def test_a_bad_setting_is_refused(bare, name, value, reason, cause):
    with pytest.raises(CommandError, match=cause):
        change(bare, name, value, reason=reason)

    assert not Setting.objects.exists()
