import re
from datetime import date, timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from registration.admin import search
from smrs.cases import usecases as cases
from smrs.core import listing
from smrs.gateway.models import InboundFile, OutboundFile
from smrs.register.models import Change
from tests import factories
from tests.admin.pages import url
from tests.css_link.messages import event, from_css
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
        row(2, postcode="ZZ10 2AB", supplier="BRVO", uprn="100023336956"),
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
            [mpan(3), "3 MILL ROAD, ZZ10 2AB", "", "New"],
        ]

    def test_takes_what_callers_have_to_hand(self, boss):
        for typed, numbers in {
            MPAN: [1],
            f" {MPAN[:2]} {MPAN[2:6]} {MPAN[6:10]} {MPAN[10:]} ": [1],
            "zz11zz": [1],
            "zz10  2ab": [2, 3],
            "Z Z102AB": [2, 3],
            "k12ab345": [2],
            f"S 01 801 100 {MPAN[:2]} {MPAN[2:6]} {MPAN[6:10]} {MPAN[10:]}": [1],
            f"01801100{MPAN}": [1],
            "100023336956": [2],
            "ZZ1": [1],
            "zz10": [2, 3],
            "mill road": [1, 2, 3],
            "3, Mill Road, ZZ10 2AB": [3],
            "mill lane": [],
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
            for typed in MPAN, "zz102ab", "K12AB345", "100023336956", "mill road":
                boss.listed(POINTS, q=typed, address_1__icontains="mill", o="2")
        reads = re.compile(r'mpan FROM register_meteringpoint WHERE|FROM "register_meter')
        statements = [one["sql"] for one in queries if reads.search(one["sql"])]

        plans = []
        with connection.cursor() as cursor:
            cursor.execute("SET LOCAL enable_seqscan = off")
            for sql in statements:
                cursor.execute(f"EXPLAIN {sql}")
                plans.append(str(cursor.fetchall()))
        for plan in plans:
            assert "Index Cond" in plan
            assert "Filter" not in plan.replace("Join Filter", "")
        for index in "point_postcode", "point_uprn", "meter_serial", "point_address_words":
            assert index in str(plans)

    def test_punctuation_in_an_address_does_not_matter(self, service, boss):
        service.import_rows(row(4, address_1="FLAT 12-14 ST.JOHN'S COURT"))

        for typed in "st johns court", "14 St. John\u2019s", "12-14 court":
            assert [cells[0] for cells in boss.listed(POINTS, q=typed)] == [mpan(4)], typed

    @pytest.mark.parametrize("sample", [1, 500], ids=["by the index", "by the sample"])
    def test_says_when_more_addresses_match(self, boss, monkeypatch, sample):
        monkeypatch.setattr(search, "MOST_BY_ADDRESS", 2)
        monkeypatch.setattr(search, "_SAMPLE", sample)

        page = boss.open(f"{POINTS}_changelist", q="road")

        assert len(page.part("result_list").rows) == 2
        assert "More addresses match" in page.part("more").text
        assert not boss.open(f"{POINTS}_changelist", q="zz10").part("more")

    def test_a_file_id_goes_straight_to_the_file(self, register, boss, staff):
        register.admit("NDAB:B")
        register.receive(change(data_aggregator="NDAB"), file_id="A000000077")
        register.work()
        sent = OutboundFile.objects.latest("id")

        def found(reader, typed):
            response = reader.client.get(url(f"{POINTS}_changelist"), {"q": typed, "open": ""})
            return response.get("Location")

        came = InboundFile.objects.get()
        assert found(boss, "a000000077") == url("gateway_inboundfile_change", came.pk)
        assert found(staff("view_meteringpoint"), "A000000077") is None
        listed = boss.open(f"{POINTS}_changelist", q=sent.file_id).part("files")
        assert listed.links[str(sent)] == url("gateway_outboundfile_change", sent.pk)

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

        assert page.part("history").rows[0][0] == "15 Jun 2026, 10:00:05 Version 2 · Undo"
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
        assert [cells[:3] for cells in page.part("meters").rows] == [["K12AB345", "", "1 Apr 2020"]]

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
            "15 Jun 2026, 11:00:00 Version 2 · Undo",
            "ALFA:X BSCP501 3.3",
            "Data Aggregator: NDAA → NDAB from 15 Jun 2026",
        ]
        assert "Import of register.csv and meters.csv" in first[2]

    @pytest.mark.requirement("OPS-04")
    def test_links_a_value_to_its_instruction_and_the_messages_caused(self, changed, boss):
        changed.work()
        page, file = boss.open(POINT, MPAN), InboundFile.objects.get()
        links = page.part("history").links

        assert page.part("values").links[str(file)] == links[str(file)]
        set_by, caused = values(page)["Data Aggregator"][3:]
        told = page.part(page.part("values").links[caused].partition("#")[2])
        assert set_by == str(file)
        assert caused == f"{sum(' to ' in name for name in told.links)} messages"
        [asked] = boss.follow(links[str(file)]).part("instructions").rows
        assert asked[:4] == ["3", "1", MPAN, "Accepted"]
        for name in "D0209 1 to NDAA:B", "D0209 1 to NDAB:B":
            assert [cells[1] for cells in boss.follow(links[name]).part("instructions").rows] == [
                MPAN
            ]

    def test_links_the_supplier_to_the_switch_that_was_known(self, register, boss):
        register.set_clock(NOW + timedelta(hours=1))
        from_css(register, event("SecuredActive", 1, factories.TODAY))

        now, then = (values(boss.open(POINT, MPAN, known_at=at)) for at in ("", "2026-06-15T10:30"))

        assert now["Supplier"][3] == str(InboundFile.objects.get())
        assert then["Supplier"][3].startswith("Import of")
        assert now["Address"][3].startswith("Import of")

    def test_offers_amendment_only_to_those_who_may_propose(self, changed, staff):
        reading = "view_meteringpoint", "view_change"
        offered = staff(*reading, "propose_amendment").open(POINT, MPAN).links
        latest = Change.objects.latest("id").pk

        assert offered["Undo"] == f"{url('registration_amendment_undo')}?change={latest}"
        assert offered["Propose an amendment"].endswith(f"/amend/?mpan={MPAN}")
        assert not {"Undo", "Propose an amendment"} & set(staff(*reading).open(POINT, MPAN).links)

    def test_shows_its_open_cases(self, register, boss):
        for key, about in ("open", MPAN), ("closed", MPAN), ("other", mpan(2)):
            cases.open_case(key, distributor=None, title=key, detail=about, due_at=NOW, now=NOW)
        cases.close_case("closed", now=NOW)

        assert list(boss.open(POINT, MPAN).part("cases").links) == ["open"]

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

        versions = [int(cells[0].split()[5]) for cells in first.rows + second.rows]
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
