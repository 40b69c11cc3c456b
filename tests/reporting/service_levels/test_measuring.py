import json
from datetime import date

import pytest
from django.core.management import CommandError

from smrs.core import clock
from smrs.gateway import collection, folders, outbox, processing
from smrs.gateway.messages import Entry, Message
from smrs.gateway.models import InboundFile, Notice
from smrs.parties import usecases as parties
from tests import factories
from tests.factories import TODAY, change
from tests.registration.life import event, from_css
from tests.reporting import lateness
from tests.reporting.lateness import at, days, drop, for_both, for_suppliers, levels


@pytest.fixture
def market(service):
    lateness.open_market(service)
    return service


@pytest.mark.requirement("SLA-05", "SLA-06")
def test_each_audience_has_its_own_time_and_a_quiet_day_is_on_time(market):
    drop(for_both(), "06-15 11:00")
    at(market, "06-16 06:00:00")
    market.work()
    drop(for_suppliers(), "06-16 11:00")
    at(market, "06-17 06:00:01")
    market.work()

    found = days(market)

    assert list(found) == ["06-15", "06-16", "06-17"]
    assert levels(market) == {"06-16": (1, 0)}
    first = found["06-15"]
    assert (first["files"], first["instructions"], first["aggregator_notices"]) == ("1", "1", "1")
    assert clock.parse_instant(first["supplier_delivered_at"]) == at(market, "06-16 06:00")
    assert found["06-16"]["aggregator_delivered_at"] == ""


@pytest.mark.requirement("SLA-03", "SLA-06", "SLA-12")
def test_an_outage_that_spans_the_cut_off_moves_no_files_receipt_day(market):
    drop(for_both(1), "06-15 17:59")
    drop(for_both(2), "06-15 18:01")
    at(market, "06-16 09:00")

    assert levels(market) == {"06-15": (1, 1)}
    assert [one["files"] for one in days(market).values()] == ["1", "1"]

    market.work()
    at(market, "06-30 09:00")

    assert levels(market) == {"06-15": (1, 1)}


@pytest.mark.requirement("SLA-06", "SLA-13")
class TestUnfinishedWorkCountsUpToThePresent:
    def rises(self, service):
        found = []
        for instant in "06-16 06:00:00", "06-16 06:00:01", "06-17 07:00", "06-30 07:00":
            at(service, instant)
            found.append(levels(service).get("06-15", (0, 0)))
        return found == [(0, 0), (1, 1), (2, 2), (3, 3)]

    def test_a_file_that_lies_in_the_gateway(self, market):
        drop(for_both(), "06-15 09:30")

        assert self.rises(market)

    def test_messages_from_css_that_lie_there(self, market):
        drop(json.dumps(event("secured", "BRVO", TODAY)), "06-15 09:30")

        assert self.rises(market)

    @pytest.mark.parametrize("state", [{}, {"status": "held"}, {"is_bulk": True}])
    def test_a_stored_file(self, market, state):
        drop(for_both(), "06-15 09:30")
        collection.collect()
        InboundFile.objects.update(**state or {"status": "waiting"})

        assert self.rises(market)

    def test_notices_in_no_file(self, market):
        drop(for_both(), "06-15 09:30")
        collection.collect()
        processing.process_due()

        assert self.rises(market)

    def test_files_that_cannot_be_delivered(self, market):
        drop(for_both(), "06-15 09:30")
        folders.outbound().rmdir()
        folders.outbound().touch()
        with pytest.raises(CommandError, match="cannot be written"):
            market.work()

        assert self.rises(market)
        assert "For suppliers, 1 notice to deliver" in days(market)["06-15"]["remarks"]


class TestWhatDoesNotCount:
    def test_a_notice_held_for_admission_is_only_listed(self, market):
        market.receive(change(meter_operator="GONE"), sender="DLTA")
        at(market, "06-22 09:00")
        assert levels(market) == {}

        market.work()
        market.admit("DLTA:X")
        assert [one.recipient for one in market.work()] == ["DLTA:X"] * 2  # A D0203 and a D0172.

        assert levels(market) == {}
        assert days(market)["06-15"]["held_notices"] == "2"

    def test_a_refresh(self, market):
        market.receive(change(data_collector="NDCB"))
        market.work()
        told = Notice.objects.get(flow="D0209")
        entry = Entry(Message(told.recipient, told.flow, told.body.split("\n")))
        outbox.add(
            market.distributor, [entry], receipt_day=TODAY, inbound_file=None, is_refresh=True
        )
        at(market, "06-22 09:00")

        assert levels(market) == {}
        market.work()
        assert levels(market) == {}

    def test_a_file_that_would_be_refused_or_is_for_another_register(self, market):
        parties.add_distributor("OTHR", "98", now=clock.now())
        drop("not a flow", "06-15 09:30")
        drop(factories.d0205(change(), to="OTHR"), "06-15 09:30")
        drop(json.dumps(event("secured", "BRVO", TODAY)), "06-16 09:30")
        at(market, "06-17 09:00")

        assert levels(market, "2026Q2", "--distributor", "DEMO") == {"06-16": (1, 1)}
        assert levels(market, "2026Q2", "--distributor", "OTHR") == {"06-15": (2, 2)}

    def test_a_held_message_from_css_counts_for_the_day_that_it_is_applied(self, market):
        point = factories.mpan(50)
        from_css(market, event("secured", "BRVO", date(2026, 6, 30), mpxn=point))
        at(market, "06-22 09:00")
        market.import_rows(factories.row(50))
        market.work()

        assert levels(market) == {}
        assert int(days(market)["06-22"]["supplier_notices"]) > 0

    def test_output_to_others_unless_it_is_set_to(self, market):
        header = "ZHV|M000000001|D0304001|M|MOPA|P|DEMO|20260615090000||||OPER|\n"
        drop(header, "06-15 09:30")
        at(market, "06-16 09:00")

        assert (levels(market), days(market)["06-15"]["other_level"]) == ({}, "1")
        lateness.setting(market, "output_to_others", "count")
        assert levels(market) == {"06-15": (1, 0)}


def test_a_day_that_is_made_a_holiday_afterwards_keeps_its_row(market):
    drop(for_suppliers(), "06-16 09:30")
    at(market, "06-17 09:00")
    market.work()
    market.run("holidays", "add", "2026-06-16", "A late one")

    assert levels(market) == {"06-16": (1, 0)}


@pytest.mark.parametrize("kind", ["service-levels", "damages", "performance"])
@pytest.mark.parametrize(
    ("quarter", "cause"),
    [
        ("2026Q3", "2026Q3 is in the future"),
        ("2026Q1", "ended before this installation began, on 2026-06-15"),
        ("2026Q5", "is not a Quarter"),
    ],
)
def test_a_quarter_with_no_records_is_refused(bare, kind, quarter, cause):
    with pytest.raises(CommandError, match=cause):
        bare.run("report", kind, "--quarter", quarter)


def test_the_installation_began_with_its_first_file_if_that_was_earlier(market):
    drop(for_suppliers(), "03-31 09:30")
    market.work()

    assert list(days(market, "2026Q1")) == ["03-31"]
