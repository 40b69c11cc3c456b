"""The distributor's file, from arrival to what everyone is told."""

import io
from datetime import UTC, date, datetime

import openpyxl
import pytest
from django.core.management import CommandError

from registration import distributor_ids
from smrs.register.models import Change
from tests import factories
from tests.factories import HH, MPAN, SSD, TODAY, mpan, row
from tests.registration.life import act, create, from_distributor, news, open_cases, rules, told_css

JULY = date(2026, 7, 1)
ADDRESS = "|2 NEW ROAD|||||||||ZZ1 1ZZ|"


@pytest.fixture
def traded(service):
    service.import_rows()
    return service


@pytest.fixture
def switching(service):
    """ALFA now, and BRVO from July with another aggregator."""
    service.import_rows(
        row(), row(from_date=JULY, supplier="BRVO", supply_start_date=JULY, data_aggregator="NDAB")
    )
    return service


def one(service, sent):
    [outcome] = from_distributor(service, sent)
    assert outcome["accepted"] is not bool(outcome["reasons"])
    return outcome


class TestCreate:
    @pytest.mark.requirement("FLOW-01", "RMP-01", "RMP-06", "RMP-07")
    def test_makes_a_skeleton_record_and_tells_css(self, service):
        one(service, create(cause="agreement", cause_date="12/06/2026"))

        [point] = service.export()
        assert [
            point[c]
            for c in ("status", "gsp_group", "llfc", "trading_1998", "energy_flow", "metered")
        ] == [
            "New",
            "_H",
            "100",
            "Y",
            "I",
            "Y",
        ]
        assert Change.objects.get().reason == "Agreement with a supplier, 2026-06-12"
        sent = news(service)
        assert (list(sent), told_css(sent)) == (["CSS"], [("CreateRMP", "Created")])
        assert sent["CSS"][0]["data"]["mpxn"] == MPAN

    @pytest.mark.requirement("FLOW-32")
    def test_a_transfer_from_cmrs_is_recorded_as_one(self, service):
        one(service, create(cause="CMRS", cause_date=TODAY))

        assert Change.objects.get().reason == "Transfer from CMRS, 2026-06-15"

    @pytest.mark.parametrize("chunk_size", [2, 1000])
    def test_an_estate_is_given_unused_mpans_as_its_dry_run_foretells(
        self, service, monkeypatch, chunk_size
    ):
        monkeypatch.setattr("registration.files.CHUNK_SIZE", chunk_size)
        service.import_rows(row(2))
        estate = [create(mpan=None, address_1=f"PLOT {n}") for n in range(3)]

        foretold = [
            outcome["mpan"] for outcome in from_distributor(service, *estate, options=["--dry-run"])
        ]

        assert foretold == [mpan(1), mpan(3), mpan(4)]
        assert [outcome["mpan"] for outcome in from_distributor(service, *estate)] == foretold
        assert one(service, create(mpan=None))["mpan"] == mpan(5)

    @pytest.mark.requirement("VAL-05")
    @pytest.mark.parametrize(
        ("number", "rule"),
        [(MPAN, "DIS-202"), (mpan(2, "98"), "DIS-201"), ("9921345678906", "DIS-101")],
    )
    def test_the_mpan_is_ours_right_and_never_used(self, traded, number, rule):
        one(traded, act("disconnect"))

        assert rules(one(traded, create(mpan=number))) == {rule}
        assert len(traded.export()) == 1

    @pytest.mark.requirement("VAL-02", "VAL-03", "VAL-11", "VAL-12", "FLOW-13")
    def test_every_fault_is_reported_and_stops_no_other_row(self, service):
        bad = create(
            postcode=None, gsp_group="_Z", llfc="1E1", uprn="x", cause="whim", supplier="ALFA"
        )

        first, second = from_distributor(service, bad, create(mpan=mpan(2)))

        assert rules(first) == {
            "DIS-101",
            "DIS-102",
            "DIS-103",
            "DIS-104",
            "DIS-301",
            "DIS-302",
            "DIS-303",
        }
        assert (first["line"], second["accepted"]) == (2, True)

    def test_with_no_llfc_it_is_accepted_with_a_warning(self, service):
        assert rules(one(service, create(llfc=None)), "warnings") == {"DIS-501"}

    @pytest.mark.requirement("FLOW-02")
    @pytest.mark.parametrize(
        ("day", "is_late"), [(8, False), (9, True)], ids=["E17.3", "a day later"]
    )
    def test_it_is_due_two_working_days_after_its_cause(self, service, day, is_late):
        service.set_clock(datetime(2026, 4, day, 12, tzinfo=UTC))

        one(service, create(from_date=date(2026, 4, day), cause_date=date(2026, 4, 2)))

        assert [late["why"] for late in service.run("watch", "late").rows] == [
            "Late: this was due by 2026-04-08."
        ] * is_late

    @pytest.mark.requirement("VAL-26")
    def test_a_likely_duplicate_of_a_live_point_is_warned_of(self, service):
        service.import_rows(row(1), row(2, uprn="77"), row(3, disconnection_date=SSD))
        new = [
            create(mpan=mpan(11), address_1="1,", address_5="Mill Road"),
            create(mpan=mpan(12), address_1="ELSEWHERE", uprn="77"),
            create(mpan=mpan(13), address_1="3 MILL ROAD"),
            create(mpan=mpan(14), address_1="3 MILL ROAD"),
        ]

        warned = [
            [w["message"][-14:-1] for w in o["warnings"]] for o in from_distributor(service, *new)
        ]

        assert warned == [[mpan(1)], [mpan(2)], [], [mpan(13)]]


class TestAddresses:
    @pytest.mark.parametrize("line", ["1|2 MILL ROAD", "1\nMILL ROAD", "X" * 41, "\u00df" * 21])
    def test_what_would_break_a_flow_is_refused(self, traded, line):
        assert rules(one(traded, act("change", address_1=line))) == {"DIS-101"}

    def test_other_characters_are_transliterated_and_the_sender_is_told(self, traded):
        outcome = one(traded, act("change", address_1="T\u0177 Gw\u00e8n\u2019s"))

        assert traded.export()[0]["address_1"] == "Ty Gwen's"
        assert rules(outcome, "warnings") == {"DIS-505"}

    def test_an_imported_address_is_made_plain_on_its_way_out(self, service):
        service.import_rows(row(address_1="CAF\u00c9"))

        one(service, act("change", postcode="ZZ2 2ZZ"))

        assert news(service)["D0171", "ALFA:X"][1] == "354|||||CAFE|||||||||ZZ2 2ZZ|"

    def test_one_dated_ahead_changes_at_once_with_a_warning(self, traded):
        assert rules(one(traded, act("change", JULY, address_1="NEW")), "warnings") == {"DIS-507"}

    def test_an_empty_cell_leaves_a_line_and_blank_clears_it(self, service):
        service.import_rows(row(address_2="FLAT 1", address_8="TESTBURY"))

        one(service, act("change", address_2="(blank)", address_8=None))

        assert [service.export()[0][f"address_{n}"] for n in (1, 2, 8)] == [
            "1 MILL ROAD",
            "",
            "TESTBURY",
        ]
        assert rules(one(service, act("change", postcode="(blank)"))) == {"DIS-104"}

    @pytest.mark.requirement("FLOW-15", "FLOW-16")
    @pytest.mark.parametrize(
        ("cells", "due"),
        [
            pytest.param({"address_1": "NEW", "cause": "paf"}, "2026-12-24", id="E17.5"),
            pytest.param({"address_1": "NEW"}, "2026-10-15", id="E17.6"),
            pytest.param(
                {"address_1": "NEW", "cause_date": "2026-10-02"}, "2026-10-16", id="heard later"
            ),
            pytest.param({"llfc": "104"}, "2026-10-08", id="no address"),
        ],
    )
    def test_a_late_change_is_accepted_and_shown(self, traded, cells, due):
        traded.set_clock(datetime(2026, 12, 29, 12, tzinfo=UTC))

        outcome = one(traded, act("change", date(2026, 10, 1), **cells))

        assert [w["message"] for w in outcome["warnings"]] == [f"Late: this was due by {due}."]
        assert outcome["accepted"]


class TestChange:
    @pytest.mark.requirement("FLOW-13", "FLOW-14")
    def test_current_and_future_suppliers_and_aggregators_are_told(self, switching):
        one(switching, act("change", llfc="007"))

        sent = news(switching)

        change = "354|7|20260615" + "|" * 13
        assert sent["D0171", "ALFA:X"] == [f"352|1|SP29|{MPAN}|20260615", change]
        assert sent["D0171", "BRVO:X"] == [f"352|1|SP28|{MPAN}|20260615", change]
        assert sent["D0209", "NDAA:B"] == [
            f"ZIN|1|NH07|{MPAN}||",
            "ISD|20260615",
            "LLF|20260615|DEMO|7",
        ]
        assert "LLF|20260615|DEMO|7" in sent["D0209", "NDAB:B"]
        [confirmed] = switching.run("register", "changes").rows
        assert (confirmed["supplier"], confirmed["data_aggregator"]) == ("ALFA", "NDAA")
        assert "CSS" not in sent

    def test_a_supplier_is_not_told_of_days_that_are_anothers(self, switching):
        one(switching, act("change", JULY, llfc="104"))

        assert set(news(switching)) == {("D0171", "BRVO:X"), ("D0209", "NDAB:B")}

    @pytest.mark.requirement("FLOW-14", "RMP-26")
    def test_an_address_goes_whole_to_suppliers_and_css_but_no_aggregator(self, traded):
        one(traded, act("change", address_1="2 NEW ROAD"))

        sent = news(traded)

        assert sent.pop(("D0171", "ALFA:X"))[1] == f"354||||{ADDRESS}"
        assert told_css(sent) == [("UpdateRMP", "Operational")]
        assert sent.pop("CSS")[0]["data"]["addressLines"][0] == "2 NEW ROAD"
        assert sent == {}

    @pytest.mark.requirement("FLOW-37")
    def test_the_feed_has_every_change_and_marks_unmetered_points(self, service):
        unmetered = factories.NHH | {"measurement_class": "B", "meter_operator": "UMSO"}
        service.import_rows(row(1), row(2, unmetered, metered="N"))

        one(service, act("change", llfc="104"))
        service.receive(factories.change(mpan=mpan(2), energisation_status="D"))

        feed = service.run("register", "changes").rows
        assert [(r["actor"], r["item"], r["old"], r["new"], r["unmetered"]) for r in feed] == [
            ("DEMO:R", "llfc", "100", "104", ""),
            ("ALFA:X", "energisation_status", "E", "D", "Y"),
        ]

    @pytest.mark.requirement("VAL-04", "VAL-06")
    def test_only_the_distributors_own_items_and_points(self, traded):
        assert rules(one(traded, act("change", data_collector="NDCB"))) == {"DIS-102"}
        assert rules(one(traded, act("change", disconnection_date=TODAY))) == {"DIS-102"}
        assert rules(one(traded, act("change", mpan=mpan(2), llfc="104"))) == {"DIS-202"}
        with pytest.raises(CommandError, match="it is not for DEMO"):
            traded.run(
                "receive", traded.file(factories.table(act("disconnect"))), "--from", "ELSE:R"
            )

    @pytest.mark.requirement("VAL-24")
    def test_a_date_before_the_value_in_force_needs_an_amendment(self, traded):
        one(traded, act("change", date(2026, 6, 10), llfc="104"))

        assert rules(one(traded, act("change", date(2026, 6, 9), llfc="007"))) == {"DIS-401"}
        assert rules(one(traded, act("change", date(2026, 6, 10), llfc="007"))) == set()

    @pytest.mark.requirement("VAL-15")
    def test_a_new_gsp_group_must_suit_the_profile(self, service):
        service.import_rows(row(1, ssc="0151"), row(2))

        outcomes = from_distributor(
            service, *(act("change", mpan=mpan(n), gsp_group="_C") for n in (1, 2))
        )

        assert list(map(rules, outcomes)) == [{"DIS-304"}, set()]

    @pytest.mark.requirement("RMP-24")
    def test_energy_flow_is_corrected_from_its_start_any_number_of_times(self, traded):
        assert rules(one(traded, act("change", energy_flow="export"))) == {"DIS-402"}

        for flow in "E", "I", "E":
            assert one(traded, act("change", energy_flow=flow, energy_flow_from=factories.CREATED))[
                "accepted"
            ]

        assert [message["data"]["energyFlow"] for message in news(traded)["CSS"]] == ["E", "I", "E"]

    @pytest.mark.requirement("RMP-25")
    def test_the_metered_indicator_changes_only_once(self, service):
        one(service, create())

        verdicts = [rules(one(service, act("change", metered=value))) for value in "YNNY"]

        assert verdicts == [set(), set(), set(), {"DIS-403"}]
        assert [message["data"]["meteredIndicator"] for message in news(service)["CSS"]] == [
            "Y",
            "N",
        ]

    @pytest.mark.requirement("FLOW-35")
    def test_a_shared_point_is_linked_to_a_half_hourly_main_point(self, service):
        service.import_rows(row(1, HH), row(2, HH), row(3))

        verdicts = [
            rules(one(service, act("change", shared_main_mpan=mpan(n)))) for n in (1, 3, 4, 2)
        ]

        assert verdicts == [{"DIS-306"}] * 3 + [set()]
        assert service.export()[0]["shared_main_mpan"] == mpan(2)


class TestDisconnect:
    @pytest.mark.requirement("FLOW-26", "FLOW-27", "RMP-02", "RMP-11", "RMP-12")
    def test_tells_suppliers_and_css_once_but_no_aggregator_yet(self, switching):
        one(switching, act("disconnect", date(2026, 6, 12), cause="not-needed"))
        assert "BRVO is registered from 2026-07-01" in open_cases()[0]

        sent = news(switching)

        assert sent.pop(("D0171", "ALFA:X")) == [f"352|1|SP27|{MPAN}|20260615", "353|20260612"]
        assert sent.pop(("D0171", "BRVO:X")) == [f"352|1|SP26|{MPAN}|20260615", "353|20260612"]
        assert (list(sent), told_css(sent)) == (["CSS"], [("UpdateRMP", "Terminated")])
        point = switching.export()[0]
        assert (point["status"], point["disconnection_cause"], point["supplier"]) == (
            "Disconnected",
            "not-needed",
            "ALFA",
        )

    @pytest.mark.requirement("VAL-26")
    def test_a_dry_run_shows_the_address_and_supplier_to_confirm(self, traded):
        [outcome] = from_distributor(traded, act("disconnect"), options=["--dry-run"])

        assert (
            outcome["warnings"][0]["message"]
            == "This disconnects 1 MILL ROAD, ZZ1 1ZZ, supplied by ALFA."
        )
        assert traded.export()[0]["status"] == "Traded"

    @pytest.mark.requirement("FLOW-26")
    @pytest.mark.parametrize("day", [date(2026, 6, 16), date(2020, 3, 31)])
    def test_its_date_is_neither_ahead_nor_before_the_point(self, traded, day):
        assert rules(one(traded, act("disconnect", day))) == {"DIS-405"}

    def test_it_happens_once_and_ends_later_changes(self, traded):
        one(traded, act("disconnect", date(2026, 6, 12)))

        assert (
            rules(one(traded, act("disconnect")))
            == rules(one(traded, act("change", llfc="104")))
            == {"DIS-404"}
        )

    @pytest.mark.requirement("FLOW-33")
    def test_a_transfer_to_cmrs_waits_for_the_day_before_it_starts(self, traded):
        one(traded, act("disconnect", None, cmrs_start_date=JULY))
        traded.set_clock(datetime(2026, 6, 29, 22, 59, tzinfo=UTC))
        assert (news(traded), traded.export()[0]["status"]) == ({}, "Traded")

        traded.set_clock(datetime(2026, 6, 29, 23, tzinfo=UTC))
        sent = news(traded)

        assert (sent["D0171", "ALFA:X"][1], told_css(sent)) == (
            "353|20260630",
            [("UpdateRMP", "Terminated")],
        )
        assert [traded.export()[0][c] for c in ("status", "disconnection_cause")] == [
            "Disconnected",
            "cmrs",
        ]
        assert news(traded) == {}

    def test_a_transfer_called_off_in_time_tells_nobody(self, traded):
        one(traded, act("disconnect", date(2026, 6, 30), cause="cmrs"))
        one(traded, act("reconnect", None))

        traded.set_clock(datetime(2026, 7, 2, tzinfo=UTC))

        assert news(traded) == {}


@pytest.mark.requirement("RMP-14")
class TestReconnect:
    @pytest.mark.parametrize(
        ("items", "status", "rmp"),
        [(factories.NHH, "Traded", "Operational"), ({}, "Registered", "Created")],
    )
    def test_restores_the_status_that_the_data_warrants(self, service, items, status, rmp):
        service.import_rows(
            row(items=items, address_1="2 NEW ROAD", disconnection_date=date(2026, 6, 1))
        )

        one(service, act("reconnect"))

        sent = news(service)
        assert sent["D0171", "ALFA:X"] == [
            f"352|1|SP29|{MPAN}|20260615",
            f"354|100|20200401|_H|20200401{ADDRESS}",
        ]
        assert (told_css(sent), service.export()[0]["status"]) == ([("UpdateRMP", rmp)], status)

    @pytest.mark.parametrize("cells", [{}, {"disconnection_date": SSD, "supply_end_date": SSD}])
    def test_needs_a_disconnected_point_with_an_active_registration(self, service, cells):
        service.import_rows(row(**cells))

        assert rules(one(service, act("reconnect"))) == {"DIS-406"}


class TestTheFile:
    def test_may_be_a_workbook(self, traded):
        book, saved = openpyxl.Workbook(), io.BytesIO()
        for cells in (
            ["Changes"],
            ["Action", "MPAN", "From date", "LLFC"],
            ["Change", int(MPAN), TODAY, 7],
        ):
            book.active.append(cells)
        book.save(saved)

        traded.run("receive", traded.file(saved.getvalue()), "--from", "DEMO:R")

        assert traded.export()[0]["llfc"] == "007"

    def test_takes_effect_once(self, service):
        path = service.file(factories.table(create(mpan=None)))

        service.run("receive", path, path, "--from", "DEMO:R")

        assert len(service.export()) == 1

    @pytest.mark.parametrize(
        ("content", "words"),
        [
            (f"mpan,from_date\n{MPAN},2026-06-15\n", "lacks action"),
            (f"action,mpan,from_date\ndisconnect,{MPAN},2026-06-15\ndisconnect,{MPAN}", "line 3"),
            (f"action,mpan,from_date,postcod\nchange,{MPAN},2026-06-15,Z\n", "Is it postcode"),
            ("action,mpan,from_date\n", "no rows"),
        ],
    )
    def test_is_refused_whole_if_it_is_no_such_table(self, traded, content, words):
        with pytest.raises(CommandError, match=words):
            traded.run("receive", traded.file(content), "--from", "DEMO:R")

        assert traded.export()[0]["status"] == "Traded"


def test_a_new_distributors_id_is_checked_against_mdd(service):
    assert distributor_ids.problem("DEMO", "98") == "MDD gives DEMO distributor id 99, not 98."
    assert distributor_ids.problem("DEMO", "99") is distributor_ids.problem("ELSE", "98") is None
