import uuid

import pytest
from django.core.management import CommandError

from reporting import orders
from reporting.models import AuthorityRequest, Report
from smrs.cases.models import Case
from smrs.core import clock
from tests.admin.conftest import boss  # noqa: F401
from tests.admin.pages import parse
from tests.factories import NOW, mpan, row

pytestmark = pytest.mark.requirement("RPT-07")


@pytest.fixture
def number(service):
    service.import_rows(row(1), row(2, supplier="BRVO"))
    service.run("authority", "log", "--reference", "RFI 7", "--wanted", "All", "--by", "19/06/2026")
    return AuthorityRequest.objects.get().pk


def chased_for():
    cases = Case.objects.filter(key__startswith="authority", closed_at=None)
    return [str(clock.london_date(case.due_at)) for case in cases]


def test_a_case_follows_the_agreed_date_until_a_report_is_sent(service, number):
    assert chased_for() == ["2026-06-19"]
    service.run("authority", "agree", number, "--by", "2026-06-26")
    service.run("report", "extract", "--columns", "mpan")
    for options, cause in ((), "No extract has been made"), (("--report", 10**12), "no report"):
        with pytest.raises(CommandError, match=cause):
            service.run("authority", "sent", number, *options)
    assert chased_for() == ["2026-06-26"]

    report = Report.objects.get()
    service.run("authority", "sent", number, "--report", report.pk)

    assert (chased_for(), report.sendings.get().sent_to) == ([], "The Authority, under RFI 7")
    assert service.run("authority", "list").rows[0]["report"] == str(report.pk)
    with pytest.raises(CommandError, match="was answered"):
        service.run("authority", "agree", number, "--by", "2026-07-01")


def test_staff_choose_its_columns_and_sending_that_report_answers_it(service, number, boss):  # noqa: F811
    def extract(**data):
        usual = {"token": uuid.uuid4(), "format": "csv", "chosen": ["mpan", "ssc"]}
        return boss.post("reporting_authorityrequest_extract", number, data=usual | data)

    assert "is it supplier?" in parse(extract(on="2026-06-01", where="suplier=BRVO")).text
    assert "in the future" in parse(extract(on="2026-06-16")).text
    extract(on="2026-06-01", where="supplier=brvo; supply_start_date<1/2/2026; mhhs_from=")
    service.work()
    report = Report.objects.get(kind="extract")
    assert service.run("report", "get", report.pk).out == f"mpan,ssc\n{mpan(2)},0393\n"

    orders.record_sending(report, sent_to="Ofgem", actor="staff", now=NOW)
    service.work()

    assert (chased_for(), boss.listed("reporting_authorityrequest")[0][-1]) == ([], "Sent")
