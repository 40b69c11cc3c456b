import threading
from datetime import date, timedelta
from itertools import islice

import pytest
from django.core.management import CommandError
from django.db import connection

from refreshes import full as building
from refreshes.models import Build, Request
from registration.sandbox import traffic
from registration.sandbox.population import Population
from registration.verify import settlement
from smrs.gateway import blobs, filing
from smrs.parties.models import Charge
from smrs.register import reading
from tests import factories
from tests.factories import NOW, TODAY, change, mpan, row
from tests.refreshes import asking
from tests.refreshes.asking import ask, codes, full, june, sent_to, show, work_at
from tests.registration import life

SINCE = date(2025, 4, 15)  # Fourteen months before today.


@pytest.fixture
def register(service):
    service.import_rows(
        row(1),
        row(2, gsp_group="_C"),
        row(3, data_aggregator="NDAB"),
        row(4, factories.HH, supplier="BRVO"),
    )
    return service


def listed(file, group="MSH"):
    return [one.split("|")[1] for one in file.records if one.startswith(group)]


@pytest.mark.requirement("RFR-03", "RFR-05", "RFR-06")
@pytest.mark.parametrize("case", asking.examples(7))
def test_scheduling(register, case):
    for n, (received, reply_by, treated, deliver_by) in enumerate(asking.examples(7)[case]):
        register.set_clock(asking.instant(received))

        request = full(register, ["NDAA:B", "ALFA:X", "HDAA:A"][n % 3])

        assert request["treated_as_received"] == str(asking.day(treated))
        assert request["deliver_by"] == str(asking.day(deliver_by))
        assert Request.objects.get(pk=request["id"]).reply_by_date == asking.day(reply_by)


@pytest.mark.requirement("RFR-04", "RFR-05")
def test_a_fourth_starts_in_the_next_period_unless_staff_bring_it_forward(register):
    *_, fourth, fifth = (full(register, "NDAA:B") for _ in range(5))
    assert len(register.work()) == 3

    ask(register, "bring-forward", fifth["id"], "--deliver-by", "2026-06-16")
    assert len(register.work()) == 4
    assert show(register, fifth)["deliver_by"] == "2026-06-16"
    with pytest.raises(CommandError, match="from today to 2026-07-13"):
        ask(register, "bring-forward", fourth["id"], "--deliver-by", "2026-07-14")

    assert len(work_at(register, june(22))) == 5
    assert (show(register, fourth)["status"], show(register, fourth)["late"]) == (
        "delivered",
        False,
    )


def test_a_rejected_request_takes_no_place_in_the_period(register):
    full(register, "ZULU:B")

    assert {full(register, "NDAA:B")["treated_as_received"] for _ in range(3)} == {str(TODAY)}


def test_one_logged_late_opens_no_period_that_overlaps_another(register):
    for _ in range(3):
        full(register, "NDAA:B")

    friday = full(register, "ALFA:X", "--received", "2026-06-12T10:00")

    assert friday["treated_as_received"] == "2026-06-22"


def test_one_delivered_after_its_date_is_reported(register):
    request = full(register, "NDAA:B")

    work_at(register, NOW + timedelta(days=22))

    assert "owed by 2026-07-06, and is late" in register.last.err
    assert show(register, request)["late"]
    assert any("is late. Tell the party" in case for case in life.open_cases())


def test_points_that_an_import_left_incomplete_are_not_left_out_silently(service):
    service.import_rows(row(1), row(2, ssc=None), row(3, factories.HH, data_aggregator="NDAA"))
    full(service, "NDAA:B")

    assert listed(service.work()[0]) == [mpan(1)]
    assert any(f"drop: {mpan(2)}. Each" in case for case in life.open_cases())
    assert codes(asking.selective(service, "NDAA:B", mpan(2))[0]) == ["incomplete-point"]


def test_withdrawing_the_free_one_frees_the_next(register):
    first, second, third = (full(register, "NDAA:B") for _ in range(3))

    ask(register, "withdraw", first["id"], "--reason", "A slip")

    assert [show(register, one)["chargeable"] for one in (second, third)] == [False, True]


@pytest.mark.requirement("RFR-07")
@pytest.mark.parametrize("envelope", ["user", "pool"])
def test_an_aggregators_is_one_d0209_instruction_over_all_its_gsp_groups(register, envelope):
    register.run("settings", "set", "envelope", envelope, "--reason", "Test")
    register.run("parties", "sequence", "NDAA:B", "--file", 41, "--instruction", 900)
    request = full(register, "NDAA:B")

    [file] = register.work()

    assert file.records[:12] == [
        "ZPI|42",
        "ZIN|901|NH08||R|DEMO",
        "ISD|20250415",
        f"MSH|{mpan(1)}",
        "SUP|20260101|ALFA",
        "DAA|20260101|20260101|",
        "DCA|20260101|20260101|NDCA",
        "PSS|20260101|20260101|1|0393",
        "MCL|20260101|20260101|A",
        "EST|20260101|20260101|E",
        "LLF|20200401|DEMO|100",
        "GGP|20200401|_H",
    ]
    assert (listed(file), file.records[-1]) == ([mpan(1), mpan(2)], "GGP|20200401|_C")
    filing._read_back(file.path.read_text().splitlines())
    assert (show(register, request)["status"], Build.objects.get().points) == ("delivered", 2)
    register.run("verify")


def test_a_suppliers_is_a_d0204_of_its_own_points(register):
    full(register, "ALFA:X")
    full(register, "HDAA:A")

    half_hourly, supplier = register.work()

    assert (supplier.flow, supplier.records[1]) == ("D0204", "763|1|SP84")
    assert listed(supplier, "440") == [mpan(1), mpan(2), mpan(3)]
    assert (half_hourly.records[1], listed(half_hourly)) == ("ZIN|1|HH08||R|DEMO", [mpan(4)])
    register.run("verify")


def test_with_no_points_an_aggregator_is_told_so_and_a_supplier_is_rejected(register):
    register.admit("BOTH:B", "ECHO:X")
    full(register, "BOTH:B")

    assert codes(full(register, "ECHO:X")) == ["no-points"]
    assert [file.records for file in register.work()] == [
        ["ZPI|1", "ZIN|1|NH08||R|DEMO", "ISD|20250415"]
    ]


@pytest.mark.requirement("RFR-08")
class TestThePeriod:
    @pytest.fixture
    def lost(self, service):
        """NDAA's last day at point 1 is past Final Reconciliation. At point 2 it is not."""
        old = {"supply_start_date": date(2022, 1, 1)}
        service.import_rows(
            row(1, **old),
            row(1, from_date=date(2025, 4, 15), data_aggregator="NDAB", **old),
            row(2, **old),
            row(2, from_date=date(2025, 4, 17), data_aggregator="NDAB", **old),
        )
        return service

    def test_is_every_day_short_of_final_reconciliation(self, lost):
        full(lost, "NDAA:B", "--directed")

        assert listed(lost.work()[0]) == [mpan(2)]
        lost.run("verify")

    def test_reaches_back_as_far_as_an_empty_aggregator_needs(self, service):
        """Point 1's appointment needs its first collector. By then point 2's had had a change."""
        old = {"supply_start_date": date(2022, 1, 1)}
        service.import_rows(
            row(1, **old),
            row(1, from_date=date(2024, 6, 1), data_collector="NDCB", **old),
            row(2, **old),
            row(2, from_date=date(2023, 6, 1), energisation_status="D", **old),
            row(2, from_date=date(2024, 9, 1), data_aggregator="NDAB", **old),
            row(3, **old),
            row(3, from_date=date(2022, 6, 1), data_collector="NDCB", **old),
            row(3, from_date=date(2022, 9, 1), data_aggregator="NDAB", **old),
        )
        full(service, "NDAA:B")
        asking.selective(service, "NDAA:B", mpan(1))

        one_point, whole = work_at(service, june(15, "16:00"))

        assert (whole.records[2], listed(whole)) == ("ISD|20230531", [mpan(1), mpan(2)])
        assert one_point.records[2] == "ISD|20240531"
        for file in one_point, whole:
            asking.empty_aggregator(service, "NDAA:B", file).receive(file.path.read_text())
        service.run("verify")

    def test_may_be_less_by_agreement_but_not_when_directed(self, lost):
        assert codes(full(lost, "NDAA:B", "--directed", "--from", "2026-01-01")) == ["bad-period"]
        full(lost, "NDAA:B", "--from", "2026-01-01")

        assert lost.work()[0].records[2:] == ["ISD|20260101"]


@pytest.mark.requirement("RFR-07")
def test_one_sent_by_hand_stays_out_of_the_gateway_until_its_delivery_is_recorded(register):
    request = full(register, "NDAA:B", "--by-hand")
    assert register.work() == []
    stored = b"".join(blobs.chunks(Request.objects.get().file.blob_id))
    assert b"|NH08|" in stored
    assert any("ready to send by hand" in case for case in life.open_cases())

    register.set_clock(june(16))
    ask(register, "delivered", request["id"], "--how", "Disc, by courier")

    assert register.work() == []
    assert show(register, request)["delivered_at"] == "2026-06-16T10:00:00+01:00"
    assert not any("by hand" in case for case in life.open_cases())


@pytest.mark.requirement("OPS-17", "OPS-18")
def test_an_aggregators_first_of_each_financial_year_is_free(register):
    def is_chargeable(party, on):
        register.set_clock(asking.instant(f"{on} 00:30 BST"))
        return full(register, party)["chargeable"]

    withdrawn = full(register, "NDAA:B")
    ask(register, "withdraw", withdrawn["id"], "--reason", "A slip")

    assert not is_chargeable("NDAA:B", "2026-06-16")
    assert not is_chargeable("NDAB:B", "2026-06-16")
    assert is_chargeable("ALFA:X", "2026-06-16")
    assert is_chargeable("NDAA:B", "2027-03-31")
    assert not is_chargeable("NDAA:B", "2027-04-01")
    assert [(one.mpid, one.service) for one in Charge.objects.order_by("id")] == [
        ("ALFA", "full-refresh"),
        ("NDAA", "full-refresh"),
    ]


def test_a_live_service_waits_to_be_told_the_partys_numbers(register):
    register.go_live()
    full(register, "NDAA:B")
    assert register.work() == []
    assert any("parties sequence NDAA:B" in case for case in life.open_cases())

    register.run("parties", "sequence", "NDAA:B", "--file", 0, "--instruction", 0)

    assert len(register.work()) == 1
    assert not any("parties sequence NDAA:B" in case for case in life.open_cases())


@pytest.mark.django_db(transaction=True)
def test_a_build_that_fails_uses_no_number_and_is_tried_again(register, monkeypatch):
    full(register, "NDAA:B")
    with monkeypatch.context() as patch:
        patch.setattr(blobs.Writer, "flush", lambda self: 1 / 0)
        with pytest.raises(CommandError, match="could not be served"):
            register.work()

    assert register.work() == []
    [file] = work_at(register, NOW + timedelta(minutes=5))
    assert file.records[:2] == ["ZPI|1", "ZIN|1|NH08||R|DEMO"]


def elsewhere(action):
    """Run on another connection, as another process would, while this one's snapshot stays open."""
    failures = []

    def run():
        try:
            action()
        except BaseException as error:
            failures.append(error)
        finally:
            connection.close()

    thread = threading.Thread(target=run)
    thread.start()
    thread.join()
    if failures:
        raise failures[0]


@pytest.mark.django_db(transaction=True)
class TestWhileChangesArrive:
    def test_an_empty_aggregator_that_loads_it_and_what_follows_agrees(self, service, monkeypatch):
        points = Population("99", 400, TODAY)
        points.write_register(service.folder / "register.csv")
        service.run("register", "import", service.folder / "register.csv")
        requests, numbers, seen = traffic.requests(points, "ALFA", TODAY), iter(range(1, 99)), []

        def trade(is_sent):
            lines = traffic.d0205("ALFA", "DEMO", next(numbers), NOW, islice(requests, 15))
            service.run("receive", service.file("".join(lines)))
            if is_sent:  # Its `work` finds the build claimed, and gets on with the rest.
                service.work()
            seen.append(Build.objects.values_list("done", "total").get())

        full(service, "NDAA:B")
        trade(is_sent=False)
        monkeypatch.setattr(building, "PAGE_SIZE", 40)
        building.build_due(lambda _, done, total: elsewhere(lambda: trade(done < total)))
        trade(is_sent=True)

        files = sent_to(service.work(), "NDAA:B")
        at = next(n for n, file in enumerate(files) if "|NH08|" in file.records[1])
        assert 1 < at < len(files) - 1
        assert [done for done, _ in seen[:3]] == [0, 40, 80]
        model = asking.empty_aggregator(service, "NDAA:B", files[at])
        for file in files[at:]:
            model.receive(file.path.read_text())
        for point in reading.every_timeline(service.distributor):
            days, expected = settlement.days(point, "DEMO"), settlement.Day()
            for day in sorted({SINCE, *days, *model.turning_days(point.mpan)}):
                expected = days.get(day, expected)
                ours = expected.data if expected.aggregator == ("NDAA", "B") else None
                assert day < SINCE or model.on(point.mpan, day) == ours, (point.mpan, day)
        assert len(model.held) > 100
        service.run("verify")

    def test_it_holds_points_won_and_drops_points_lost_since_it_was_begun(self, register):
        ssd = factories.SSD
        changes = (
            change(ssd, mpan=mpan(1), data_aggregator="NDAB"),
            change(ssd, mpan=mpan(3), data_aggregator="NDAA"),
        )
        full(register, "NDAA:B")

        building.build_due(lambda *_: elsewhere(lambda: register.receive(*changes)))

        earlier, refresh = sent_to(register.work(), "NDAA:B")
        assert [one.split("|")[3] for one in earlier.records if one[:3] == "ZIN"] == [
            mpan(1),
            mpan(3),
        ]
        assert listed(refresh) == [mpan(2), mpan(3)]

    def test_it_starts_again_if_a_change_moves_its_significant_date(self, service):
        service.import_rows(row(supply_start_date=date(2022, 1, 1)))
        full(service, "NDAA:B")
        old_news = life.act("change", date(2024, 1, 1), llfc="104")

        building.build_due(lambda *_: elsewhere(lambda: life.from_distributor(service, old_news)))

        assert sent_to(service.work(), "NDAA:B")[-1].records[1:3] == [
            "ZIN|2|NH08||R|DEMO",
            "ISD|20231231",
        ]

    def test_one_withdrawn_while_it_is_built_is_not_sent(self, register):
        request = full(register, "NDAA:B")
        withdrawal = ("withdraw", request["id"], "--reason", "Found it")

        building.build_due(lambda *_: elsewhere(lambda: ask(register, *withdrawal)))

        assert register.work() == []
        assert show(register, request)["status"] == "withdrawn"
