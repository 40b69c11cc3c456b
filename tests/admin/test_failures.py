import uuid

import pytest

from refreshes.models import Failure
from smrs.cases.models import Case
from smrs.gateway.models import Copy
from tests.admin.pages import parse, url
from tests.factories import MPAN, change, mpan, row
from tests.refreshes.failures import reporting
from tests.refreshes.failures.reporting import Failed, act, stored

ACTIONS = {
    "contact": "contact",
    "copy": "copy",
    "resend": "resend",
    "refresh": "refresh",
    "revise": "revised",
    "blame": "at-fault",
    "resolve": "resolved",
    "abandon": "unresolved",
}


@pytest.fixture
def number(service):
    service.import_rows(row(1), row(2))
    service.receive(*(change(mpan=mpan(n), data_collector="NDCB") for n in (1, 2)))
    service.run("work")
    return reporting.fail(service, Failed(1))


def form(**values):
    return {"token": uuid.uuid4(), "note": "As agreed", **values}


@pytest.mark.requirement("FLOW-40")
def test_the_case_leads_to_the_failure_and_that_to_what_was_sent(number, boss):
    link = boss.open("cases_case_changelist").links["1 instruction failed in D0209 1 to NDAA:B"]

    page = parse(boss.client.get(link, follow=True))

    reason = "NIC The aggregator does not recognise the collector. NDCB"
    assert page.part("instructions").rows == [["1", MPAN, "15 Jun 2026", reason]]
    assert page.links["D0209 1 to NDAA:B"] == url("gateway_outboundfile_change", stored().pk)
    assert len(boss.listed("refreshes_failure", q=MPAN)) == 1
    assert boss.listed("refreshes_failure", q=mpan(2)) == []


def test_its_case_cannot_be_closed_behind_the_parties_backs(number, boss):
    selection = {"action": "close", "_selected_action": Case.objects.get().pk}

    boss.post("cases_case_changelist", data=selection)

    assert Case.objects.get().closed_at is None


@pytest.mark.parametrize("name", ACTIONS)
def test_each_action_needs_its_own_permission_and_is_logged_once(number, staff, name):
    others = [f"{one}_failure" for one in ACTIONS if one != name]
    target, sent = f"refreshes_failure_{name}", form()
    assert staff("view_failure", *others).post(target, number, data=sent).status_code == 403
    clerk = staff("view_failure", f"{name}_failure")

    for _ in range(2):
        assert clerk.post(target, number, data=sent).status_code == 302

    steps = Failure.objects.get().steps.exclude(kind="reported")
    assert [(one.kind, one.actor) for one in steps] == [(ACTIONS[name], clerk.user.username)]


def test_a_closed_one_offers_only_contact(service, number, boss):
    act(service, "resolve", number)

    page = boss.open("refreshes_failure_change", number)
    refusal = parse(boss.post("refreshes_failure_copy", number, data=form())).part("refusal")

    assert list(page.part("actions").links) == ["Record contact"]
    assert ("is closed" in refusal.text, Copy.objects.count()) == (True, 0)


def test_staff_read_each_advice(service, number, boss):
    act(service, "copy", number)

    told = boss.open("refreshes_failure_change", number).part("advices")

    assert [one[1] for one in told.rows] == ["NDAA:B", "ALFA:X"]
    assert boss.client.get(list(told.links.values())[1]).content.decode().endswith(f"\n{MPAN}\n")


def test_one_reported_by_telephone_is_logged(number, boss):
    said = form(party="ndaa:b", sequence_number=1, trouble="delivery")

    page = boss.follow(boss.post("refreshes_failure_log", data=said).url)

    assert "D0209 1 to NDAA:B was not delivered" in page.text


def test_a_file_shows_its_copies_and_receipts(service, number, boss):
    act(service, "copy", number)
    original, copy = reporting.collect(service)
    rows = (
        (original, "failed", "2026-06-15 10:00", "No route"),
        (copy, "delivered", "2026-06-15 10:05"),
    )
    reporting.receive(service, reporting.receipts(*rows))

    page = boss.open("gateway_outboundfile_change", stored().pk)

    assert [one[1:3] for one in page.part("copies").rows] == [[copy, f"Failure {number}"]]
    assert [one[1:4] for one in page.part("receipts").rows] == [
        ["The original", "Failed", "No route"],
        [f"Copy {Copy.objects.get().pk}", "Delivered", ""],
    ]


@pytest.mark.parametrize("size", [1, 30])
def test_its_page_has_one_budget(service, number, boss, size, django_assert_max_num_queries):
    large = reporting.fail(service, *[Failed(2, mpan(2))] * size, file_id="N2")
    for _ in range(size):
        act(service, "at-fault", large)

    with django_assert_max_num_queries(18):
        boss.open("refreshes_failure_change", large)
