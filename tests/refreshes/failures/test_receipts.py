import io
import os
import time
from datetime import timedelta

import openpyxl
import pytest
from django.core.management import CommandError
from django.db import DatabaseError, connection, transaction
from django.test.utils import CaptureQueriesContext

from refreshes.models import Failure
from smrs.cases.models import Case
from smrs.gateway import folders, uncollected
from smrs.gateway.models import DeliveryReceipt, InboundFile, OutboundFile
from smrs.parties import usecases as parties
from tests.factories import NOW
from tests.refreshes import asking
from tests.refreshes.failures.reporting import act, collect, receipts, receive, show, stored

FIRST, SECOND = (f"DEMO_B_NDAA_00000000000{n}_D0209.txt" for n in (1, 2))
AT, LATER = "2026-06-15T10:00:00+01:00", "2026-06-15T10:30:00+01:00"

pytestmark = pytest.mark.usefixtures("sent")


def open_cases():
    return list(Case.objects.filter(closed_at=None).values_list("title", flat=True))


@pytest.mark.requirement("FLOW-44")
def test_a_failed_receipt_prompts_contact_and_the_outcome_is_logged(service):
    table = receipts((FIRST, "failed", AT, "No route"), (SECOND, "delivered", AT))

    [touched] = receive(service, table)["failures"]
    failure = act(service, "contact", touched["failure"], "Rang them: their gateway was down")

    [case] = Case.objects.all()
    assert case.title == "D0209 1 to NDAA:B was not delivered"
    assert "Contact the party" in case.detail
    assert (failure["file"], failure["status"]) == (FIRST, "open")
    assert [(step["kind"], step["text"]) for step in failure["log"]] == [
        ("reported", "The file was not delivered on 15 Jun 2026, 10:00. No route"),
        ("contact", "Rang them: their gateway was down"),
    ]
    assert failure["log"][1]["by"].endswith("(command line)")


@pytest.mark.requirement("FLOW-44")
def test_a_good_receipt_for_a_copy_closes_the_case(service):
    number = receive(service, receipts((FIRST, "failed", AT)))["failures"][0]["failure"]
    act(service, "copy", number)
    [copy] = collect(service)

    receive(service, receipts((copy, "failed", "2026-06-15 10:10")))
    assert len(open_cases()) == 1
    receive(service, receipts((copy, "delivered", LATER)))

    assert open_cases() == []
    kinds = [step["kind"] for step in show(service, number)["log"]]
    assert kinds == ["reported", "copy", "reported", "arrived", "resolved"]


@pytest.mark.parametrize(("good", "bad", "status"), [(LATER, AT, "resolved"), (AT, LATER, "open")])
@pytest.mark.parametrize("order", [1, -1])
def test_the_later_receipt_has_the_last_word_whichever_comes_first(
    service, good, bad, status, order
):
    for row in [(FIRST, "delivered", good), (FIRST, "failed", bad)][::order]:
        receive(service, receipts(row))

    assert Failure.objects.get().status == status


def test_a_repeated_receipt_takes_effect_once(service):
    row = FIRST, "failed", AT
    number = receive(service, receipts(row, row))["failures"][0]["failure"]
    act(service, "resolve", number)

    assert receive(service, receipts(row, row))["status"] == "duplicate"
    assert receive(service, receipts((FIRST, "FAILED", "2026-06-15T09:00Z")))["failures"] == []
    assert (DeliveryReceipt.objects.count(), open_cases()) == (1, [])


def test_bad_rows_are_reported_and_spoil_no_other(service):
    table = receipts(
        (FIRST.replace("1_", "9_"), "failed", AT),
        (FIRST.replace("D0209", "D0204"), "failed", AT),
        (FIRST.replace(".txt", "_copy999999999999999999.txt"), "failed", AT),
        ("\0", "failed", AT),
        (FIRST, "lost", "2026-06-15"),
        (FIRST, "failed", "2026-12-06 10:00"),
        (FIRST, "failed", "2026-01-06 10:00"),
        (SECOND, "delivered", AT, "\0"),
    )

    result = receive(service, table + "cut,short")

    assert (result["received"], result["accepted"], result["rejected"]) == (9, 1, 8)
    words = [*["we sent no file"] * 4, "'lost' is not", "future", "before the file", "has 2 cells"]
    for line, (word, fault) in enumerate(zip(words, result["faults"], strict=True), start=2):
        assert fault.startswith(f"line {line if line < 9 else 10}: ")
        assert word in fault
    assert DeliveryReceipt.objects.get().file == stored(number=2)
    assert "8 receipts" in open_cases()[0]


def test_a_table_that_lacks_a_column_is_refused_by_name(service):
    with pytest.raises(CommandError, match="the header lacks time"):
        receive(service, f"file,outcome\n{FIRST},failed\n")


@pytest.mark.parametrize(
    "at",
    ["15/06/2026 10:00", "2026-06-15 09:00:00 UTC", "15 Jun 2026, 10:00 BST", "2026-06-15T9:00Z"],
)
def test_as_a_spreadsheet_saves_it(service, at):
    table = f"Receipts\r\n\r\nTime;File name;Outcome\r\n{at};out/dtn/{FIRST.lower()};Delivered\r\n"

    receive(service, table.encode("utf-16"))

    assert DeliveryReceipt.objects.get().at == NOW


def test_a_workbook(service):
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["file", "outcome", "time"])
    book.active.append([FIRST, "delivered", NOW.replace(hour=10, tzinfo=None)])
    book.save(out)

    receive(service, out.getvalue())

    assert DeliveryReceipt.objects.get().at == NOW


def test_one_table_spans_distributors_and_flows_with_no_numbers(service):
    original = stored()
    other = OutboundFile.objects.get(pk=original.pk)
    other.pk, other.distributor = 999_999, parties.add_distributor("SOUT", "20", now=NOW)
    other.flow, other.sequence_number, other.file_id = "D0312", None, "S000999999"
    other.save()

    receive(service, receipts((FIRST, "failed", AT), (other.name, "failed", AT)))

    assert sorted(Case.objects.values_list("distributor__mpid", flat=True)) == ["DEMO", "SOUT"]


def test_a_party_cannot_send_receipts(service, client_for):
    table = receipts((FIRST, "failed", AT))

    response = client_for("NDAA:B").post("/api/v1/files/", table, content_type="text/plain")

    assert (response.status_code, DeliveryReceipt.objects.count()) == (422, 0)


def test_a_receipt_decides_the_charge_for_an_earlier_resend(service):
    request = asking.resend(service, "NDAA:B", "--sequence", 1)
    assert not request["chargeable"]

    receive(service, receipts((FIRST, "delivered", AT)))

    assert asking.show(service, request)["chargeable"]


def test_a_dry_run_says_what_would_open_and_keeps_nothing(service):
    path = service.file(receipts((FIRST, "failed", AT), ("other", "failed", AT)), "r.csv")
    files = InboundFile.objects.count()

    shown = service.run("receive", path, "--dry-run").out

    assert shown.splitlines() == [
        "Line 3: we sent no file named 'other'",
        "Failure (open): D0209 1 to NDAA:B was not delivered.",
        "Dry run of r.csv: 2 received, 1 accepted, 1 rejected.",
    ]
    assert (InboundFile.objects.count(), DeliveryReceipt.objects.count()) == (files, 0)
    assert (Failure.objects.count(), Case.objects.count()) == (0, 0)


class TestInTheGateway:
    def put(self, text, seconds_ago):
        path = folders.inbound() / "receipts.csv"
        path.write_text(text)
        os.utime(path, (time.time() - seconds_ago,) * 2)
        return path

    @pytest.fixture(autouse=True)
    def _real_time_is_later(self, monkeypatch):
        monkeypatch.setattr(time, "time", lambda: NOW.timestamp() + 86_400)

    def test_one_that_has_lain_still_is_taken_and_owes_no_output(self, service):
        path = self.put(receipts((FIRST, "failed", AT)), 61)
        assert list(uncollected.files_for(service.distributor, NOW)) == []

        service.run("work")

        assert (path.exists(), len(open_cases())) == (False, 1)

    @pytest.mark.parametrize(("cut", "seconds_ago"), [(None, 5), (-4, 61)])
    def test_one_that_may_be_half_written_is_given_five_minutes(self, service, cut, seconds_ago):
        path = self.put(receipts((FIRST, "failed", AT, "No route"))[:cut], seconds_ago)

        service.run("work")
        assert path.exists()
        service.set_clock(NOW + timedelta(minutes=5))
        service.run("work")

        assert (path.exists(), len(open_cases())) == (False, 1)


def test_queries_do_not_grow_with_the_rows(service):
    def queries(name, size):
        rows = [(name, "failed", f"2026-06-15T10:00:00.{n:06}") for n in range(size)]
        with CaptureQueriesContext(connection) as made:
            assert receive(service, receipts(*rows))["accepted"] == size
        return len(made)

    assert queries(FIRST, 1) >= queries(SECOND, 500)


def test_a_receipt_is_never_altered(service):
    receive(service, receipts((FIRST, "failed", AT)))

    with pytest.raises(DatabaseError), transaction.atomic():
        DeliveryReceipt.objects.update(has_arrived=True)
