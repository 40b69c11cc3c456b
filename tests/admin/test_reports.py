import hashlib
import uuid

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from reporting import bundle, kinds, orders
from reporting.models import Report, ReportOrder, Sending
from smrs.parties import usecases as parties
from tests.admin.pages import parse, url
from tests.factories import NOW
from tests.reporting import specimens


@pytest.fixture(autouse=True)
def offered(bare, monkeypatch):
    monkeypatch.setattr(kinds, "KINDS", {"specimen": specimens.kind(), "quarter": bundle.KIND})


def press(reader, page, label):
    """Returns a function that sends the form whose button has this label."""
    form = next(one for one in page.all("form") if one.text == label)
    data = {one.attributes["name"]: one.attributes["value"] for one in form.all("input")}
    return lambda: reader.client.post(form.attributes["action"], data, follow=True)


def make(reader, **values):
    data = {"token": uuid.uuid4(), "quarter": "2026Q2", "format": "csv"} | values
    return reader.client.post(url("reporting_report_make") + "?kind=specimen", data)


def test_looking_at_a_quarter_shows_it_and_keeps_nothing(boss):
    page = boss.open("reports", quarter="2026Q2")

    assert page.part("facts").text == "Owed £250.00"
    assert page.part("table-days").rows == [
        ["0393", "=1+1", "-5", "-£1,250.50", "3 Jun 2024", "4 Jun 2024, 05:59"]
    ]
    assert [one.attributes["role"] for one in page.part("charts").all("svg")] == ["img"]
    assert not Report.objects.exists()


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ({"quarter": "2026Q3"}, "in the future"),
        ({"quarter": "2019Q3"}, "before this installation began"),
        ({"quarter": "\0<b>"}, "is not a Quarter"),
        ({"distributor": "\0"}, "not served here"),
    ],
)
def test_what_cannot_be_shown_is_explained(boss, asked, cause):
    page = boss.open("reports", **asked)

    assert cause in page.part("refusal").text
    assert not page.part("facts")


@pytest.mark.requirement("RPT-11")
def test_a_download_is_kept_once_however_often_it_is_clicked(boss):
    other = parties.add_distributor("MORE", "98", now=NOW)
    click = press(boss, boss.open("reports", distributor="MORE"), "Download PDF")

    first, second = (b"".join(click().streaming_content) for _ in range(2))

    report = Report.objects.get()
    assert first == second
    assert (first[:5], report.made_by, report.distributor) == (b"%PDF-", "boss", other)
    assert hashlib.sha256(first).hexdigest() == report.sha256


def test_no_page_waits_for_a_long_report(boss, bare):
    queued = parse(press(boss, boss.open("reports"), "The whole Quarter as a zip")())

    assert "waiting for a worker" in queued.part("progress").text
    assert not Report.objects.exists()

    bare.run("work")

    page = boss.open("reporting_reportorder_change", ReportOrder.objects.get().pk)
    assert url("reporting_report_download", Report.objects.get().pk) in page.links.values()


@pytest.mark.parametrize(("typed", "cause"), [("Q9", "not a Quarter"), ("2099Q1", "has not begun")])
def test_the_form_explains_and_keeps_what_was_typed(boss, typed, cause):
    page = parse(make(boss, quarter=typed))

    assert cause in page.text
    assert page.part("id_quarter").attributes["value"] == typed
    assert not Report.objects.exists()


def test_staff_record_that_it_was_sent(boss):
    make(boss)
    number = Report.objects.get().pk

    data = {"token": uuid.uuid4(), "sent_to": "<b>The Panel", "charge_to": "POOL:Z"}
    boss.post("reporting_report_sent", number, data=data)

    (row,) = boss.open("reporting_report_change", number).part("sendings").rows
    assert (row[1], row[3]) == ("<b>The Panel", str(Sending.objects.get().charge))


def test_an_auditor_downloads_what_is_kept_and_makes_nothing(boss, staff):
    make(boss)
    number, auditor = Report.objects.get().pk, staff("view_report")

    assert not auditor.open("reports").part("downloads")
    assert auditor.client.get(url("reporting_report_download", number)).status_code == 200
    assert make(auditor).status_code == 403
    assert auditor.post("reporting_report_sent", number).status_code == 403
    assert make(staff("view_report", "make_report")).status_code == 302


def test_no_list_has_a_query_for_each_row(boss, bare):
    def queries_after(more):
        for _ in range(more):
            make(boss)
            asking = {"format": "zip", "actor": "ann", "now": NOW}
            orders.ask(bare.distributor, "quarter", {"quarter": "2026Q2"}, **asking)
        with CaptureQueriesContext(connection) as queries:
            for name in (
                "reports",
                "reporting_report_changelist",
                "reporting_reportorder_changelist",
            ):
                boss.open(name)
        return len(queries)

    assert queries_after(1) == queries_after(6)
