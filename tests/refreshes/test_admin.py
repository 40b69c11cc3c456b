import csv
import io
import uuid

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from refreshes.models import Allocation, Build, Request
from smrs.gateway.models import OutboundFile
from tests.admin.conftest import boss, staff  # noqa: F401
from tests.admin.pages import parse, url
from tests.factories import NOW, change, mpan, row
from tests.refreshes.asking import full, june, resend, selective, show, work_at

ORIGIN = {"party": "alfa:x", "received_at": "2026-06-15T09:30", "route": "Email"}
MARKUP = "<img src=x id=injected>"


@pytest.fixture
def office(service, boss):  # noqa: F811
    """ALFA has points 1 to 7, and BRVO has 8. NDAA has been sent its file 1."""
    service.import_rows(*map(row, range(1, 8)), row(8, supplier="BRVO"))
    service.receive(change(energisation_status="D"))
    service.work()
    return boss


def act(reader, action, *args, **values):
    """Send a form, and return the page that follows."""
    address = url(f"refreshes_request_{action}", *args)
    return parse(reader.client.post(address, {"token": uuid.uuid4(), **values}, follow=True))


def page_of(reader, request):
    return reader.open("refreshes_request_change", request["id"])


def buttons(page):
    return set(page.part("heading").links) - {"History", "This party's requests"}


def listed(reader, **parameters):
    return [int(one[0].split()[-1]) for one in reader.listed("refreshes_request", **parameters)]


@pytest.mark.requirement("RFR-01", "RFR-02")
class TestLogging:
    def test_a_pasted_list_and_a_file_get_a_verdict_each(self, office):
        file = SimpleUploadedFile("list.csv", f"Site,MPAN\nMill,{mpan(2)}\n".encode())
        pasted = f"{mpan(1)},\n\n{mpan(1)} {mpan(8)}\n123"

        page = act(office, "selective-refresh", **ORIGIN, pasted=pasted, file=file)

        rows = page.part("verdicts").rows
        assert [one[1:3] for one in rows] == [
            [mpan(8), "Rejected"],
            ["123", "Rejected"],
            [mpan(1), "Waiting"],
            [mpan(2), "Waiting"],
        ]
        assert "has no Registration of ALFA:X" in rows[0][3]
        assert "number 2 in the queue, and expected by 16 Jun 2026, 06:00" in rows[3][3]
        assert set(Request.objects.values_list("received_at", "route", "logged_by")) == {
            (june(15, "09:30"), "Email", "boss")
        }

    def test_a_rejection_shows_every_reason(self, office):
        named = {"sequence_numbers": "7, 8", "days": "1 June 2026; 02/06/2026"}

        page = act(office, "resend", **ORIGIN, **named, reason=MARKUP)

        assert len(list(page.part("verdict").all("li"))) == 4
        assert (MARKUP in page.text, page.part("injected"), buttons(page)) == (True, None, set())

    def test_a_files_page_fills_in_the_resend_form_and_staff_may_allow_an_old_one(
        self, service, office
    ):
        file = OutboundFile.objects.get(recipient_mpid="NDAA")
        form = office.follow(
            office.open("gateway_outboundfile_change", file.pk).links["Log a Resend"]
        )
        given = {
            name: form.part(f"id_{name}").attributes["value"]
            for name in ("party", "sequence_numbers")
        }
        service.set_clock(june(15).replace(month=8))
        given |= {"received_at": "2026-08-15T09:00", "route": "Email", "reason": "Lost"}

        assert "over 28 days" in act(office, "resend", **given).part("verdict").text
        page = act(office, "resend", **given, leave="An audit")

        assert page.part("files").rows == [["D0209 1 to NDAA:B", "15 Jun 2026, 10:00", "Not yet"]]
        assert "boss allowed files of any age: An audit" in page.part("facts").text

    def test_the_last_sequence_number_is_answered_at_once(self, office):
        page = act(office, "last-sequence", **ORIGIN | {"party": "NDAA:B"})

        assert "The last file sent was number 1" in page.part("verdict").text

    def test_a_form_shows_all_its_faults_and_logs_nothing(self, office):
        bad = {"party": "ALFA", "received_at": "soon", "route": "\0"}
        cases = {
            "resend": {"sequence_numbers": "1, x", "days": "31/02/2026", "reason": ""},
            "selective-refresh": {"file": SimpleUploadedFile("a", b"PK\0"), "from_date": "x"},
        }

        for action, more in cases.items():
            page = act(office, action, **bad, **more)
            assert all(page.part(f"id_{name}_error") for name in bad | more)
        assert act(office, "selective-refresh", **ORIGIN).part("id_pasted_error")
        ahead = act(office, "full-refresh", **ORIGIN | {"received_at": "2026-06-15T10:01"})
        assert "must have arrived" in ahead.part("refusal").text
        assert not Request.objects.exists()


def test_a_full_refresh_is_watched_downloaded_and_recorded_as_delivered(service, office):
    page = act(office, "full-refresh", **ORIGIN | {"party": "NDAA:B"}, by_hand="on")
    request = {"id": Request.objects.get().pk}
    assert buttons(page) == {"Bring it forward", "Withdraw it"}
    page = act(office, "bring-forward", request["id"], deliver_by="17/06/2026")
    assert "delivered by 17 Jun 2026" in page.part("verdict").text

    Build.objects.update(started_at=NOW, attempts=1, done=2000, total=5000)
    page = page_of(office, request)
    assert "2,000 of 5,000 points" in page.part("progress").text
    assert page.part("keep-live")

    service.work()
    page = page_of(office, request)
    [address] = (to for text, to in page.links.items() if text.startswith("Download"))
    assert b"".join(office.client.get(address).streaming_content).count(b"\nMSH|") == 8
    assert not page.part("keep-live")

    page = act(office, "delivered", request["id"], how="SFTP", delivered_at="2026-06-15T10:00")
    assert "Delivered at 15 Jun 2026, 10:00" in page.part("verdict").text
    assert "Record its delivery" not in buttons(page)


@pytest.mark.requirement("RFR-16")
def test_a_finding_takes_a_resend_off_the_list_of_those_unknown(service, office):
    request = resend(service, "NDAA:B", "--sequence", 1)
    assert listed(office, state="arrival-unknown") == [request["id"]]

    page = act(office, "finding", request["id"], had_arrived="yes", finding="Their own log")

    assert "/charge/" in page.part("facts").links["It is chargeable."]
    assert listed(office, state="arrival-unknown") == []
    act(office, "finding", request["id"], had_arrived="no", finding="Another file's log")
    assert show(service, request)["chargeable"] is False


def test_a_withdrawal_is_made_once(service, office):
    [request] = selective(service, "ALFA:X", mpan(1))

    assert "Withdrawn" in act(office, "withdraw", request["id"], reason="A slip").text

    assert "cannot be withdrawn" in act(office, "withdraw", request["id"], reason="Again").text
    assert "A slip" in office.open("refreshes_request_history", request["id"]).text


def test_the_list_has_tabs_and_a_search_and_today_counts_them(service, office):
    queued, rejected = (one["id"] for one in selective(service, "ALFA:X", mpan(1), mpan(8)))
    whole = full(service, "NDAA:B")["id"]
    assert office.listed("refreshes_request", q=mpan(1))[0][4:] == [
        "Waiting",
        "1",
        "16 Jun 2026, 06:00",
        "Yes",
    ]
    assert listed(office, q="alfa:x") == listed(office, q="ALFA") == [rejected, queued]
    assert listed(office, q=whole) == listed(office, kind="full-refresh") == [whole]
    assert (listed(office, state="rejected"), listed(office, state="late")) == ([rejected], [])

    service.set_clock(june(16, "06:01"))  # Nothing has run since before the cut-off.

    assert listed(office, state="late") == [queued]
    counts = [one.text for one in office.open("index").part("requests").all("dd")]
    assert counts == ["1", "0", "1", "1", "0"]
    service.work()
    assert (listed(office, state="late"), listed(office, state="open")) == ([queued], [])


@pytest.mark.requirement("RFR-20")
def test_a_day_can_be_explained_and_more_released(service, office):
    service.run("settings", "set", "daily_places", 6, "--reason", "Test")
    first, *_, sixth, seventh = selective(service, "ALFA:X", *map(mpan, range(1, 8)))
    selective(service, "BRVO:X", mpan(8))
    queue = office.open("queues").part("DEMO-selective-refresh")
    assert [one[2] for one in queue.rows] == [*["ALFA:X"] * 5, "BRVO:X", *["ALFA:X"] * 2]
    assert queue.rows[6][5] == "17 Jun 2026, 06:00 A later day"
    work_at(service, june(15, "16:00"))

    placings = page_of(office, sixth).part("placings")
    day = office.follow(placings.links["15 Jun 2026"])
    download = office.client.get(day.links["Download as CSV"]).content.decode()

    outcomes = [*["First share"] * 6, *["Carried"] * 2]
    assert "number 6 of its party's requests, and ranked 7" in placings.rows[0][2]
    assert day.part("parties").rows == [["ALFA:X", "5", "0", "2"], ["BRVO:X", "1", "0", "0"]]
    assert [one[4] for one in day.part("ranking").rows] == outcomes
    assert [one["outcome"] for one in csv.DictReader(io.StringIO(download))] == outcomes
    assert office.listed("refreshes_allocation")[0][3:6] == ["6 of 6", "0", "2"]
    assert any("outboundfile" in to for to in page_of(office, first).part("facts").links.values())

    queue = act(office, "release", kind="selective-refresh", count=1).part("DEMO-selective-refresh")
    assert [one[1] for one in queue.rows] == [str(seventh["id"])]


@pytest.mark.requirement("OPS-06")
def test_logging_and_managing_are_separate_permissions(service, office, staff):  # noqa: F811
    request = full(service, "NDAA:B")
    logging = ("selective-refresh", "resend", "full-refresh", "last-sequence")
    managing = ("withdraw", "bring-forward", "delivered", "finding")
    addresses = {
        "log_request": {url(f"refreshes_request_{one}") for one in logging},
        "manage_request": {url(f"refreshes_request_{one}", request["id"]) for one in managing}
        | {url("refreshes_request_release")},
    }

    for permission, allowed in addresses.items():
        client = staff("view_request", permission).client
        everywhere = set().union(*addresses.values())
        assert {one for one in everywhere if client.post(one).status_code != 403} == allowed
    assert buttons(page_of(staff("view_request"), request)) == set()


def test_no_page_has_a_query_for_each_row(service, office):
    def queries(day, numbers):
        service.set_clock(june(day))
        selective(service, "ALFA:X", *map(mpan, numbers))
        resend(service, "NDAA:B", "--sequence", 1)
        work_at(service, june(day, "16:00"))
        first, *_, last = selective(service, "ALFA:X", *map(mpan, numbers))
        fixed = Allocation.objects.filter(kind="selective-refresh").latest("day")
        counts = []
        for address in (
            url("refreshes_request_changelist"),
            url("refreshes_request_verdicts", first["id"]) + f"?last={last['id']}",
            url("refreshes_allocation_changelist"),
            url("refreshes_allocation_change", fixed.pk),
            url("refreshes_allocation_download", fixed.pk),
            url("queues"),
        ):
            with CaptureQueriesContext(connection) as made:
                assert office.client.get(address).status_code == 200
            counts.append(len(made))
        return counts

    assert queries(15, [1, 2]) == queries(16, range(1, 8))
