from datetime import date

import openpyxl
import pytest
from django.core.management import CommandError

from smrs.gateway.models import Output
from smrs.parties.models import Charge
from tests import factories
from tests.factories import MPAN, TODAY, change, mpan, row
from tests.refreshes.asking import codes, june, selective, sent_to, show, work_at
from tests.registration import life

EVENING = june(15, "16:00")


@pytest.fixture
def switched(service):
    """ALFA and NDAA until 31 March 2026, then BRVO and NDAB. The LLFC changes in BRVO's time."""
    later = {"supplier": "BRVO", "supply_start_date": date(2026, 4, 1), "data_aggregator": "NDAB"}
    later |= {"profile_class": "03", "smets_version": "SMETS2"}
    service.import_rows(
        row(smets_version="SMETS2"),
        row(from_date=date(2026, 4, 1), **later),
        row(from_date=date(2026, 5, 1), llfc="007", **later),
        row(2, supplier="CHRL"),
    )
    return service


def refreshed(service, party, *more):
    selective(service, party, MPAN, *more)
    [file] = sent_to(work_at(service, EVENING), party)
    return file.flow, file.records[1:]


@pytest.mark.requirement("RFR-09")
class TestItHoldsOnlyTheRequestersPeriods:
    def test_for_an_earlier_aggregator(self, switched):
        assert refreshed(switched, "NDAA:B") == (
            "D0209",
            [
                f"ZIN|1|NH01|{MPAN}||",
                "ISD|20250415",
                "SUP|20260101|ALFA",
                "DAA|20260101|20260101|20260331",
                "DCA|20260101|20260101|NDCA",
                "PSS|20260101|20260101|1|0393",
                "MCL|20260101|20260101|A",
                "EST|20260101|20260101|E",
                "LLF|20200401|DEMO|100",
                "GGP|20200401|_H",
            ],
        )
        switched.run("verify")

    def test_for_an_earlier_supplier(self, switched):
        assert refreshed(switched, "ALFA:X") == (
            "D0204",
            [
                "763|1|SP84",
                f"440|{MPAN}|1 MILL ROAD|||||||||ZZ1 1ZZ|",
                "451|_H|20200401",
                "450|100|DEMO|20200401",
                "441|20260101||20260331|20260101",
                "445|E|20260101",
                "447|801|20260101",
                "448|1|20260101",
                "449|0393|20260101",
                "446|A|20260101",
                "764|NDAA|N|20260101",
                "443|NDCA|N|20260101",
                "444|MOPA|N|20260101",
                "47M|N",
            ],
        )

    def test_for_the_present_supplier(self, switched):
        _, records = refreshed(switched, "BRVO:X")

        assert [one for one in records if one[:3] in ("450", "441", "448", "764", "91H")] == [
            "450|100|DEMO|20200401",
            "450|7|DEMO|20260501",
            "441|20260401|||20260401",
            "448|3|20260401",
            "764|NDAB|N|20260401",
            "91H|SMETS2",
        ]

    def test_anothers_point_is_rejected_in_the_words_used_for_no_point(self, switched):
        for party in "ALFA:X", "NDAB:B":
            others, unknown = selective(switched, party, mpan(2), mpan(77))

            assert codes(others) == ["not-your-point"]
            assert others["summary"].replace(mpan(2), mpan(77)) == unknown["summary"]
        assert work_at(switched, EVENING) == []

    def test_the_same_id_in_the_other_role_is_another_party(self, switched):
        switched.admit("NDAA:A")

        assert codes(selective(switched, "NDAA:A", MPAN)[0]) == ["not-your-point"]


def test_a_shorter_period_may_be_agreed(switched):
    _, records = refreshed(switched, "NDAB:B", "--from", "2026-05-10")

    assert [one for one in records if one[:3] in ("ISD", "LLF")] == [
        "ISD|20260510",
        "LLF|20260501|DEMO|7",
    ]
    assert codes(selective(switched, "NDAA:B", MPAN, "--from", "2026-04-01")[0]) == [
        "not-your-point"
    ]


def test_a_period_older_than_the_usual_one_is_sent_if_it_was_the_partys_last(service):
    old = date(2022, 1, 1)
    service.import_rows(
        row(supply_start_date=old),
        row(from_date=date(2023, 1, 1), supply_start_date=old, data_aggregator="NDAB"),
    )

    assert refreshed(service, "NDAA:B")[1][1:4] == [
        "ISD|20220101",
        "SUP|20220101|ALFA",
        "DAA|20220101|20220101|20221231",
    ]


def test_days_under_mhhs_are_left_out(service):
    service.import_rows(
        row(mhhs_from=date(2026, 5, 1)),
        row(from_date=date(2026, 5, 1), llfc="007", mhhs_from=date(2026, 5, 1)),
    )
    selective(service, "NDAA:B", MPAN)

    assert not any("|7|" in one for one in refreshed(service, "ALFA:X")[1])
    assert "DAA|20260101|20260101|20260430" in sent_to(service.work(), "NDAA:B")[0].records


def test_a_switchs_own_receipt_day_is_given(service):
    service.import_rows()
    service.admit("BRVO:X")
    life.from_css(service, life.event("secured", "BRVO", date(2026, 6, 20)))
    life.news(service)

    assert "441|20260620|||20260615" in refreshed(service, "BRVO:X")[1]


def test_it_is_made_when_served_and_follows_the_changes_before_it(service):
    service.import_rows()
    selective(service, "NDAA:B", MPAN)
    service.receive(change(energisation_status="D"))

    [file] = sent_to(work_at(service, EVENING), "NDAA:B")

    assert [one[:10] for one in file.records if one[:3] == "ZIN"] == ["ZIN|1|NH05", "ZIN|2|NH01"]
    assert file.records.count("EST|20260101|20260615|D") == 2
    tally = Output.objects.get(file__recipient_mpid="NDAA")
    assert (tally.receipt_day, tally.notices, tally.refreshes) == (TODAY, 1, 1)
    service.run("verify")


def test_a_supplier_whose_switch_is_withdrawn_meanwhile_gets_nothing_and_pays_nothing(service):
    service.import_rows()
    service.admit("BRVO:X")
    life.from_css(service, life.event("secured", "BRVO", date(2026, 6, 20)))
    [request] = selective(service, "BRVO:X", MPAN)
    life.from_css(service, life.event("cancelled", "BRVO", date(2026, 6, 20)))

    assert "D0204" not in {file.flow for file in work_at(service, EVENING)}
    assert codes(show(service, request)) == ["not-your-point"]
    assert Charge.objects.get().waived_at


@pytest.mark.requirement("RFR-02")
def test_a_rejection_gives_every_reason_and_a_stranger_learns_nothing(switched):
    [mistyped] = selective(switched, "ZULU:D", MPAN[:-1] + "9", "--from", "2027-01-01")
    real, unreal = selective(switched, "ZULU:X", MPAN, mpan(77))

    assert codes(mistyped) == ["wrong-role", "not-admitted", "bad-period", "bad-mpan"]
    assert "fails its check digit" in mistyped["summary"]
    assert codes(real) == codes(unreal) == ["not-admitted"]
    assert (real["place"], real["chargeable"], Charge.objects.count()) == (None, False, 0)


ONE, TWO = mpan(1), mpan(2)


@pytest.mark.parametrize(
    "pasted",
    [
        f"{ONE} {TWO}",
        f"{ONE},{TWO},",
        f"\r\n {ONE} ;\r\n\r\n\t{TWO}\r\n{ONE}\r\n",
        f"{ONE[:2]} {ONE[2:6]} {ONE[6:10]} {ONE[10:]} {TWO[:2]}\xa0{TWO[2:10]} {TWO[10:]}",
        f'MPAN\n"{ONE}"\n="{TWO}"',
        f"{int(ONE):,}\n{TWO}.0",
        f"S 01 801 100 {ONE}, {TWO[:2]}-{TWO[2:]}",
    ],
)
def test_a_list_may_be_pasted_in_any_usual_way(service, pasted):
    service.import_rows(row(1), row(2))

    logged = selective(service, "ALFA:X", pasted)

    assert [(one["asked"], one["accepted"]) for one in logged] == [(ONE, True), (TWO, True)]


def test_a_mistyped_entry_spoils_no_other(service):
    service.import_rows(row(1), row(2))

    logged = selective(service, "ALFA:X", ONE[:-1], TWO, "9.90E+12", "\0x", ONE)

    assert [one["accepted"] for one in logged] == [False, True, False, False, True]
    assert "lost digits in a spreadsheet" in logged[2]["summary"]


@pytest.mark.parametrize("form", ["text", "utf-16", "table", "workbook", "bare workbook"])
def test_a_list_may_be_a_file(service, form):
    service.import_rows(row(1), row(2))
    path = service.file(
        {
            "utf-16": f"{ONE}\r\n{TWO}\r\n".encode("utf-16"),
            "table": factories.table(row(1), row(2)),
        }.get(form, f"{ONE}, {TWO}")
    )
    if "workbook" in form:
        book = openpyxl.Workbook()
        for cells in ([] if "bare" in form else [["MPAN Core"]]) + [[int(ONE)], [TWO]]:
            book.active.append(cells)
        book.save(path)

    assert [one["asked"] for one in selective(service, "ALFA:X", "--file", path)] == [ONE, TWO]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([" , "], "at least one MPAN"),
        ([" ".join(map(mpan, range(2001)))], "at most 2,000"),
        ([MPAN, "--received", "2026-06-15T10:01"], "within the last 60 days"),
    ],
    ids=["none", "too many", "future"],
)
def test_what_cannot_be_logged_is_refused(service, arguments, cause):
    with pytest.raises(CommandError, match=cause):
        selective(service, "ALFA:X", *arguments)

    assert service.run("request", "list").rows == []
