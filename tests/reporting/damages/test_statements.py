from datetime import date

import pytest
from django.core.management import CommandError
from django.db import DatabaseError, connection, transaction
from django.test.utils import CaptureQueriesContext

from reporting.models import Report, Statement
from tests.factories import mpan
from tests.registration.life import event, from_css
from tests.reporting import lateness
from tests.reporting.lateness import at, cases, drop, excuse, for_suppliers, report, setting

SHARES = {"ALFA": "0.00", "BRVO": "3500.00", "CHRL": "1750.00"}


@pytest.fixture
def late(service):
    lateness.open_market(service)
    lateness.outage(service)
    return service


@pytest.fixture
def issued(late):
    at(late, "07-01 09:00")
    late.run("damages", "issue", "2026Q2")
    return late


def said(found):
    """All but the stamp, which is new each time."""
    return {name: value for name, value in found.items() if name not in ("stamp", "report")}


@pytest.mark.requirement("DMG-08", "DMG-09", "DMG-11")
def test_a_quarter_with_an_outage_from_inbound_files_to_a_statement_that_stands(late):
    assert lateness.levels(late) == {"06-15": (3, 3), "06-16": (2, 2), "06-17": (1, 1)}
    assert report(late)["provisional"]
    with pytest.raises(CommandError, match="last receipt day is open until 30 Jun 2026, 18:00"):
        late.run("damages", "issue", "2026Q2")

    drop(for_suppliers(), "06-30 17:00")
    at(late, "06-30 19:00")
    with pytest.raises(CommandError, match="output of 30 Jun 2026 is unfinished"):
        late.run("damages", "issue", "2026Q2")
    late.work()
    assert cases("statement for 2026Q2 can be issued")

    late.run("damages", "issue", "2026Q2")
    statement = report(late)

    assert not cases("can be issued")
    assert (statement["suppliers_total"], statement["bscco_total"]) == ("5250.00", "250.00")
    assert (statement["shares"], statement["provisional"]) == (SHARES, False)
    assert [
        (one["receipt_day"][5:], one["deadline"], one["miss"], one["allowed"], one["amount"])
        for one in statement["missed_for_suppliers"]
    ] == [
        ("06-15", "first", 1, 5, "0.00"),
        ("06-15", "second", 1, 1, "0.00"),
        ("06-15", "third", 1, 0, "5000.00"),
        ("06-16", "first", 2, 5, "0.00"),
        ("06-16", "second", 2, 1, "250.00"),
        ("06-17", "first", 3, 5, "0.00"),
    ]
    assert list(statement["apportionment"][1].values()) == ["BRVO", 0, 1, 1, 2, 2, "3500.00"]
    assert Report.objects.filter(kind="damages", format="pdf", standing="Issued").count() == 1

    at(late, "07-08 09:00")
    [switch] = from_css(late, event("secured", "CHRL", date(2026, 6, 10), mpxn=mpan(4)))
    late.work()

    assert switch["accepted"]
    assert said(report(late)) == said(statement)
    assert not cases("no longer match")
    with pytest.raises(CommandError, match="Nothing differs"):
        late.run("damages", "revise", "2026Q2", "--reason", "A late switch")
    differences = late.run("damages", "check", "2026Q2", "--recount").out
    assert "Share of CHRL: was £1,750.00, now £2,625.00." in differences

    late.run("damages", "revise", "2026Q2", "--reason", "A late switch", "--recount")

    assert report(late)["shares"] == {"ALFA": "0.00", "BRVO": "2625.00", "CHRL": "2625.00"}


@pytest.mark.requirement("DMG-11")
class TestAnIssuedStatement:
    def test_is_frozen_and_never_counts_the_register_again(self, issued):
        with CaptureQueriesContext(connection) as queries:
            report(issued)
            issued.run("damages", "check", "2026Q2")

        assert not [one for one in queries if "register_era" in one["sql"]]
        with pytest.raises(CommandError, match="already issued"):
            issued.run("damages", "issue", "2026Q2")
        with pytest.raises(DatabaseError), transaction.atomic():
            Statement.objects.update(suppliers_gbp=0)

    def test_changes_only_by_a_revision_which_staff_are_prompted_to_make(self, issued):
        excuse(issued, "06-16")
        issued.work()

        assert report(issued)["suppliers_total"] == "5250.00"
        [case] = cases("no longer match")
        assert "Owed to suppliers: was £5,250.00, now £5,000.00." in case.detail
        with pytest.raises(CommandError, match="Give the reason"):
            issued.run("damages", "revise", "2026Q2", "--reason", " ")

        issued.run("damages", "revise", "2026Q2", "--reason", "BRVO agreed")
        revised = report(issued)

        assert (revised["revision"], revised["suppliers_total"]) == (1, "5000.00")
        assert revised["shares"] == {"ALFA": "0.00", "BRVO": "3333.33", "CHRL": "1666.67"}
        assert "2026-06-16, suppliers, deadline 2: was missed at £250.00" in str(revised)
        assert not cases("no longer match")
        listed = issued.run("damages", "list").rows
        assert [one["suppliers_gbp"] for one in listed] == ["5250.00", "5000.00"]

    def test_may_be_issued_with_a_day_that_is_past_its_third_deadline(self, late):
        drop(for_suppliers(), "06-26 11:00")
        at(late, "07-01 06:00:00")
        assert report(late)["provisional"]

        at(late, "07-01 06:00:01")
        assert "£10,250.00 for suppliers" in late.run("damages", "issue", "2026Q2").out


def test_a_supplier_sees_its_own_figures_and_no_others(issued):
    excuse(issued, "06-17")
    issued.run("damages", "revise", "2026Q2", "--reason", "BRVO agreed")

    own = report(issued, "damages", "2026Q2", "--supplier", "CHRL")

    assert (own["shares"], own["total_gains"]) == ({"CHRL": "1750.00"}, 3)
    assert own["suppliers_total"] == "5250.00"
    for other in "ALFA", "BRVO", "3500", "3,500", "bscco", "BSCCo":
        assert other not in str(own)
    assert Report.objects.latest("id").recipient == "CHRL:X"
    with pytest.raises(CommandError, match="ZZZZ is not a supplier here"):
        report(issued, "damages", "2026Q2", "--supplier", "ZZZZ")


def test_the_current_quarter_uses_only_the_count_dates_that_have_come(late):
    at(late, "07-15 09:00")

    found = report(late, "damages", "2026Q3")

    assert found["count_dates"] == ["2026-06-15", "2026-07-15"]
    assert "Still to come: 15 Aug 2026, 15 Sep 2026." in str(found)


@pytest.mark.requirement("DMG-06", "DMG-12")
def test_the_cap_takes_an_earlier_quarter_as_it_was_issued(late):
    setting(late, "supplier_cap_gbp", "£7,000")
    drop(for_suppliers(), "06-29 11:00")
    at(late, "07-03 09:00")
    late.work()
    assert report(late, "damages", "2026Q3")["suppliers_total"] == "1750.00"

    late.run("damages", "issue", "2026Q2")
    excuse(late, "06-15")
    assert report(late, "damages", "2026Q3")["suppliers_total"] == "1750.00"

    late.run("damages", "revise", "2026Q2", "--reason", "The flood")
    assert report(late, "damages", "2026Q3")["suppliers_total"] == "5000.00"


@pytest.mark.requirement("DMG-12")
def test_a_day_takes_the_rates_and_allowances_then_in_force(late):
    setting(late, "supplier_third_rate_gbp", "9000", "2026-06-16")
    setting(late, "supplier_second_rate_gbp", "300.50", "2026-06-16")
    setting(late, "supplier_first_allowance", "2", "2026-06-17")

    found = report(late)

    assert found["suppliers_total"] == "5500.50"
    rates = [one for one in found["settings"] if one["setting"] == "supplier_second_rate_gbp"]
    assert [one["value"] for one in rates] == ["£250.00", "£300.50"]


@pytest.mark.parametrize("value", ["-1", "1.234", "NaN", "1e3", "1,00", "9" * 10, "", "٣"])
def test_a_rate_must_be_pounds_and_pence(bare, value):
    with pytest.raises(CommandError, match="not an amount in pounds"):
        setting(bare, "bscco_rate_gbp", value)


def test_an_amount_that_nobody_gained_is_owed_until_a_manager_settles_it(service):
    service.import_rows()
    drop(for_suppliers(), "06-15 09:00")
    at(service, "07-01 09:00")
    service.work()
    with pytest.raises(CommandError, match="No statement has been issued"):
        service.run("damages", "settle", "2026Q2", "--reason", "Too soon")
    service.run("damages", "issue", "2026Q2")

    assert (report(service)["unallocated"], report(service)["shares"]) == (
        "5000.00",
        {"ALFA": "0.00"},
    )
    assert cases("need settling")

    service.run("damages", "settle", "2026Q2", "--reason", "Paid to BSCCo, as the Panel said")

    assert "Paid to BSCCo, as the Panel said" in str(report(service))
    assert not cases("need settling")
    with pytest.raises(CommandError, match="nothing to settle"):
        service.run("damages", "settle", "2026Q2", "--reason", "Again")

    excuse(service, "06-15")
    service.run("damages", "revise", "2026Q2", "--reason", "The flood")
    assert "£5,000.00 too much has been settled" in cases("need settling")[0].detail
