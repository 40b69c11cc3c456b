from datetime import date, timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from smrs.core import listing
from smrs.gateway.models import InboundFile
from tests import factories
from tests.admin.pages import url
from tests.factories import MPAN, NOW, change, mpan, row

POINTS, POINT = "register_meteringpoint", "register_meteringpoint_change"


def values(page):
    return {cells[0]: cells[1:] for cells in page.part("values").rows}


@pytest.fixture
def register(service):
    meters = factories.table(
        {"mpan": mpan(2), "serial_number": "K12AB345", "installation_date": "2020-04-01"}
    )
    service.import_rows(
        row(1),
        row(2, postcode="ZZ10 2AB", supplier="BRVO"),
        row(3, items={}, postcode="ZZ102AB", supplier=None, supply_start_date=None),
        options=["--meters", service.file(meters, "meters.csv")],
    )
    return service


@pytest.fixture
def changed(register):
    """An hour after the import, ALFA changes its aggregator and has another change rejected."""
    register.admit("NDAB:B")
    register.set_clock(NOW + timedelta(hours=1))
    register.receive(change(data_aggregator="NDAB"), change(meter_operator="GONE"))
    return register


@pytest.mark.usefixtures("register")
class TestFindingAPoint:
    def test_lists_address_supplier_and_status(self, boss):
        assert boss.listed(POINTS) == [
            [mpan(1), "1 MILL ROAD, ZZ1 1ZZ", "ALFA", "Traded"],
            [mpan(2), "2 MILL ROAD, ZZ10 2AB", "BRVO", "Traded"],
            [mpan(3), "3 MILL ROAD, ZZ102AB", "", "New"],
        ]

    def test_takes_what_callers_have_to_hand(self, boss):
        for typed, numbers in {
            MPAN: [1],
            f" {MPAN[:2]} {MPAN[2:6]} {MPAN[6:10]} {MPAN[10:]} ": [1],
            "zz11zz": [1],
            "zz10  2ab": [2, 3],
            "Z Z102AB": [2, 3],
            "k12ab345": [2],
            "ZZ1": [],
        }.items():
            found = [cells[0] for cells in boss.listed(POINTS, q=typed)]
            assert found == list(map(mpan, numbers)), typed

    def test_says_why_nothing_was_found(self, boss):
        for typed, explanation in {
            MPAN[:12] + str((int(MPAN[12]) + 1) % 10): "fails its check digit",
            MPAN[:12]: "is not an MPAN core of 13 digits",
            mpan(9): f"{mpan(9)} is not in the register",
            "ZZ9 9ZZ": "No point has 'ZZ9 9ZZ'",
        }.items():
            assert explanation in boss.open(f"{POINTS}_changelist", q=typed).text

    def test_finds_by_meter_only_for_those_who_may_see_meters(self, staff):
        assert staff("view_meteringpoint").listed(POINTS, q="K12AB345") == []

    def test_the_front_page_goes_straight_to_an_only_match(self, boss):
        one, several = (
            boss.client.get(url(f"{POINTS}_changelist"), {"q": typed, "open": ""})
            for typed in ("zz1 1zz", "zz10 2ab")
        )

        assert (one.url, several.status_code) == (url(POINT, MPAN), 200)

    def test_every_search_can_use_an_index(self, boss):
        with CaptureQueriesContext(connection) as queries:
            for typed in MPAN, "zz102ab", "K12AB345":
                boss.listed(POINTS, q=typed, address_1__icontains="mill", o="2")
        statements = [one["sql"] for one in queries if 'FROM "register_meter' in one["sql"]]

        assert statements
        with connection.cursor() as cursor:
            cursor.execute("SET LOCAL enable_seqscan = off")
            for sql in statements:
                cursor.execute(f"EXPLAIN {sql}")
                plan = str(cursor.fetchall())
                assert "Index Cond" in plan
                assert "Filter" not in plan

    def test_stops_counting_at_the_cap(self, boss, monkeypatch):
        monkeypatch.setattr(listing, "MOST_COUNTED", 2)

        with CaptureQueriesContext(connection) as queries:
            page = boss.open(f"{POINTS}_changelist")

        [count] = [one["sql"] for one in queries if "COUNT(" in one["sql"]]
        assert "LIMIT 3" in count
        assert "The first 2 metering points" in page.text


class TestThePointPage:
    def test_gives_codes_with_their_meanings(self, register, boss):
        shown = values(boss.open(POINT, MPAN))

        assert shown["Supplier"][:3] == ["ALFA", "Invented company ALFA", "1 Jan 2026"]
        assert shown["GSP Group"][:3] == ["_H", "Southern", "1 Apr 2020"]
        assert shown["Energisation Status"][:2] == ["E", "Energised"]
        assert shown["Line Loss Factor Class"][:2] == ["100", "Domestic, one rate"]

    @pytest.mark.requirement("REG-29")
    def test_gives_the_values_of_any_day(self, changed, boss):
        def aggregator(day):
            return values(boss.open(POINT, MPAN, on=day))["Data Aggregator"][0]

        assert (aggregator("14/06/2026"), aggregator("2026-06-15")) == ("NDAA", "NDAB")
        assert "it starts on 1 Apr 2020" in boss.open(POINT, MPAN, on="2020-03-31").text

    @pytest.mark.requirement("OPS-04")
    def test_gives_what_was_known_at_an_instant(self, changed, boss):
        before, after, unborn = (
            boss.open(POINT, MPAN, known_at=f"2026-06-15T{time}")
            for time in ("10:59:59", "11:00", "09:59")
        )

        assert values(before)["Data Aggregator"][0] == "NDAA"
        assert "Not yet known" in before.part("history").rows[0][0]
        assert values(after)["Data Aggregator"][0] == "NDAB"
        assert "was not in the register at 15 Jun 2026, 09:59" in unborn.text

    def test_a_time_copied_from_the_history_includes_that_change(self, register, boss):
        register.set_clock(NOW + timedelta(seconds=5.25))
        register.receive(change(data_aggregator="NDAB"))

        page = boss.open(POINT, MPAN, known_at="2026-06-15T10:00:05")

        assert page.part("history").rows[0][0] == "15 Jun 2026, 10:00:05 Version 2"
        assert values(page)["Data Aggregator"][0] == "NDAB"

    def test_explains_each_bad_date_and_shows_no_day(self, register, boss):
        page = boss.open(POINT, MPAN, on="31/02/2026", known_at="teatime")

        assert "'31/02/2026' is not a real date" in page.text
        assert "'teatime' is not an instant" in page.text
        assert not page.part("values")

    def test_marks_what_changed_in_the_timeline(self, changed, boss):
        timeline = boss.open(POINT, MPAN).part("timeline")
        newest = next(next(timeline.all("tbody")).all("tr"))

        assert [cells[:3] for cells in timeline.rows] == [
            ["15 Jun 2026", "onwards", "ALFA"],
            ["1 Jan 2026", "14 Jun 2026", "ALFA"],
            ["1 Apr 2020", "31 Dec 2025", ""],
        ]
        assert [mark.text for mark in newest.all("mark")] == ["NDAB"]

    def test_lists_registrations_and_meters(self, register, boss):
        page = boss.open(POINT, mpan(2))

        assert page.part("registrations").rows == [["BRVO", "1 Jan 2026", "", "Secured"]]
        assert page.part("meters").rows == [["K12AB345", "", "1 Apr 2020", "", ""]]

    def test_says_what_a_point_lacks_in_order_to_trade(self, service, boss):
        service.import_rows(
            row(1),
            row(2, energisation_status=None, ssc=None, meter_operator=None),
            row(3, items={}, supplier=None, supply_start_date=None),
            row(4, items={}, disconnection_date=date(2026, 3, 1)),
        )
        traded, partial, new, gone = (boss.open(POINT, mpan(n)).part("lacks") for n in range(1, 5))

        assert partial.text == (
            "To trade, it still needs: Standard Settlement Configuration, Meter Operator,"
            " Energisation Status."
        )
        assert "needs: Supplier, Measurement Class" in new.text
        assert (traded, gone) == (None, None)

    @pytest.mark.requirement("OPS-03")
    def test_says_who_changed_what_when_and_on_what_authority(self, changed, boss):
        latest, first = boss.open(POINT, MPAN).part("history").rows

        assert latest[:3] == [
            "15 Jun 2026, 11:00:00 Version 2",
            "ALFA:X BSCP501 3.3",
            "Data Aggregator: NDAA → NDAB from 15 Jun 2026",
        ]
        assert "Import of register.csv and meters.csv" in first[2]

    @pytest.mark.requirement("OPS-04")
    def test_links_a_value_to_its_instruction_and_the_messages_caused(self, changed, boss):
        changed.work()
        page, file = boss.open(POINT, MPAN), InboundFile.objects.get()
        links = page.part("history").links

        assert page.part("values").links == {str(file): links[str(file)]}
        [asked] = boss.follow(links[str(file)]).part("instructions").rows
        assert asked[:4] == ["3", "1", MPAN, "Accepted"]
        for name in "D0209 1 to NDAA:B", "D0209 1 to NDAB:B":
            assert [cells[1] for cells in boss.follow(links[name]).part("instructions").rows] == [
                MPAN
            ]

    def test_shows_messages_that_have_yet_to_go(self, changed, boss):
        assert "D0209 to NDAB:B Waiting" in boss.open(POINT, MPAN).part("history").text

    def test_lists_rejections_with_their_reasons_and_replies(self, changed, boss):
        changed.work()

        [(_, asked, why, answered)] = boss.open(POINT, MPAN).part("rejected").rows

        assert asked.endswith("from ALFA:X Line 4")
        assert "MDD does not list GONE" in why
        assert "Reason 9: Meter Operator is unknown" in why
        assert answered.startswith("D0203")

    def test_pages_a_long_history(self, register, boss):
        register.receive(*(change(energisation_status="DE"[n % 2]) for n in range(24)))

        first = boss.open(POINT, MPAN).part("history")
        second = boss.follow(url(POINT, MPAN) + first.links["Next"]).part("history")

        versions = [int(cells[0].split()[-1]) for cells in first.rows + second.rows]
        assert versions == list(range(25, 0, -1))

    def test_each_section_needs_its_own_permission(self, changed, staff):
        sections = {
            "view_era": "timeline",
            "view_registration": "registrations",
            "view_meter": "meters",
            "view_change": "history",
            "view_outcome": "rejected",
        }
        for permission, name in sections.items():
            page = staff("view_meteringpoint", permission).open(POINT, MPAN)

            assert [one for one in sections.values() if page.part(one)] == [name]
            assert "D0205" not in page.text
            assert "D0209" not in page.text
