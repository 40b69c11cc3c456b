from datetime import date, timedelta

import pytest

from refreshes.models import Request
from reporting.models import Report
from tests.factories import NOW, TODAY
from tests.reporting import lateness
from tests.reporting.lateness import at, drop, for_suppliers, report

pytestmark = pytest.mark.requirement("RPT-05")


@pytest.mark.requirement("SLA-07", "SLA-08", "SLA-09")
def test_five_late_days_pass_the_aim_and_meet_the_service_level(service):
    """E9.1."""
    lateness.open_market(service)
    for day, next_day in (15, 16), (16, 17), (17, 18), (18, 19), (19, 22):
        drop(for_suppliers(), f"06-{day} 11:00")
        at(service, f"06-{next_day} 07:00")
        service.work()
    at(service, "07-01 09:00")

    found = report(service, "performance")

    assert [(one["allowed"], one["missed"], one["result"]) for one in found["standards"]] == [
        (4, 5, "Not met"),
        (5, 5, "Met"),
        *((allowed, 0, "Met") for allowed in (1, 0, 6, 1, 0)),
    ]
    assert (found["is_met"], len(found["late"])) == (True, 5)
    assert "ALFA" not in str(found)


@pytest.mark.requirement("SLA-10")
def test_a_day_of_the_quarter_before_is_listed_where_its_miss_is_booked(service):
    drop(for_suppliers(), "06-30 11:00")
    at(service, "07-02 07:00")
    lateness.open_market(service)
    service.work()

    found = report(service, "performance", "2026Q3")

    assert [one["missed"] for one in found["standards"][1:4]] == [0, 1, 0]
    assert [(one["receipt_day"], one["level"]) for one in found["late"]] == [("2026-06-30", 2)]


def test_only_a_request_that_was_owed_can_be_late(bare):
    hour = timedelta(hours=1)
    for fields in (
        {"status": "delivered", "due_at": NOW, "delivered_at": NOW},
        {"status": "delivered", "due_at": NOW - hour, "delivered_at": NOW},
        {"status": "served", "due_at": NOW - hour},
        {"status": "waiting"},
        {"status": "delivered", "delivered_at": NOW},
        {"status": "rejected", "reply_by_date": date(2026, 6, 12)},
        {"status": "withdrawn", "due_at": NOW - hour},
        {"status": "waiting", "request_day": date(2026, 7, 1)},
    ):
        usual = {"kind": "resend", "request_day": TODAY, "reply_by_date": TODAY}
        Request.objects.create(
            distributor=bare.distributor, received_at=NOW, logged_at=NOW, **usual | fields
        )

    assert report(bare, "performance")["requests"][1] == {
        "request": "Resend",
        "received": 7,
        "answered_late": 1,
        "on_time": 1,
        "late": 2,
        "not_yet_due": 1,
        "beyond_owed": 1,
        "rejected": 1,
        "withdrawn": 1,
    }


def test_it_makes_itself_once_the_last_day_is_past_its_third_deadline(bare):
    made = []
    for instant in "06-15 10:00", "07-03 12:00", "07-06 12:00", "07-07 12:00":
        at(bare, instant)
        bare.work()
        made.append(Report.objects.filter(kind="performance").count())

    assert made == [0, 0, 1, 1]
