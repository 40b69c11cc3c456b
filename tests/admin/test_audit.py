import csv
from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from registration.admin import audit
from registration.amendments import usecases as amendments
from registration.audit import changes
from registration.audit.period import Period
from smrs.core import clock, usecases
from smrs.parties.identity import PartyId
from smrs.parties.models import AccessChange, ApiKey, Distributor, Grant
from tests.admin.pages import url
from tests.admin.test_charges import send
from tests.factories import MPAN, NOW, TODAY, change, mpan, row
from tests.registration.amendments.staff import Staff, put

TOMORROW = TODAY + timedelta(days=1)


@pytest.fixture
def file(service):
    """Two points are imported and one is changed. After midnight, the other is amended."""
    service.admit("NDAB:B")
    service.import_rows(row(1), row(2))
    received = service.receive(change(data_aggregator="NDAB"))
    service.work()
    service.set_clock(NOW.replace(hour=23, minute=30))  # UTC.
    office = Staff(service)
    grounds = amendments.Grounds(office.clerk, "=1+1")
    drafted = amendments.draft(
        service.distributor, mpan(2), [put("uprn", 42)], grounds, now=clock.now()
    )
    office.carry_out(drafted)
    return received["id"]


def shown(reader, name, **filters):
    table = reader.open(name, **filters).part("rows")
    return table.rows if table else []


def exported(reader, page, **filters):
    reply = reader.client.get(url(page), {"export": "csv", **filters})
    return list(csv.DictReader(reply.getvalue().decode("utf-8-sig").splitlines()))


def test_changes_are_found_by_each_filter(file, boss):
    def found(**filters):
        return [one["made_by"] for one in exported(boss, "audit", **filters)]

    assert len(shown(boss, "audit")) == 4
    for filters in {"person": "clerk"}, {"person": "manager"}, {"first_day": TOMORROW}:
        assert found(**filters) == ["clerk"]
    assert found(party="alfa:x") == found(file=file) == found(mpan=MPAN)[:1] == ["ALFA:X"]
    assert found(is_manual="no") == found(last_day=TODAY) == found()[1:]
    assert found(person="boss") == []


@pytest.mark.requirement("OPS-03", "OPS-05")
def test_an_auditor_exports_manual_changes_with_reason_evidence_and_approver(file, staff):
    auditor = staff("view_change", "view_amendment")

    [line] = exported(auditor, "audit", is_manual="yes")

    assert [line[name] for name in ("approved_by", "evidence", "item", "new", "reason")] == [
        *("manager", "Their letter", "uprn", "42", "'=1+1")
    ]
    assert line["authority"].startswith("BSCP501 2.7.4")
    assert line["recorded_at"] == "2026-06-16T00:30:00+01:00"
    assert f"Amendment {line['amendment']}" in auditor.open("audit").part("rows").links


@pytest.mark.requirement("OPS-04")
def test_what_was_sent_is_found_for_a_point_or_a_party(file, boss):
    told = {(one[1], one[2]) for one in shown(boss, "audit-sent", mpan=MPAN)}
    [line] = exported(boss, "audit-sent", party="NDAB:B")

    assert {("NDAA:B", "D0209"), ("NDAB:B", "D0209")} <= told
    assert (line["flow"], line["delivered_at"][:10]) == ("D0209", str(TODAY))
    assert line["sent_in"] in exported(boss, "audit", file=file)[0]["messages"]
    assert shown(boss, "audit-sent", party="NDAB:B", first_day=TOMORROW) == []


def test_staff_edits_are_one_history_with_differences_and_no_secrets(service, boss):
    price = {"service": "resend", "from_date": TODAY, "reason": "Agreed"}
    for amount in "10", "12":
        send(boss, "parties_price_set", amount=amount, **price)
    usecases.set_holiday(TOMORROW, "A holiday")
    AccessChange.objects.create(
        user=boss.user, changed_at=NOW, changed_by="boss", what="Roles", after="auditor"
    )
    ApiKey.objects.create(
        party=service.distributor.party_set.first(), digest="f" * 64, created_at=NOW
    )

    everything = exported(boss, "audit-edits")

    assert {"Price", "Holiday", "Party", "API key", "Access"} <= {one["kind"] for one in everything}
    assert "f" * 64 not in str(everything)
    assert shown(boss, "audit-edits", kind="parties.price")[0][3] == "Price: 10.00 → 12.00"
    by_boss = exported(boss, "audit-edits", person="boss")
    assert {one["kind"] for one in by_boss} == {"Price", "Access"}
    assert shown(boss, "audit-edits", first_day=TOMORROW) == []


@pytest.mark.requirement("OPS-06")
def test_staff_of_another_distributor_find_nothing(file, staff):
    other = staff(
        *("view_change", "view_notice", "audit_installation"),
        *("view_amendment", "propose_amendment"),
    )
    theirs = Distributor.objects.create(mpid="ELSE", short_code="98")
    Grant.objects.create(user=other.user, distributor=theirs)

    assert exported(other, "audit") == exported(other, "audit-sent", mpan=MPAN) == []
    assert exported(other, "audit-sent", party="NDAB:B") == []
    assert {one["kind"] for one in exported(other, "audit-edits")} == {"Distributor", "Grant"}
    assert other.listed("registration_amendment") == []
    assert not other.open("registration_amendment_amend", mpan=MPAN).part("present")
    assert not other.open("registration_amendment_undo", file=file).part("target")


@pytest.mark.parametrize("page", ["audit", "audit-sent", "audit-edits"])
def test_a_filter_that_cannot_be_read_is_named(bare, boss, page):
    names = "first_day", "last_day", "person", "party", "mpan", "file", "kind", "page", "export"
    for odd in "\0", "9" * 30, "²", "9999-12-31":
        assert "From:" in boss.open(page, **dict.fromkeys(names, odd)).part("refusal").text


def test_pages_take_the_same_queries_for_more_rows(file, service, boss, monkeypatch):
    def queries():
        with CaptureQueriesContext(connection) as made:
            boss.open("audit"), boss.open("audit-sent", mpan=MPAN), boss.open("audit-edits")
        return len(made)

    few = queries()
    for number in range(4):
        service.receive(change(data_collector=("NDCB", "NDCA")[number % 2]))
        service.admit(f"NEW{number}:X")

    assert queries() <= few
    monkeypatch.setattr(audit, "PAGE_SIZE", 5)
    assert [len(shown(boss, "audit", page=number)) for number in (1, 2, 3)] == [5, 3, 0]


def test_each_filter_has_an_index(file, boss):
    def plan(first_day=None, **filters):
        return changes.matching(boss.user, Period(first_day), **filters)[:51].explain()

    connection.cursor().execute("SET LOCAL enable_seqscan = off; SET LOCAL enable_bitmapscan = off")

    assert "change_time" in plan(TODAY)
    assert "change_actor" in plan(party=PartyId("ALFA", "X"))
    assert "change_manual" in plan(is_manual=True)
    assert "change_manual" in plan(person=boss.user)
    assert "change_file" in plan(file=file)
    assert "change_version" in plan(mpan=MPAN)
