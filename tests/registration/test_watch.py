from datetime import UTC, date, datetime

import pytest

from smrs.cases.models import Case
from tests.factories import HH, MPAN, NHH, SSD, change, mpan, row
from tests.registration.life import act, event, from_css, from_distributor, open_cases, rules


@pytest.mark.requirement("FLOW-06")
def test_points_past_their_start_and_incomplete_are_listed_with_their_rejections(service):
    later = date(2026, 7, 1)
    service.import_rows(
        row(1, NHH | {"energisation_status": None, "mtc": None}),
        row(2),
        row(3, {}, supply_start_date=later),
    )
    service.receive(change(energisation_status="E"))

    [listed] = service.run("watch", "incomplete").rows

    assert (listed["mpan"], listed["supplier"], listed["lacks"]) == (
        MPAN,
        "ALFA",
        "mtc energisation_status",
    )
    assert "Meter Timeswitch Code" in listed["last_rejection"]


@pytest.mark.requirement("FLOW-07")
@pytest.mark.parametrize(
    ("fields", "dated", "due"),
    [
        pytest.param(
            {"profile_class": "1", "ssc": "0393"}, date(2026, 5, 1), "2026-05-28", id="E17.4"
        ),
        pytest.param(
            {"profile_class": "1", "ssc": "0393"}, date(2026, 6, 1), "2026-06-08", id="dated later"
        ),
        pytest.param({"measurement_class": "C"}, date(2026, 5, 1), "2026-05-28", id="half hourly"),
    ],
)
def test_a_default_llfc_falls_due_once_the_supplier_has_given_its_data(service, fields, dated, due):
    service.set_clock(datetime(2026, 5, 20, 9, tzinfo=UTC))
    service.import_rows(row(items={"mtc": "801"}, llfc_is_default="Y"))
    service.work()
    assert (service.run("watch", "default-llfc").rows, open_cases()) == ([], [])

    service.receive(change(dated, **fields))
    service.work()

    assert service.run("watch", "default-llfc").rows == [
        {"mpan": MPAN, "llfc": "100", "due_by": due}
    ]
    assert str(Case.objects.get(closed_at=None).due_at.date()) == due
    from_distributor(service, act("change", SSD, llfc="104"))
    service.work()
    assert open_cases() == []


@pytest.mark.requirement("FLOW-36")
def test_shared_points_that_disagree_are_flagged_until_they_agree(service):
    service.import_rows(row(1, HH), row(2, HH, supplier="BRVO", shared_main_mpan=MPAN))
    new_collector = {"kind": "H", "data_collector": "HDCB"}

    assert service.receive(change(**new_collector))["accepted"] == 1
    service.work()

    [listed] = service.run("watch", "shared").rows
    assert list(listed.values()) == [mpan(2), "BRVO", MPAN, "ALFA", "data_collector"]
    assert len(open_cases()) == 1
    service.receive(change(mpan=mpan(2), **new_collector), sender="BRVO")
    service.work()
    assert open_cases() == []


@pytest.mark.requirement("FLOW-34")
def test_the_supplier_of_exempt_generation_is_reminded_of_its_duties(service):
    service.import_rows()
    from_distributor(service, act("change", exempt_generation="yes"))

    [outcome] = service.receive(change(meter_operator="MOPB"))["instructions"]
    from_css(service, event("secured", "BRVO", date(2026, 7, 1)))

    assert rules(outcome, "warnings") == {"SUP-413"}
    assert "Remind BRVO to tell BSCCo" in open_cases()[0]
