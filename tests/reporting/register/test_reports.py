"""The reports for BSCCo: the listing, the supplier count and SP07."""

import json
from datetime import date, timedelta
from functools import reduce

import pytest
from django.core.management import CommandError

from reporting import kinds
from reporting.register.days import parse_month
from smrs.core import usecases
from smrs.core.errors import BadValue
from smrs.core.working_days import Calendar
from smrs.parties import usecases as parties
from tests import factories
from tests.factories import HH, NOW, TODAY, mpan, row
from tests.registration import life

MAY_15 = date(2026, 5, 15)
ASKED = {
    "listing": ("--on", MAY_15),
    "sp07": ("--on", MAY_15),
    "extract": ("--on", MAY_15),
    "supplier-counts": ("--month", "2026-05"),
}


@pytest.fixture
def register(service):
    service.import_rows(
        row(1),
        row(2, energisation_status="D"),
        row(3, items=HH, supplier="BRVO", llfc="500"),
        row(4, trading_1998="N"),
        row(5, mhhs_from=date(2026, 3, 1)),
        row(6, items={}, supplier=None, supply_start_date=None),
        row(7),
        row(7, supplier="BRVO", from_date=MAY_15, supply_start_date=MAY_15),
        row(8, items={}, supplier="BRVO", supply_start_date=MAY_15 + timedelta(days=1)),
    )
    return service


def counts(service, month="2026-05", *options):
    rows = service.run("report", "supplier-counts", "--month", month, *options).rows
    return {one["supplier"]: int(one["count"]) for one in rows}


@pytest.mark.requirement("RPT-01", "RPT-02")
def test_the_listing_has_every_registered_point_with_its_items(register):
    rows = register.run("report", "listing", "--on", MAY_15).rows

    assert [one["mpan"] for one in rows] == [mpan(n) for n in (1, 2, 3, 4, 5, 7)]
    assert {name: value for name, value in rows[0].items() if value} == {
        **factories.NHH,
        "mpan": mpan(1),
        "gsp_group": "_H",
        "supplier": "ALFA",
        "supply_start_date": "2026-01-01",
        "distributor_id": "99",
        "llfc": "100",
        "address_1": "1 MILL ROAD",
        "postcode": "ZZ1 1ZZ",
    }
    assert (rows[2]["profile_class"], rows[2]["ssc"], rows[5]["supplier"]) == ("", "", "BRVO")


@pytest.mark.requirement("RPT-03")
def test_the_count_is_of_the_15th_and_of_1998_points_with_mhhs_among_them(register):
    assert counts(register, "2026-04") == {"ALFA": 4, "BRVO": 1}
    assert counts(register, "2026-05") == {"ALFA": 3, "BRVO": 2}
    assert counts(register, "2026-06") == {"ALFA": 3, "BRVO": 3}  # Today is the 15th.


@pytest.mark.requirement("RPT-09")
def test_a53_a_point_deregistered_since_the_date_is_left_out(register):
    def seen():
        listed, extracted, sp07 = (
            register.run("report", kind, *ASKED[kind]) for kind in ("listing", "extract", "sp07")
        )
        total = sum(int(one["count"]) for one in sp07.rows)
        return mpan(1) in listed.out, mpan(1) in extracted.out, total, counts(register)["ALFA"]

    assert life.from_distributor(register, life.act("disconnect", TODAY))[0]["accepted"]
    assert seen() == (True, True, 6, 3)

    notice = life.event("deactivated", "ALFA", factories.SSD, supplyEndDate=str(TODAY))
    assert life.from_css(register, notice)[0]["accepted"]

    assert seen() == (False, False, 5, 2)


def test_each_distributor_reports_only_its_own(register):
    parties.add_distributor("OTHR", "98", now=NOW)
    other = row(1, mpan=mpan(1, "98"), supplier="CHAR")
    register.import_rows(other, options=("--distributor", "OTHR"))

    assert counts(register, "2026-05", "--distributor", "OTHR") == {"CHAR": 1}
    assert counts(register, "2026-05", "--distributor", "DEMO") == {"ALFA": 3, "BRVO": 2}


@pytest.mark.requirement("RPT-04")
class TestSp07:
    def test_a54_it_groups_by_five_items_and_defaults_to_the_last_month_end(self, register):
        assert [tuple(one.values()) for one in register.run("report", "sp07").rows] == [
            ("_H", "ALFA", "NDAA", "N", "A", "D", "1"),
            ("_H", "ALFA", "NDAA", "N", "A", "E", "3"),
            ("_H", "BRVO", "HDAA", "H", "C", "E", "1"),
            ("_H", "BRVO", "NDAA", "N", "A", "E", "1"),
            ("_H", "BRVO", "", "", "", "", "1"),
        ]
        shown = json.loads(register.run("report", "sp07", "--format", "json").out)
        assert (shown["date"], shown["total"]) == ("2026-05-31", 7)

    def test_the_file_sums_them_for_each_supplier_and_has_a_true_trailer(self, register):
        text = register.run("report", "sp07", "--on", MAY_15, "--format", "p0045").out
        *lines, trailer = text.splitlines()

        assert lines == [
            "ZHD|P0045002|P|DEMO|Z|POOL|20260615090000",
            "SUB|B|X|ALFA|20260531|M",
            "SP7|_H|NDAA|B|20260515|3|1",
            "SUB|B|X|BRVO|20260531|M",
            "SP7|_H|HDAA|A|20260515|1|0",
            "SP7|_H|NDAA|B|20260515|1|0",
        ]
        words = (one[at : at + 4].ljust(4, "\0") for one in lines for at in range(0, len(one), 4))
        checksum = reduce(int.__xor__, (int.from_bytes(word.encode()) for word in words))
        assert trailer == f"ZPT|7|{checksum}"


class TestSchedule:
    def owed(self, service, kind, first, last):
        occasions = kinds.named(kind).schedule(service.distributor, first, last, Calendar())
        return {next(iter(one.arguments.values())): str(one.due_date) for one in occasions}

    @pytest.mark.requirement("RPT-01")
    def test_e17_7_and_e17_8_the_listing(self, register):
        assert self.owed(register, "listing", date(2026, 1, 1), date(2026, 12, 31)) == {
            "2026-01-15": "2026-02-05",
            "2026-07-15": "2026-08-05",
        }

    @pytest.mark.requirement("RPT-03")
    def test_e17_9_and_e17_10_the_monthly_count(self, register):
        owed = self.owed(register, "supplier-counts", date(2026, 1, 1), date(2026, 12, 31))

        assert (len(owed), owed["2026-03"], owed["2026-12"]) == (12, "2026-04-15", "2027-01-18")

    @pytest.mark.requirement("RPT-04")
    def test_a54_sp07_is_due_ten_working_days_after_month_end_unless_set(self, register):
        june = date(2026, 6, 1), date(2026, 6, 30)
        assert self.owed(register, "sp07", *june) == {"2026-05-31": "2026-06-12"}

        for name, value in ("sp07_count_day", "1"), ("sp07_due_days", "5"):
            usecases.set_option(name, value, from_date=date(2026, 5, 1), reason="BSCCo asked")

        assert self.owed(register, "sp07", *june) == {"2026-06-01": "2026-06-08"}

    @pytest.mark.parametrize("kind", ["listing", "supplier-counts", "sp07"])
    def test_each_falls_on_one_day_only_and_never_before_the_register(self, register, kind):
        days = [date(2026, 6, 28) + timedelta(days=n) for n in range(25)]
        singly = [key for day in days for key in self.owed(register, kind, day, day)]

        assert singly == list(self.owed(register, kind, days[0], days[-1])) != []
        assert self.owed(register, kind, date(2019, 1, 1), date(2019, 12, 31)) == {}


class TestRefusals:
    @pytest.mark.parametrize("kind", ASKED)
    def test_an_empty_register(self, bare, kind):
        with pytest.raises(CommandError, match="has no points"):
            bare.run("report", kind, *ASKED[kind])

    @pytest.mark.parametrize(
        ("arguments", "cause"),
        [
            (("listing", "--on", "2026-06-16"), "2026-06-16 is in the future"),
            (("sp07", "--on", "2020-03-31"), "no point on 2020-03-31. It starts on 2020-04-01"),
            (("supplier-counts", "--month", "2026-07"), "2026-07-15, which is in the future"),
            (("supplier-counts", "--month", "2020-03"), "It starts on 2020-04-01"),
            (("supplier-counts", "--month", "2026-13"), "is not a month"),
        ],
    )
    def test_a_day_of_which_the_register_can_say_nothing(self, register, arguments, cause):
        with pytest.raises(CommandError, match=cause):
            register.run("report", *arguments)

        assert register.last.out == ""


@pytest.mark.parametrize(
    "text", ["2024-06", "2024/6", "202406", "06/2024", "June 2024", "jun-2024"]
)
def test_a_month_may_be_written_many_ways(text):
    assert parse_month(text) == date(2024, 6, 1)


@pytest.mark.parametrize("text", ["", "2024", "2024-06-15", "0001-01", "Smarch 2024", "24-06"])
def test_but_is_never_guessed(text):
    with pytest.raises(BadValue):
        parse_month(text)


@pytest.mark.requirement("RPT-07")
class TestExtract:
    @pytest.mark.parametrize(
        ("where", "numbers"),
        [
            ("supplier=brvo", [3, 7, 8]),
            ("Supplier = ALFA, BRVO; energisation_status=d", [2]),
            ("supplier=", [6]),
            ("supplier!=ALFA", [3, 6, 7, 8]),
            ("ssc=393; mhhs_from!=", [5]),
            ("supply_start_date>=15/05/2026; supply_start_date<2026-05-16", [7]),
            ("supply_start_date=2026-05-16", [8]),
            ("status=registered,new", [6, 8]),
            (f"mpan={mpan(2)},{mpan(4)}; supply_end_date=", [2, 4]),
            ("address_1=x' OR '%s'='%s", []),
        ],
    )
    def test_filters_choose_points(self, register, where, numbers):
        rows = register.run("report", "extract", "--columns", "mpan", "--where", where).rows

        assert rows == [{"mpan": mpan(number)} for number in numbers]

    def test_columns_come_in_the_order_asked_and_once(self, register):
        shown = register.run("report", "extract", "--columns", "ssc, MPAN supply_end_date,ssc").out

        assert shown.splitlines()[:2] == ["ssc,mpan,supply_end_date", f"0393,{mpan(1)},"]

    @pytest.mark.parametrize(
        ("option", "text", "cause"),
        [
            ("--columns", "mpan,suplier", r"'suplier', which is not a column.*is it supplier\?"),
            ("--columns", "distributor_id,(select", "not a column"),
            ("--columns", ",", "names no column"),
            ("--where", "supplier", "not a filter"),
            ("--where", "ssc=abc", "gives ssc 'abc', which is not a code"),
            ("--where", "address_1=a\0b", "control character"),
            ("--where", "supplier>ALFA", "compares one date"),
        ],
    )
    def test_a_bad_column_or_filter_is_named(self, bare, option, text, cause):
        with pytest.raises(CommandError, match=cause):
            bare.run("report", "extract", option, text)
