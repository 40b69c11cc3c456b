"""What each table gives the installation that loads it."""

from datetime import date

import pytest

from refreshes.models import Request
from registration.bulk import applications
from registration.point_requests.models import PointRequest
from reporting.models import ReportOrder
from smrs.gateway import shadow
from smrs.gateway.models import Acknowledgement
from smrs.parties.models import Charge
from tests import factories
from tests.factories import NOW
from tests.moving import extracts
from tests.moving.extracts import MARCH, NDAA, STATEMENT, counts, faults, late_day, load, request
from tests.refreshes import asking
from tests.refreshes.asking import june
from tests.registration.point_requests import asking as point_requests
from tests.reporting import lateness


def some(*names):
    return {name: rows for name, rows in extracts.everything().items() if name in names}


def shown(service, reference):
    return asking.show(service, {"id": Request.objects.get(earlier_reference=reference).pk})


@pytest.mark.requirement("OPS-14")
def test_open_requests_are_served_here_in_sequence_and_not_charged_again(service):
    load(service, **extracts.everything())
    assert Acknowledgement.objects.get().file.sequence_number == 41

    sent = asking.work_at(service, june(15, "15:01"))

    assert sent[0].path.read_bytes() == extracts.d0209(41)
    assert [one.records[0] for one in sent] == ["ZPI|41", "ZPI|43"]
    assert sent[1].records[1].startswith(f"ZIN|943|NH01|{factories.MPAN}")
    assert [shown(service, one)["status"] for one in ("R1", "R2")] == ["delivered"] * 2
    # Fifteen Working Days from Friday 12 June.
    assert shown(service, "R3")["deliver_by"] == "2026-07-03"
    assert asking.work_at(service, june(19))[-1].records[1].startswith("ZIN|944|NH08|")
    assert not Charge.objects.exists()

    warned = load(service, requests=[request(1)]).err
    assert "already acted on it" in warned
    assert shown(service, "R1")["status"] == "delivered"


def test_open_requests_wait_through_a_parallel_run_and_the_last_extract_decides(service):
    shadow.enter(service.distributor, reason="A trial", actor="a test", now=NOW)
    load(service, **some("register", "sequences"), requests=[request(n) for n in (1, 2, 3)])
    asking.work_at(service, june(15, "15:01"))

    served = {"status": "delivered", "delivered_at": "2026-06-15 15:00"}
    warned = load(service, **some("sequences"), requests=[request(1, **served), request(3)]).err
    shadow.leave(service.distributor, reason="The cut-over", actor="a test", now=june(15, "15:01"))
    [sent] = asking.work_at(service, june(15, "15:02"))

    assert "Withdrew 1 open request" in warned
    assert [one[:8] for one in sent.records if one.startswith("ZIN")] == ["ZIN|943|"]
    statuses = [shown(service, f"R{number}")["status"] for number in (1, 2, 3)]
    assert statuses == ["delivered", "withdrawn", "delivered"]


@pytest.mark.requirement("OPS-18")
@pytest.mark.parametrize(("used", "chargeable"), [("2026-04-01", True), ("2026-03-31", False)])
def test_a_free_refresh_is_used_for_its_financial_year(service, used, chargeable):
    load(service, **some("register"), free_refreshes=[NDAA | {"received_date": used}])

    assert asking.full(service, "NDAA:B")["chargeable"] is chargeable


def test_earlier_full_refreshes_fill_their_period(service):
    earlier = [request(n, "full-refresh", "2026-06-12 10:00") for n in (1, 2, 3)]
    load(service, **some("register"), requests=earlier)
    load(service, requests=[one | {"deliver_by_date": ""} for one in earlier])

    assert counts("requests") == {"already held": 3}
    assert asking.full(service, "NDAA:B")["treated_as_received"] == "2026-06-19"


@pytest.mark.requirement("OPS-14")
def test_an_earlier_quarter_has_its_reports_but_nothing_is_sent_for_it_again(service):
    late = {"status": "delivered", "due_at": "2026-03-03 06:00", "delivered_at": "2026-03-03 07:00"}
    past = [request(1, received_at="2026-03-02 09:00", **late)]
    load(service, **some("register", "reliefs", "service_days"), requests=past)

    assert lateness.levels(service, "2026Q1") == {"03-02": (3, 3), "03-03": (2, 2), "03-04": (1, 1)}
    day = lateness.days(service, "2026Q1")["03-02"]
    assert (day["files"], day["instructions"], day["supplier_notices"]) == ("2", "5", "3")
    damages = lateness.report(service, "damages", "2026Q1")
    assert (damages["suppliers_total"], damages["bscco_total"]) == ("5250.00", "250.00")
    refreshes = lateness.report(service, "performance", "2026Q1")["requests"][0]
    assert (refreshes["received"], refreshes["late"]) == (1, 1)
    service.work()
    assert not ReportOrder.objects.filter(ready_date__lt=factories.TODAY).exists()
    assert lateness.cases("statement for 2026Q1 can be issued")

    load(service, statements=STATEMENT)
    service.work()

    assert lateness.cases("2026Q1") == []
    issued = lateness.report(service, "damages", "2026Q1")
    assert (issued["revision"], issued["shares"]) == (0, {"ALFA": "3500.00", "BRVO": "1750.00"})


def test_the_cut_over_day_has_both_systems_work_and_no_row_hides_our_lateness(service):
    load(service, **some("register"), service_days=[late_day("06-15", "06-15 09:30")])
    lateness.drop(lateness.for_both(), "06-15 11:00")
    asking.work_at(service, june(16, "07:00"))

    day = lateness.days(service)["06-15"]

    assert (day["files"], day["supplier_notices"], day["supplier_level"]) == ("3", "4", "1")


def test_a_later_extract_corrects_a_day_and_leaves_the_columns_that_it_lacks(bare):
    load(bare, service_days=[MARCH[0]])

    load(bare, service_days=[{"receipt_day": "2026-03-02", "files": 9}])

    day = lateness.days(bare, "2026Q1")["03-02"]
    assert (day["files"], day["instructions"], day["supplier_level"]) == ("9", "5", "3")


def test_a_level_that_the_times_do_not_bear_out_is_a_warning(bare):
    warned = load(bare, service_days=[MARCH[0] | {"supplier_level": 1}, MARCH[2]]).err

    assert "service_days.csv, line 2: supplier_level comes to 3 here, not 1" in warned
    assert "No row gives 1 Working Day, from 2026-03-03" in warned


def test_a_statement_stands_as_issued_until_a_later_revision(bare):
    unclaimed = [extracts.payee("unallocated", "200.00", settlement="Paid to the Panel's fund")]
    assert "2026Q1 stands as issued, but its days differ" in load(bare, statements=unclaimed).err
    assert lateness.report(bare, "damages", "2026Q1")["unallocated"] == "200.00"
    assert lateness.cases("need settling") == []

    assert "only a later revision" in faults(bare, statements=STATEMENT)[0]
    load(bare, statements=[one | {"revision": 1, "reason": "A recount"} for one in STATEMENT])

    assert counts("statements") == {"changed": 3}
    assert lateness.report(bare, "damages", "2026Q1")["suppliers_total"] == "5250.00"


def test_suppliers_applications_keep_their_clocks_and_approvals(service):
    load(service, **some("register", "point_requests", "bulk_changes"))

    # Ten Working Days from Monday 8 June (REC Schedule 27 7.6).
    assert PointRequest.objects.get().due_by == date(2026, 6, 22)
    point_requests.upload(service, point_requests.related(received_at="2026-06-08 12:00"))
    assert PointRequest.objects.count() == 1
    assert applications.approved_points(service.distributor.pk, "ALFA", date(2026, 7, 2)) == 30_000


def test_a_later_extract_leaves_what_it_lacks_of_a_request(service):
    created = _POINT | {"stage": "created", "created_at": "2026-06-09"}
    load(
        service,
        **some("sequences", "sent", "sent_files"),
        register=[factories.row(), factories.row(2)],
        requests=[
            request(1, status="rejected", rejection="Not yours."),
            request(2, "resend", files="41"),
        ],
        point_requests=[created | {"reason": "Storage heaters", "mpan": factories.mpan(2)}],
    )

    load(service, requests=[request(1), request(2, "resend")], point_requests=[created])

    assert counts("requests") == {"already held": 2}
    assert counts("point_requests") == {"already held": 1}
    assert Request.objects.get(earlier_reference="R1").status == "rejected"
    assert PointRequest.objects.get().reason == "Storage heaters"


def test_a_request_that_was_due_before_it_came_is_a_warning(bare):
    done = {"status": "delivered", "delivered_at": "2026-06-15 09:30"}
    rows = [request(n, **done, due_at=f"{year}-06-16 06:00") for n, year in enumerate((2026, 2025))]

    load(bare, requests=rows)

    assert extracts.last().warnings == [
        "requests.csv, line 3: it was due before it was received, so it counts as late."
    ]


def test_a_dry_run_looks_for_a_created_point_in_the_extract(service):
    created = _POINT | {"stage": "created", "created_at": "2026-06-09", "mpan": factories.mpan(2)}

    [fault] = faults(service, "--dry-run", **some("register"), point_requests=[created])
    load(
        service, "--dry-run", register=[factories.row(), factories.row(2)], point_requests=[created]
    )

    assert fault == "point_requests.csv, line 2: mpan is not in the register"


def test_a_day_of_the_parallel_run_is_counted_once(service):
    shadow.enter(service.distributor, reason="A trial", actor="a test", now=NOW)
    load(service, **some("register"))
    service.receive(factories.change(data_collector="NDCB"))
    service.work()

    load(service, service_days=[late_day("06-15", "06-15 09:30")])

    day = lateness.days(service)["06-15"]
    assert (day["files"], day["instructions"], day["supplier_notices"]) == ("2", "5", "3")


def test_a_live_installation_is_told_who_lacks_numbers_and_which_files_are_missing(service):
    service.go_live()
    files = {"sent": {"a": extracts.d0209(40)}}
    files["sent_files"] = [{"file": "a", "sent_at": "2026-06-10 03:05"}]
    numbers = [NDAA | {"last_file": 42, "last_instruction": 942}]

    warned = load(service, **some("register"), sequences=numbers, **files).err

    assert "until the table sequences has their numbers: ALFA:X." in warned
    assert "NDAA:B could not be resent 2 files" in warned


_WHEN = {"sent_at": "2026-06-10 03:05"}
_RELIEF = {"first_day": "2026-06-01", "last_day": "2026-06-02", "reference": "P1"}
_POINT = some("point_requests")["point_requests"][0]
FAULTY = {
    "settings": [
        ({"name": "gas", "from_date": "2026-01-01", "value": "maybe"}, "is not one of off, on"),
        ({"name": "colour", "from_date": "2026-01-01"}, "is not a setting"),
    ],
    "parties": [
        ({"mpid": "DEMO", "role": "R", "leaving_date": "2027-01-01"}, "cannot leave"),
        ({"mpid": "ALFA", "role": "Supplier"}, "is not a role code"),
        ({"mpid": "BRVO", "role": "X", "evidence": "#N/A"}, "a spreadsheet's error"),
    ],
    "dip_participants": [({"role": "SUP", "dip_id": "1000000001"}, "needs an MPID")],
    "sequences": [
        ({"mpid": "ALFA", "role": "X", "last_file": 4}, "give both"),
        ({"mpid": "BRVO", "role": "X", "last_file": 4, "new": "Y"}, "a new party has no"),
        ({"mpid": "CHRL", "role": "X", "last_file": "1.2E+11"}, "is not a whole number"),
    ],
    "sent_files": [
        ({"file": "absent.txt", **_WHEN}, "is not in the folder sent"),
        ({"file": "../parties.csv", **_WHEN}, "is outside the move's folder"),
        ({"file": "whole", "sha256": "0" * 64, **_WHEN}, "do not have this sha256"),
        ({"file": "sent/whole", **_WHEN}, "set NDAA:B's last numbers"),
        ({"file": "short", **_WHEN}, "trailer"),
        ({"file": "undated", "sent_at": "2026-06-10"}, "is not a date and time"),
    ],
    "requests": [
        (request(1, mpan=None), "needs its mpan"),
        (request(2, "resend", files="7"), "not among the party's in sent_files"),
        (request(3, status="delivered"), "needs delivered_at"),
        (request(4, received_at="2026-06-16 09:00"), "received_at is still to come"),
        (request(5, free="Y"), "only an aggregator's Full Refresh"),
    ],
    "point_requests": [
        (_POINT | {"import_mpan": None}, "import_mpan is needed in a related request"),
        (
            _POINT
            | {"request_id": "P2", "stage": "created", "created_at": "2026-06-09"}
            | {"mpan": factories.mpan(2)},
            "mpan is not in the register",
        ),
    ],
    "reliefs": [({"kind": "extension", **_RELIEF}, "an extension needs working_days")],
    "service_days": [
        (late_day("06-16", "06-15 09:00"), "has not yet opened"),
        (late_day("06-13", "06-15 09:00"), "at a weekend"),
        ({"receipt_day": "2026-06-01", "supplier_notices": 1}, "though there was output"),
        ({"receipt_day": "2026-06-03", "other_delivered_at": "2026-06-01 09:00"}, "before the"),
    ],
    "statements": [
        (extracts.payee("ALFA", "1.00", (1, 2)), "all four counts"),
        (extracts.payee("BSCCo", "1.00", quarter="2026Q2"), "the quarter has not ended"),
    ],
}


@pytest.mark.requirement("OPS-14")
def test_each_faulty_row_is_named_by_its_line_with_the_cause(bare):
    tables = {table: [row for row, _ in cases] for table, cases in FAULTY.items()}
    sent = {"whole": extracts.d0209(1), "short": extracts.d0209(2).rpartition(b"ZPT")[0]}

    found = dict(one.split(": ", 1) for one in faults(bare, sent=sent, **tables))

    expected = {
        f"{table}.csv, line {line}": cause
        for table, cases in FAULTY.items()
        for line, (_, cause) in enumerate(cases, start=2)
    }
    assert found.keys() == expected.keys()
    assert {at: found[at] for at, cause in expected.items() if cause not in found[at]} == {}
