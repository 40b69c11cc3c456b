"""A request's life, by the command."""

from datetime import date

import pytest
from django.core.management import CommandError
from django.db import DatabaseError

from registration.point_requests.models import BulkRequest, PointRequest, Step
from smrs.cases.models import Case
from smrs.core import usecases
from smrs.register.models import Change
from tests.api import world
from tests.factories import MPAN, NOW, TODAY, mpan, row
from tests.registration import life
from tests.registration.point_requests import asking
from tests.registration.point_requests.asking import cases, do, export, logged, on, unrelated

DATES = "--decide-by=2026-07-15", "--create-by=2026-07-22", "--register-by=2026-08-14"


@pytest.fixture
def created(market):
    request = logged(market, export())
    do(market, "accept", request, "--llfc", "100")
    return request


def refused(service, cause, *arguments):
    before = world.stored()
    with pytest.raises(CommandError, match=cause):
        service.run("additional", *arguments)
    assert world.stored() == before


@pytest.mark.requirement("AMP-09")
class TestAccepting:
    @pytest.mark.requirement("AMP-04")
    def test_an_export_creates_it_at_the_import_points_address_and_tells_css(self, market, created):
        [point] = [one for one in market.export() if one["mpan"] == created.point_id]
        sent = life.news(market)

        names = "energy_flow", "address_1", "postcode", "gsp_group", "llfc", "status"
        assert [point[name] for name in names] == [
            *("E", "1 MILL ROAD", "ZZ1 1ZZ", "_H", "100", "New")
        ]
        assert life.told_css(sent) == [("CreateRMP", "Created")]
        assert sent["CSS"][0]["data"]["mpxn"] == created.point_id
        change = Change.objects.get(point=created.point_id)
        assert change.reason == "Agreement with a supplier, 2026-06-15"
        assert "no faults" in market.run("verify").out

    @pytest.mark.requirement("AMP-03")
    def test_an_import_creates_it_at_the_address_given(self, market):
        request = logged(market, unrelated())

        refused(market, "A value is needed for: gsp_group", "accept", request.pk)
        do(market, "accept", request, "--gsp-group", "_H", "--llfc", "100", "--default-llfc")

        point = market.timeline(request.point_id)
        assert point.details["address_1"] == "FLAT 2, THE BARN"
        assert point.eras[0].value("energy_flow") == "I"
        assert point.eras[0].values["llfc"].qualifier == "Y"

    def test_what_the_rules_reject_leaves_nothing_behind(self, market):
        request = logged(market, export())

        refused(market, "DIS-302", "accept", request.pk, "--llfc", "ZZZ")
        refused(market, "still to come", "accept", request.pk, "--from", "2026-06-16")

    def test_what_the_rules_would_hold_leaves_nothing_behind(self, bare):
        bare.admit("ALFA:X")
        request = logged(bare, unrelated())

        refused(bare, "No MDD is loaded", "accept", request.pk, "--gsp-group", "_H")

    def test_warns_of_a_duplicate_but_not_of_the_import_point(self, market, created):
        do(market, "accept", again := logged(market, export(reference="Again")), "--llfc", "100")

        first, second = (one.steps.get(event="created").note for one in (created, again))
        assert (first, created.point_id in second) == ("", True)

    def test_happens_once(self, market, created):
        refused(market, "cannot be accepted", "accept", created.pk)
        refused(market, "cannot have its point created", "create", created.pk)
        refused(market, "cannot be rejected", "reject", created.pk, "--reason", "No")
        refused(market, "There is no request", "accept", created.pk + 1)

    @pytest.mark.requirement("AMP-02")
    @pytest.mark.parametrize(
        ("named", "cause"),
        [
            (mpan(1, "98"), "another distributor's"),
            (mpan(9), "not in the register"),
            (mpan(4), "is an export point"),
            (mpan(5), "has a Disconnection Date"),
            (mpan(6), "is itself a secondary"),
        ],
    )
    def test_needs_a_sound_import_point(self, service, named, cause):
        gone = row(5, disconnection_date="2026-05-01")
        service.import_rows(row(1), row(4, energy_flow="E"), gone, row(6, primary_mpan=MPAN))
        request = logged(service, asking.related(import_mpan=named))

        refused(service, cause, "accept", request.pk)

    def test_runs_from_when_the_acceptance_was_really_sent(self, market):
        request = logged(market, export(received_at="2026-06-01T09:00"))

        refused(market, "before the last step", "accept", request.pk, "--at", "2026-05-29T09:00")
        refused(market, "still to come", "accept", request.pk, "--at", "2026-06-16T09:00")
        do(market, "accept", request, "--later", "--at", "2026-06-10T09:00")

        assert cases() == [("create point request", "2026-06-12")]


@pytest.mark.requirement("AMP-07")
def test_already_exists_names_a_live_point_of_the_kind_asked_for(market, created):
    again = logged(market, export(reference="Again"))

    refused(market, "not in DEMO's register", "exists", again.pk, mpan(99))
    refused(market, "own import point", "exists", again.pk, MPAN)
    refused(market, "not an export point", "exists", again.pk, mpan(2))
    refused(market, "Say why", "reject", again.pk, "--reason", " ")
    do(market, "exists", again, created.point_id)

    assert (again.stage, again.mpan, again.point) == ("already-exists", created.point_id, None)
    assert cases() == [("register point request", "2026-06-22")]


@pytest.mark.requirement("AMP-08")
def test_a_call_for_information_meets_the_deadline_and_its_answer_sets_another(market):
    request = logged(market, export())
    refused(market, "cannot take an answer", "answer", request.pk, "--answer", "4 kW")
    refused(market, "exactly what is missing", "query", request.pk, "--missing", "")

    do(market, "query", request, "--missing", "The capacity")
    assert cases() == []
    on(market, "2026-06-22")
    do(market, "answer", request, "--answer", "4 kW", "--at", "2026-06-18T09:00")

    assert cases() == [("decide point request", "2026-07-02")]
    assert [(one.event, one.text) for one in request.steps.all()] == [
        ("received", ""),
        ("information-needed", "The capacity"),
        ("answered", "4 kW"),
    ]
    with pytest.raises(DatabaseError):
        Step.objects.update(text="")


def test_a_new_holiday_moves_the_case(market):
    logged(market, export())
    case = Case.objects.get()

    usecases.set_holiday(date(2026, 6, 17), "A royal occasion")
    market.work()

    assert cases() == [("decide point request", "2026-06-30")]
    assert Case.objects.get(closed_at=None) == case


def test_a_supplier_that_leaves_has_its_requests_withdrawn(market):
    request = logged(market, unrelated(supplier="BRVO"))
    market.run("parties", "leave", "BRVO:X", "--from", "2026-06-16", "--reason", "Shut")

    on(market, "2026-06-16")
    market.work()

    request.refresh_from_db()
    assert (request.stage, cases()) == ("withdrawn", [])


@pytest.mark.requirement("AMP-10")
class TestTheSuppliersClock:
    def test_stops_at_the_first_notice_even_if_that_is_then_cancelled(self, market, created):
        notice = "ALFA", date(2026, 7, 1)
        life.from_css(market, life.event("pending", *notice, mpxn=created.point_id))
        on(market, "2026-06-25")
        life.from_css(market, life.event("cancelled", *notice, mpxn=created.point_id))

        refused(market, "CSS has sent notice", "disconnect", created.pk, "--reason", "Late")
        market.work()

        created.refresh_from_db()
        assert (created.stage, created.registered_at, cases()) == ("registered", NOW, [])

    def test_stops_on_evidence(self, market, created):
        do(market, "evidence", created, "--evidence", "CSS reference 77")
        on(market, "2026-06-25")

        assert (created.stage, cases()) == ("registered", [])
        refused(market, "cannot have its point", "disconnect", created.pk, "--reason", "Late")


@pytest.mark.requirement("AMP-11")
class TestAMissedDate:
    def test_is_offered_to_staff_and_never_acted_on_alone(self, market, created):
        on(market, "2026-06-22")
        refused(market, "until the end of 22 Jun", "disconnect", created.pk, "--reason", "Late")
        on(market, "2026-09-01")

        assert life.told_css(life.news(market)) == [("CreateRMP", "Created")]
        assert (
            "may be disconnected"
            in Case.objects.get(key__startswith="register", closed_at=None).title
        )
        do(market, "disconnect", created, "--reason", "No answer")

        assert life.told_css(life.news(market)) == [("UpdateRMP", "Terminated")]
        assert market.timeline(created.point_id).details["disconnection_cause"] == "not-needed"
        assert (created.stage, cases()) == ("disconnected", [])
        assert "new request" in created.message

    def test_a_disconnection_by_another_route_ends_the_request(self, market, created):
        life.from_distributor(market, life.act("disconnect", mpan=created.point_id))
        market.work()

        assert (asking.latest().stage, cases()) == ("disconnected", [])


@pytest.mark.requirement("AMP-05")
class TestBulk:
    def test_the_fiftieth_makes_the_days_undecided_exports_bulk(self, market):
        others = export(supplier="BRVO"), asking.related(), export(received_at="2026-06-14T23:59")
        asking.upload(market, *others, *(export(reference=n) for n in range(1, 50)))
        do(market, "reject", decided := asking.latest(), "--reason", "No")
        assert not BulkRequest.objects.exists()

        assert "are a bulk request" in asking.upload(market, export(reference=50)).out

        bulk = BulkRequest.objects.get()
        assert (bulk.supplier, bulk.day, bulk.requests.count()) == ("ALFA", TODAY, 49)
        assert decided not in bulk.requests.all()
        assert [one for one in cases() if "bulk" in one[0]] == [
            ("agree bulk request", "2026-06-29"),
            ("decide bulk request", "2026-06-29"),
        ]
        assert len(cases()) == 2 + len(others)
        assert logged(market, export(reference=51)).bulk == bulk

    def test_an_agreement_moves_the_clocks_and_plain_requests_are_accepted_together(self, market):
        do(market, "accept", logged(market, export(received_at="2026-06-12T10:00")))
        do(market, "evidence", asking.latest(), "--evidence", "Seen")
        usecases.set_option("bulk_export_threshold", "4", from_date=TODAY, reason="A test")
        asking.upload(market, *(export(import_mpan=mpan(n)) for n in (1, 2, 3, 77)))
        number = BulkRequest.objects.get().pk
        backwards = "--decide-by=2026-09-01", *DATES[1:]

        refused(market, "in order", "agree", number, *backwards, "--agreement", "By letter")
        market.run("additional", "agree", number, *DATES, "--agreement", "By letter")
        assert cases() == [("decide bulk request", "2026-07-15")]
        refused(market, "DIS-302", "accept-bulk", number, "--llfc", "ZZZ")
        market.run("additional", "accept-bulk", number, "--llfc", "100")

        made = PointRequest.objects.filter(stage="created").order_by("id")
        addresses = [market.timeline(one.point_id).details["address_1"] for one in made]
        assert addresses == ["2 MILL ROAD", "3 MILL ROAD"]
        assert cases() == [
            ("decide bulk request", "2026-07-15"),
            ("register bulk request", "2026-08-14"),
        ]


class TestTheNewPointsMode:
    SITE = {"connection_type": "W", "market_segment": "S", "domestic_premises": "Y"}

    def new_point(self, market, asked):
        do(market, "accept", request := logged(market, asked), "--llfc", "100", "--gsp-group", "_H")
        return market.timeline(request.point_id)

    @pytest.mark.parametrize("ask", [export, asking.related])
    def test_is_mhhs_when_its_import_point_is(self, market, ask):
        days = {mpan(1): date(2026, 6, 1), mpan(2): date(2026, 7, 1)}
        moves = (life.act("migrate", day, mpan=one, **self.SITE) for one, day in days.items())
        assert all(one["accepted"] for one in life.from_distributor(market, *moves))

        now, later, never = (self.new_point(market, ask(import_mpan=mpan(n))) for n in (1, 2, 3))

        assert [[start for start, _ in one.mhhs] for one in (now, later, never)] == [
            *([TODAY], [date(2026, 7, 1)], [])
        ]
        for point in now, later:
            assert {name: point.eras[-1].value(name) for name in self.SITE} == self.SITE
        assert "no faults" in market.run("verify").out

    @pytest.mark.parametrize("ask", [export, unrelated])
    def test_otherwise_follows_the_setting(self, market, ask):
        usecases.set_option("new_points", "mhhs", from_date=TODAY, reason="A test")

        assert self.new_point(market, ask()).is_mhhs(TODAY)
