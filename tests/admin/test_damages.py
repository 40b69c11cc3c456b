import uuid

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from reporting.models import Relief, Settlement, Statement
from tests.admin.pages import parse, url
from tests.reporting import lateness
from tests.reporting.lateness import at, cases


@pytest.fixture
def late(service):
    lateness.open_market(service)
    lateness.outage(service)
    return service


def form(**values):
    return {"token": uuid.uuid4(), **values}


@pytest.mark.requirement("SLA-13")
def test_today_and_the_quarters_page_show_where_things_stand(late, staff):
    lateness.drop(lateness.for_suppliers(), "06-18 08:00")
    reader = staff("view_exposure")

    today = reader.open("index").part("exposure-DEMO").text
    page = reader.open("service-levels")

    for shown in "Suppliers Level 1", "suppliers 2 of 5", "£5,500.00", "1 inbound file to process":
        assert shown in today
    assert page.part("days").rows[-1][:4] == ["Mon 15 Jun", "1", "1", "Level 3 18 Jun, 09:00"]
    assert page.part("unfinished").rows[0][-1] == "19 Jun 2026, 06:00"
    assert not staff("view_case").open("index").part("exposure-DEMO")


@pytest.mark.parametrize("name", ["service-levels", "damages"])
def test_a_bad_choice_gets_a_message_and_no_figures(bare, boss, name):
    for choice in "2026Q3", "2026Q1", "\0", "9" * 30:
        for parameter in "quarter", "distributor":
            page = boss.open(name, **{parameter: choice})
            assert page.part("refusal")
            assert "£" not in page.text


def test_a_manager_issues_and_revises_a_statement(late, boss):
    assert "open until 30 Jun 2026" in boss.open("damages").part("provisional").text
    refused = boss.post("reporting_statement_issue", data=form(quarter="2026Q2"))
    assert "still provisional" in parse(refused).part("refusal").text

    at(late, "07-01 09:00")
    assert "Issue the statement" in boss.open("damages", quarter="2026Q2").links
    sent = form(quarter="2026Q2")
    for _ in range(2):
        boss.post("reporting_statement_issue", data=sent)
    first = Statement.objects.get()
    assert first.issued_by == "boss"

    lateness.excuse(late, "06-16")
    page = boss.open("damages", quarter="2026Q2")
    assert "was £5,250.00, now £5,000.00" in page.part("drift").text
    assert page.part("shares").rows[1] == ["BRVO", "0", "1", "1", "2", "2", "£3,500.00"]
    own = boss.follow(page.part("shares").links["BRVO"])
    assert own.part("id_supplier").attributes["value"] == "BRVO"

    boss.post("reporting_statement_revise", first.pk, data=form(reason="The flood"))

    assert "£5,000.00" in boss.open("damages", quarter="2026Q2").part("totals").text
    old = boss.open("reporting_statement_change", first.pk)
    assert old.part("replaced")
    assert "£5,250.00" in old.part("totals").text


def test_a_manager_may_let_a_statement_stand_by_closing_its_case(late, boss):
    at(late, "07-01 09:00")
    late.run("damages", "issue", "2026Q2")
    lateness.excuse(late, "06-16")
    late.work()
    [case] = cases("no longer match")

    boss.post("cases_case_changelist", data={"action": "close", "_selected_action": case.pk})
    late.work()
    assert not cases("no longer match")

    lateness.excuse(late, "06-15")
    late.work()
    assert cases("no longer match")


def test_evidence_is_kept_and_served_only_as_a_download(late, boss):
    upload = SimpleUploadedFile("letter.html", b"<script>1</script>", "text/html")
    values = {"first_day": "15/06/2026", "reference": "FM-1", "reason": "A flood"}
    boss.post("reporting_relief_excuse", data=form(**values, evidence=upload))
    boss.post("reporting_relief_extend", data=form(**values, working_days=2))
    with_file, without = Relief.objects.order_by("id")

    response = boss.client.get(url("reporting_relief_download", with_file.pk))

    assert b"".join(response.streaming_content) == b"<script>1</script>"
    assert response["Content-Type"] == "application/octet-stream"
    assert response["Content-Disposition"].startswith("attachment")
    assert boss.client.get(url("reporting_relief_download", without.pk)).status_code == 404


@pytest.mark.requirement("OPS-06")
def test_each_action_needs_its_own_permission(service, staff):
    service.import_rows()
    lateness.drop(lateness.for_suppliers(), "06-15 09:00")
    at(service, "07-01 09:00")
    values = {"quarter": "2026Q2", "first_day": "2026-06-15", "reference": "R", "reason": "So"}
    steps = [
        ("issue_statement", "statement_issue", None, Statement.objects),
        ("settle_statement", "statement_settle", Statement, Settlement.objects),
        ("record_relief", "relief_excuse", None, Relief.objects),
        ("revise_statement", "statement_revise", Statement, Statement.objects),
        ("revoke_relief", "relief_revoke", Relief, Relief.objects.exclude(revoked_at=None)),
    ]
    viewing = "view_statement", "view_relief"

    for permission, name, model, made in steps:
        key, before = [model.objects.get().pk] if model else [], made.count()
        others = staff(*viewing, *(one[0] for one in steps if one[0] != permission))
        assert others.post(f"reporting_{name}", *key, data=form(**values)).status_code == 403
        staff(*viewing, permission).post(f"reporting_{name}", *key, data=form(**values))
        assert made.count() == before + 1
