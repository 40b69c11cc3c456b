import json
from datetime import timedelta

import pytest
from django.core.management import CommandError

from smrs.parties import usecases as parties
from tests import factories
from tests.factories import MPAN, NOW, row


def show(service, *options):
    return json.loads(service.run("show", MPAN, "--json", *options).out)


@pytest.fixture
def switched(bare):
    bare.import_rows(
        row(disconnection_date="2027-06-01"),
        row(from_date="2026-03-01", llfc="104"),
        row(
            from_date="2026-09-01",
            llfc="104",
            supplier="BRVO",
            supply_start_date="2026-09-01",
            supply_end_date="2027-06-01",
            data_aggregator="NDAB",
        ),
    )
    return bare


@pytest.mark.requirement("REG-29")
@pytest.mark.parametrize(
    ("day", "expected"),
    [
        ("2020-04-01", ("New", "100", None, None)),
        ("2025-12-31", ("New", "100", None, None)),
        ("2026-01-01", ("Traded", "100", "ALFA", "NDAA")),
        ("2026-02-28", ("Traded", "100", "ALFA", "NDAA")),
        ("2026-03-01", ("Traded", "104", "ALFA", "NDAA")),
        ("2026-08-31", ("Traded", "104", "ALFA", "NDAA")),
        ("2026-09-01", ("Traded", "104", "BRVO", "NDAB")),
        ("2027-06-01", ("Disconnected", "104", "BRVO", "NDAB")),
        ("2027-06-02", ("Disconnected", "104", None, None)),
    ],
)
def test_a_value_lasts_until_the_day_before_the_next(switched, day, expected):
    for record in show(switched, "--on", day), *switched.export("--on", day):
        columns = "status", "llfc", "supplier", "data_aggregator"
        assert tuple(record[column] or None for column in columns) == expected


@pytest.mark.requirement("REG-31")
def test_the_timeline_has_every_supplier_and_agents_end_with_each(switched):
    columns = "from_date", "supplier", "supply_end_date", "meter_operator_from"

    assert [tuple(map(era.get, columns)) for era in show(switched)["timeline"]] == [
        ("2020-04-01", None, None, None),
        ("2026-01-01", "ALFA", "2026-08-31", "2026-01-01"),
        ("2026-03-01", "ALFA", "2026-08-31", "2026-01-01"),
        ("2026-09-01", "BRVO", "2027-06-01", "2026-09-01"),
        ("2027-06-02", None, None, None),
    ]


def test_a_person_gets_todays_values_and_the_timeline_from_a_spaced_mpan(switched):
    lines = switched.run("show", "99", "0000", "0000", "015").out.splitlines()

    assert lines[:2] == [f"{MPAN} on 2026-06-15: Traded", "1 MILL ROAD, ZZ1 1ZZ"]
    words = [" ".join(line.split()) for line in lines]
    assert "Line Loss Factor Class 104 from 2026-03-01" in words
    assert "2026-09-01 Traded BRVO _H 104 A 01 0393 801 E NDAB NDCA MOPA" in words
    assert "2027-06-01 Disconnected BRVO _H 104 A 01 0393 801 E NDAB NDCA MOPA" in words


@pytest.mark.requirement("REG-29")
def test_what_was_known_at_an_instant_leaves_out_later_changes(service):
    service.import_rows(row(smets_version="SMETS1"))
    changed_at = NOW + timedelta(hours=1)
    service.set_clock(changed_at)
    back_dated = factories.TODAY - timedelta(days=3)
    change = factories.change(back_dated, data_collector="NDCB", smets_version="SMETS2")
    assert service.receive(change)["accepted"] == 1

    for instant, expected in [
        (NOW, ("NDCA", "SMETS1")),
        (changed_at - timedelta(microseconds=1), ("NDCA", "SMETS1")),
        (changed_at, ("NDCB", "SMETS2")),
    ]:
        options = "--on", back_dated, "--known-at", instant.isoformat()
        for record in show(service, *options), *service.export(*options):
            assert (record["data_collector"], record["smets_version"]) == expected
    assert service.export("--known-at", "2026-06-15T09:59") == []


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([factories.mpan(2)], "is not in the register"),
        ([factories.mpan(1, "98")], "is not in the register"),
        (["9921345678906"], "fails its check digit"),
        ([MPAN, "--on", "2020-03-31"], "no record on 2020-03-31: it starts on 2020-04-01"),
        ([MPAN, "--known-at", "2026-06-15T09:59"], "was not in the register"),
        ([MPAN, "--on", "today"], "is not a date"),
        ([MPAN, "--distributor", "OTHR"], "OTHR is not served here"),
    ],
)
def test_a_question_with_no_answer_is_refused(bare, arguments, cause):
    bare.import_rows()

    with pytest.raises(CommandError, match=cause):
        bare.run("show", *arguments)


@pytest.mark.requirement("REG-28")
def test_each_distributor_has_its_own_register(bare):
    parties.add_distributor("OTHR", "98", now=NOW)
    theirs = factories.mpan(1, "98")
    bare.import_rows(row(1), row(2, gsp_group="_C"), options=["--distributor", "DEMO"])
    bare.import_rows(row(mpan=theirs), options=["--distributor", "OTHR"])

    assert [one["mpan"] for one in bare.export("--distributor", "OTHR")] == [theirs]
    assert [one["gsp_group"] for one in bare.export("--distributor", "DEMO")] == ["_H", "_C"]
    assert bare.run("show", theirs).out.startswith(theirs)
    with pytest.raises(CommandError, match="is not in the register"):
        bare.run("show", theirs, "--distributor", "DEMO")
    with pytest.raises(CommandError, match="Choose a distributor"):
        bare.export()
