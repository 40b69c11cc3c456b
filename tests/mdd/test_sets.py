from datetime import date

import pytest
from django.core.management import CommandError

from mdd import queries, tables
from mdd.models import Entry, Release
from tests.factories import TODAY
from tests.mdd.flows import RECORDS, d0269, d0270, llfc, records_of


@pytest.fixture
def load(bare):
    return lambda text, *options: bare.run("mdd", "load", bare.file(text), *options)


def lists(table, *key, on=TODAY):
    return queries.market("DEMO").lists(table, *key, on=on)


@pytest.mark.requirement("MDD-02")
class TestCompleteSet:
    def test_the_rules_find_its_codes_under_the_usual_keys(self, load):
        load(d0269())

        assert queries.market("DEMO").has_role("ALFA", "X", TODAY)
        assert queries.describe(tables.ROLES, "ALFA", "X", on=TODAY) == "Alfa Energy Ltd"
        assert lists(tables.LLFCS, "007")
        assert not lists(tables.LLFCS, "007", on=date(1996, 3, 31))
        assert lists(tables.CONSUMPTION_SETS, "_H", "01", "0393")
        assert lists(tables.DISTRIBUTOR_GROUPS, "_H")
        assert lists(tables.MTC_SSCS, "801", "0393")
        assert Entry.objects.filter(key="DEMO 801 100 0393 01").exists()

    def test_version_002_is_read(self, load):
        load(d0269(records=["SCI|0393|One rate|19960401|"], version="002"))

        assert lists(tables.SSCS, "0393")

    def test_a_real_release_gives_the_same_rows_in_either_form(self, bare, load, shared):
        bare.run("mdd", "load", shared / "mdd" / "346")

        output = load(d0269(346, records_of(shared / "mdd" / "346")), "--dry-run")

        assert "Release 346 is already in force" in output.out


@pytest.mark.requirement("MDD-02")
class TestIncrementalSet:
    def test_adds_alters_and_removes_rows_and_keeps_the_rest(self, load):
        load(d0269())

        output = load(d0270(6, llfc(3, "7"), llfc(2, "100", "20260630"), llfc(1, "2A")))

        assert "Line_Loss_Factor_Class: 1 added, 1 removed, 1 altered" in output.out
        assert "altered DEMO 100 from 1996-04-01: (Domestic, " in output.out
        assert [lists(tables.LLFCS, code) for code in ("007", "100", "02A")] == [False, True, True]
        assert not lists(tables.LLFCS, "100", on=date(2026, 7, 1))
        assert lists(tables.SSCS, "0393")

    def test_an_unchanged_parent_only_places_its_children(self, load):
        load(d0269())

        output = load(
            d0270(
                6,
                "MTC|0|801|19960401|T|F|||||||",
                "MPA|0|DEMO|19960401|||||||",
                "VML|1|7|20260101|",
            )
        )

        assert "1 row added and 0 removed" in output.out
        assert lists(tables.MTC_LLFCS, "801", "007")

    def test_does_not_make_part_of_a_table_that_a_csv_release_lacked(self, bare, load):
        bare.load_mdd(without=[tables.LLFCS.name])

        output = load(d0270(2, llfc(1, "2A")))

        assert "changes to Line_Loss_Factor_Class were left out" in output.err
        assert tables.LLFCS.name not in Release.objects.latest().tables


@pytest.mark.requirement("MDD-04")
@pytest.mark.parametrize(
    ("text", "words"),
    [
        (d0269(6)[:-40], "cut short"),
        (d0269(6, []), "no rows"),
        (d0269(6, [*RECORDS[:-1], "VLP|1|19960431||F"]), "line 22: VLP"),
        (d0269(6, ["GSG|H1|Southern", "GGD|DEMO|R|19960401|19960401|"]), "not a GSP Group"),
        (d0269(6).replace("0.0000512345678", "0.5"), "13 after the point"),
        (d0270(7, llfc(1, "2A")), "changes release 6, but release 5 is in force"),
        (d0270(4, llfc(1, "2A")), "older than release 5"),
        (d0270(6, llfc(1, "2A"), llfc(3, "9")), "line 5: release 5 has no Line_Loss"),
        (d0270(6, llfc(1, "2A"), llfc(4, "7")), "is not 0, 1, 2 or 3"),
    ],
    ids=lambda value: value[:30],
)
def test_a_faulty_set_changes_nothing(load, text, words):
    load(d0269())
    before = list(Entry.objects.order_by("id").values())

    with pytest.raises(CommandError, match=words):
        load(text)

    assert (Release.objects.count(), list(Entry.objects.order_by("id").values())) == (1, before)


def test_a_live_installation_refuses_test_data(bare, load):
    bare.go_live()

    with pytest.raises(CommandError, match="not flagged OPER"):
        load(d0269(flag="TR01"))
