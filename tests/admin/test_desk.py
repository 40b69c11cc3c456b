import uuid

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from smrs.cases.models import Case
from smrs.core.clock import parse_instant
from smrs.desk.models import Outage, Query, Readiness, RestoreTest
from tests.admin.pages import parse, url
from tests.admin.test_charges import send

pytestmark = pytest.mark.usefixtures("bare")


def public():
    return parse(Client().get("/service/"))


def plan(boss, start="2026-06-16T22:00", end="2026-06-17T02:00", **more):
    times = {"starts_at": start, "ends_at": end}
    return send(boss, "desk_outage_plan", **times, description="An <b>upgrade</b>", **more)


@pytest.mark.requirement("OPS-11")
def test_a_planned_outage_is_published_and_warned_of_until_it_is_cancelled(boss):
    page = boss.follow(plan(boss, notice="Our private list").url)

    assert page.part("warnings").text == "It puts the 06:00 deadline at risk on 17 Jun 2026."
    assert "06:00 deadline at risk" in boss.open("index").part("outages").text
    assert public().part("outages").rows[0][:3] == [
        *("16 Jun 2026, 22:00", "17 Jun 2026, 02:00", "An <b>upgrade</b>")
    ]
    assert "private" not in public().part("outages").text

    send(boss, "desk_outage_cancel", Outage.objects.get().pk, reason="Not needed")

    assert public().part("outages").text == "None is planned."
    assert not boss.open("index").part("outages")


@pytest.mark.parametrize(
    ("times", "cause"),
    [
        (("2026-06-17T02:00", "2026-06-16T22:00"), "must end after it starts"),
        (("2026-06-17T02:00", "2199-06-16T22:00"), "within 14 days"),
        (("2026-06-01T02:00", "2026-06-01T03:00"), "Notice must come before the start"),
    ],
)
def test_an_impossible_plan_is_refused(boss, times, cause):
    assert cause in parse(plan(boss, *times)).part("refusal").text
    assert not Outage.objects.exists()


@pytest.mark.requirement("OPS-12")
@pytest.mark.parametrize(("began", "verdict"), [("17:00:00", "within"), ("17:00:01", "after")])
def test_an_unplanned_outage_has_a_case_until_recovery_begins(boss, began, verdict):
    send(boss, "desk_outage_report", starts_at="2026-06-05T17:00", description="A flood")
    number = Outage.objects.get().pk

    assert Case.objects.get(closed_at=None).due_at == parse_instant("2026-06-07T17:00+01:00")
    assert "overdue" in boss.open("index").part("outages").text
    assert "flood" not in public().text

    send(boss, "desk_outage_recover", number, at=f"2026-06-07T{began}", note="The second site")
    too_soon = send(boss, "desk_outage_end", number, at="2026-06-06T10:00", note="Dry")
    send(boss, "desk_outage_end", number, at="2026-06-08T10:00", note="Dry")

    assert "not before recovery began" in parse(too_soon).text
    assert f"{verdict} the 48 hours" in boss.open("desk_outage_change", number).text
    assert Outage.objects.get().ends_at == parse_instant("2026-06-08T10:00")
    assert not Case.objects.filter(closed_at=None)


@pytest.mark.requirement("OPS-10")
def test_a_query_is_logged_with_a_case_until_it_is_resolved(boss):
    asked = {
        "kind": "incident",
        "raised_by": "Caller",
        "subject": "No files",
        "detail": "None came",
    }
    send(boss, "desk_query_log", **asked, received_at="2026-06-12T16:00")
    number = Query.objects.get().pk
    send(boss, "desk_query_note", number, text="Rang the network")

    assert Case.objects.get(closed_at=None).due_at == parse_instant("2026-06-15T18:00")
    assert [one[1:4] for one in boss.listed("desk_query")] == [["Open", "No files", "Caller"]]

    send(boss, "desk_query_resolve", number, resolution="Resent")
    again = send(boss, "desk_query_resolve", number, resolution="Twice")

    page = boss.open("desk_query_change", number)
    assert "Rang the network" in page.part("notes").text
    assert page.part("resolution").text.endswith("Resent")
    assert "was resolved" in parse(again).text
    assert boss.listed("desk_query") == []
    assert not Case.objects.filter(closed_at=None)


@pytest.mark.requirement("OPS-10")
def test_anyone_can_read_the_contacts_the_hours_and_the_rules(boss):
    for telephone in "020 7946 0000", "020 7946 0001":
        details = {"name": "Desk", "email": "a@example.com", "telephone": telephone}
        boss.post("desk_contact_publish", data={"token": uuid.uuid4(), **details})

    page = public()

    assert "020 7946 0001" in page.text
    assert "020 7946 0000" not in page.text
    assert "09:00 to 18:00" in page.part("hours").text
    assert page.part("AMD-103")
    assert "boss" not in page.text
    assert "/service/" in parse(Client().get(url("login"))).links.values()


@pytest.mark.requirement("OPS-16")
def test_the_smra_is_ready_only_while_all_five_conditions_are_met(boss):
    def record(condition, is_met="yes", **more):
        given = {"from_date": "1/6/2026", "evidence": "The Panel's letter", **more}
        send(boss, "desk_readiness_record", condition=condition, is_met=is_met, **given)
        return next(boss.open("desk_readiness_changelist").part("checklists").all("h3")).text

    for condition in "smrs", "erds", "dtsa", "ldso-id":
        assert record(condition).endswith("Not ready")
    assert record("smra-id", document=SimpleUploadedFile("id.html", b"<p>")).endswith(" Ready")
    assert record("erds", "no").endswith("Not ready")

    reply = boss.client.get(url("desk_readiness_download", Readiness.objects.get(size=3).pk))
    assert (reply.getvalue(), reply["Content-Type"]) == (b"<p>", "application/octet-stream")
    without = url("desk_readiness_download", Readiness.objects.latest("id").pk)
    assert boss.client.get(without).status_code == 404


def test_a_restore_test_is_kept_for_auditors(boss, staff):
    done = {"backup_taken_at": "2026-06-10T01:00", "minutes": 42, "findings": "Totals differ"}
    early = send(boss, "desk_restoretest_record", tested_on="9/6/2026", has_passed="no", **done)
    send(boss, "desk_restoretest_record", tested_on="11/6/2026", has_passed="no", **done)

    assert "from that of the backup" in parse(early).text
    assert staff("view_restoretest").listed("desk_restoretest") == [
        [str(RestoreTest.objects.get()), "Failed", "11 Jun 2026", "42", "Totals differ", "boss"]
    ]
