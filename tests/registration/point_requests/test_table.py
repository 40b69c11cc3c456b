import io
from datetime import UTC, datetime

import openpyxl
import pytest
from django.core.management import CommandError

from registration.point_requests.models import PointRequest
from tests.api import world
from tests.registration.point_requests import asking
from tests.registration.point_requests.asking import export, related, unrelated, upload


@pytest.mark.requirement("AMP-01", "AMP-06")
@pytest.mark.parametrize(
    "written",
    ["2026-06-01T13:30Z", "2026-06-01 14:30", "01/06/2026 14:30:00", "1 Jun 2026 2:30 PM"],
)
def test_the_clock_runs_from_the_real_time_of_receipt(market, written):
    request = asking.logged(market, related(received_at=written))

    assert request.received_at == datetime(2026, 6, 1, 13, 30, tzinfo=UTC)
    assert asking.cases() == [("decide point request", "2026-06-15")]


def test_a_dry_run_saves_nothing(market):
    before = world.stored()

    assert "Would log 2 requests" in upload(market, export(), related(), options=["--dry-run"]).out
    assert world.stored() == before


def test_a_request_is_logged_once_however_its_table_is_saved(market):
    rows = export(reference="A"), unrelated()
    upload(market, *rows)
    before = world.stored()

    assert "Logged 0 requests. Already logged: 2." in upload(market, *rows).out
    assert world.stored() == before

    book = openpyxl.Workbook()
    book.active.append(["Supplier", "Kind", "Received at", "Address 1", "Postcode", "Reason"])
    for flat in "FLAT 2, THE BARN", "FLAT 3":
        at = datetime(2026, 6, 15, 10)  # noqa: DTZ001  (A workbook has no time zones.)
        book.active.append(["alfa", "Import", at, flat, "zz33zz", "Divided into flats"])
    book.save(saved := io.BytesIO())
    shown = market.run("additional", "upload", market.file(saved.getvalue())).out

    assert "Logged 1 request. Already logged: 1." in shown


def test_every_fault_is_given_by_its_line_and_nothing_is_logged(market):
    rows = {
        "": related(),
        "reference is needed, to tell this request from the one on line 2": related(),
        "kind 'gas' is not one of": related(kind="gas"),
        "supplier NONE is not an admitted": related(supplier="NONE"),
        "received_at is empty": related(received_at=""),
        "received_at 1 Jul 2026, 00:00 is still to come": related(received_at="2026-07-01"),
        "received_at '01/06/2026 25:00' is not a real time": related(
            received_at="01/06/2026 25:00"
        ),
        "microgeneration is needed": export(microgeneration="", reference="A"),
        "reference is already that of line 9": unrelated(reference="A"),
    }

    with pytest.raises(CommandError) as refusal:
        upload(market, *rows.values())

    for line, cause in list(enumerate(rows, start=2))[1:]:
        assert f"sdes.csv, line {line}: {cause}" in str(refusal.value)
    assert "(8 faults)" in str(refusal.value)
    assert not PointRequest.objects.exists()


def test_a_misspelt_column_is_not_passed_over(market):
    with pytest.raises(CommandError, match="Is it reference"):
        upload(market, related(referense="A"))


def test_text_stays_text_in_the_list(market):
    upload(market, related(reference="=1+1"))

    assert market.run("additional", "list").rows[0]["reference"] == "'=1+1"
