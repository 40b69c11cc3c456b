"""Each page has one budget, whether it shows one row or thirty."""

from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from smrs.core import usecases
from smrs.gateway.models import InboundFile, OutboundFile
from tests import factories
from tests.admin.pages import url
from tests.css_link.messages import event, from_css
from tests.factories import MPAN, TODAY, change, mpan, row
from tests.reporting import lateness

LISTS = {
    "auth_user": 10,
    "cases_case": 5,
    "core_holiday": 7,
    "core_setting": 6,
    "gateway_cssmessage": 6,
    "gateway_inboundfile": 5,
    "gateway_outboundfile": 5,
    "mdd_entry": 5,
    "mdd_release": 6,
    "parties_charge": 5,
    "parties_party": 5,
    "parties_price": 5,
    "reporting_authorityrequest": 5,
    "reporting_direction": 5,
    "refreshes_allocation": 6,
    "refreshes_request": 9,
    "refreshes_failure": 5,
    "register_meteringpoint": 10,
    "registration_cssevent": 5,
    "registration_registerimport": 5,
    "reporting_relief": 5,
    "reporting_statement": 5,
    "reporting_report": 5,
    "reporting_reportorder": 5,
}


@pytest.mark.parametrize("size", [1, 30])
def test_every_page_stays_within_its_budget(service, arrive, boss, size):
    service.import_rows(*(row(number) for number in range(1, size + 1)))
    service.admit("BRVO:X")
    for number in range(size):
        day = TODAY + timedelta(days=number + 1)
        usecases.set_holiday(day, "A holiday")
        usecases.set_option("unknown_mtc", "warn", from_date=day, reason="A test")
        service.run("charges", "price", "resend", "1", "--from", day, "--reason", "A test")
        service.run("charges", "add", "ALFA:X", "resend", "--reference", "A test")
        service.run("authority", "log", "--reference", number, "--wanted", "All", "--by", day)
        granted = "--days", 1, "--reference", "A test", "--reason", "A test"
        service.run("relief", "extend", TODAY, "--to", day, *granted)
        lateness.statement(service, revision=number)
        factories.StaffFactory()
        arrive(b"not a flow")
        service.receive(
            change(data_aggregator=("NDAB", "NDAA")[number % 2]), change(meter_operator="GONE")
        )
    service.work()
    service.receive(*(change(mpan=mpan(n), data_collector="NDCB") for n in range(1, size + 1)))
    service.work()
    outbound = OutboundFile.objects.filter(flow="D0209").latest("id")
    inbound = InboundFile.objects.latest("id")
    from_css(service, *(event("Pending", n, TODAY) for n in range(1, size + 1)))
    service.run("css", "missing", "--request")
    from_css(service, *(event("Cancelled", n, TODAY) for n in range(1, size + 1, 2)))
    for number in range(size):
        named = "--failed", "ALFA", "--successor", "BRVO"
        service.run("solr", "log", *named, "--reference", number, "--route", "The API")
    budgets = {url(f"{name}_changelist"): budget for name, budget in LISTS.items()} | {
        url("index"): 18,
        url("service-levels"): 28,
        url("damages"): 20,
        url("missing-switches"): 7,
        url("register_meteringpoint_changelist") + "?q=zz11zz": 12,
        url("register_meteringpoint_change", MPAN): 28,
        url("gateway_inboundfile_change", inbound.pk): 12,
        url("gateway_outboundfile_change", outbound.pk): 12,
    }

    over = {}
    for target, budget in budgets.items():
        with CaptureQueriesContext(connection) as queries:
            boss.follow(target)
        if len(queries) > budget:
            over[target] = len(queries)

    assert over == {}
