import random
import shutil
import zipfile
from datetime import date

import pytest
from django.core.management import CommandError

from mdd import queries, tables
from mdd.market import NotLoaded
from mdd.models import Entry, Release
from mdd.tables import TABLES

LLFC, ROLE = "Line_Loss_Factor_Class", "Market_Participant_Role"
THREE_WAY, FOUR_WAY = "Valid_MTC_LLFC_SSC_Combination", "Valid_MTC_LLFC_SSC_PC_Combination"
DAY = date(2024, 6, 1)
START = "01/04/1996"

# Typed as a release spells them, so that no test takes them from the loader.
HEADERS = {
    "GSP_Group": "Gsp Group ID,GSP Group Name",
    "Market_Participant": "Market Participant ID,Market Participant Name,Pool Member ID",
    "Market_Role": "Market Participant Role Code,Market Role Description",
    ROLE: "Market Participant ID,Market Participant Role Code,Effective From Date (MPR),"
    "Effective To Date (MPR),Address 1,Distributor Short Code",
    LLFC: "Market Participant ID,Market Participant Role Code,Effective From Date (MPR),"
    "Line Loss Factor Class ID,Effective From Settlement Date (LLFC),"
    "Line Loss Factor Class Description,MS Specific LLF Class Indicator,"
    "Effective To Settlement Date (LLFC)",
    "Profile_Class": "Profile Class ID,Effective From Settlement Date (PCLA),"
    "Profile Class Description,Effective To Settlement Date (PCLA)",
    "Meter_Timeswitch_Class": "Meter Timeswitch Class ID,Effective From Settlement Date (MTC),"
    "Effective To Settlement Date (MTC),Meter Timeswitch Class Description,"
    "MTC Common Code Indicator",
    "MTC_in_PES_Area": "Meter Timeswitch Class ID,Effective From Settlement Date (MTC),"
    "Market Participant ID,Effective From Settlement Date (MTCPA),"
    "Effective To Settlement Date (MTCPA),Meter Timeswitch Class Description",
    "Clock_Interval": "Time Pattern Regime ID,Day of the Week ID,Start Time,End Time",
    "AverageFractionOfYearlyConsumptionSet": "GSP Group Id,Profile Class Id,"
    "Standard Settlement Configuration Id,Effective From Settlement Date {VSCPC},"
    "Effective From Settlement Date {AFOYCS},Effective To Settlement Date {AFOYCS}",
    THREE_WAY: "a,b,c,d,e,f,g,h,i",
    FOUR_WAY: "a,b,c,d,e,f,g,h,i,j,k,l",
}


def llfc(code, first=START, last="", distributor="DEMO", description="Invented"):
    return distributor, "R", START, code, first, description, "A", last


def text(name, rows):
    lines = [HEADERS[name].split(","), *rows]
    return "".join(",".join(f'"{cell}"' for cell in line) + "\n" for line in lines)


@pytest.fixture
def release(tmp_path):
    """Writes an invented release, which always has a GSP Group."""

    def write(rows=None, number=7):
        folder = tmp_path / "release"
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        for name, of_table in {"GSP_Group": [("_H", "Southern")], **(rows or {})}.items():
            (folder / f"{name}_{number}.csv").write_text(text(name, of_table))
        return folder

    return write


@pytest.fixture
def load(bare, release):
    def run(rows=None, number=7):
        bare.run("mdd", "load", release(rows, number))
        return queries.market("DEMO")

    return run


def zipped(folder, compression=zipfile.ZIP_DEFLATED):
    path = folder.with_suffix(".zip")
    with zipfile.ZipFile(path, "w", compression) as archive:
        for file in sorted(folder.iterdir()):
            archive.writestr(zipfile.ZipInfo(f"MDD/{file.name}"), file.read_bytes(), compression)
        archive.writestr(zipfile.ZipInfo("__MACOSX/MDD/._GSP_Group_7.csv"), b"\0\5")
    return path


def valid_days(market, table, key, days):
    return [
        day for day in days.split() if market.lists(table, *key.split(), on=date.fromisoformat(day))
    ]


def stored(table):
    entries = Entry.objects.filter(table=table, removed_in=None).order_by("key", "from_date")
    return list(entries.values_list("key", "from_date", "to_date"))


class TestQuirks:
    def test_codes_regain_their_zeros_and_an_llfc_stays_text(self, load):
        market = load(
            {
                LLFC: [llfc("7"), llfc("1E2"), llfc("2A")],
                "Profile_Class": [("1", START, "Domestic", "")],
                "MTC_in_PES_Area": [("44", START, "DEMO", START, "", "Two rates")],
            }
        )

        assert [key for key, *_ in stored(LLFC)] == ["DEMO 007", "DEMO 02A", "DEMO 1E2"]
        assert not market.lists(tables.LLFCS, "100", on=DAY)
        assert market.lists(tables.PROFILE_CLASSES, "01", on=DAY)
        assert market.lists(tables.AREA_MTCS, "044", on=DAY)

    @pytest.mark.requirement("VAL-12")
    def test_an_llfc_belongs_to_one_distributor(self, load):
        market = load({LLFC: [llfc("1E1", distributor="OTHR")]})

        assert not market.lists(tables.LLFCS, "1E1", on=DAY)
        assert queries.market("OTHR").lists(tables.LLFCS, "1E1", on=DAY)

    @pytest.mark.requirement("MDD-06")
    @pytest.mark.parametrize(
        ("periods", "valid", "invalid"),
        [
            pytest.param(
                [("01/04/2010", "09/08/2015"), ("01/04/2018", "")],
                "2010-04-01 2015-08-09 2018-04-01 2199-01-01",
                "2010-03-31 2015-08-10 2018-03-31",
                id="reused",
            ),
            pytest.param(
                [("02/03/2020", "02/03/2020")], "2020-03-02", "2020-03-01 2020-03-03", id="one day"
            ),
            pytest.param([("01/04/2030", "")], "2030-04-01", "2030-03-31", id="still to start"),
            pytest.param([(START, "31/12/9999")], "2199-01-01", "1996-03-31", id="never ending"),
        ],
    )
    def test_a_code_is_valid_from_its_first_day_to_its_last(self, load, periods, valid, invalid):
        market = load({LLFC: [llfc("13", *period) for period in periods]})

        assert valid_days(market, tables.LLFCS, "013", f"{valid} {invalid}") == valid.split()

    def test_a_party_is_an_id_in_a_role(self, load):
        market = load(
            {
                "Market_Participant": [("TWIN", "Twin Metering", ""), ("IDLE", "No role", "")],
                ROLE: [
                    ("TWIN", "R", START, "", "Twin Networks, Ltd", "98"),
                    ("TWIN", "3", START, "", "Twin Lighting", ""),
                ],
            }
        )

        assert [role for role in "R3X" if market.has_role("TWIN", role, DAY)] == ["R", "3"]
        assert not market.has_role("IDLE", "X", DAY)
        assert queries.describe(tables.ROLES, "TWIN", "R", on=DAY) == "Twin Networks, Ltd"
        assert queries.describe(TABLES["Market_Participant"], "TWIN", on=DAY) == "Twin Metering"

    def test_roles_come_from_the_data(self, load):
        load({"Market_Role": [("Z", "Old name")]})
        load({"Market_Role": [("Z", "New\xa0name"), ("9", "New role")]}, 8)

        names = [queries.describe(TABLES["Market_Role"], code, on=DAY) for code in "Z9"]
        assert names == ["New name", "New role"]

    def test_an_mtc_is_described_where_its_common_code_indicator_says(self, load):
        load(
            {
                "Meter_Timeswitch_Class": [
                    ("801", START, "", "Common", "T"),
                    ("44", START, "", "", "F"),
                ],
                "MTC_in_PES_Area": [
                    ("801", START, "DEMO", START, "", ""),
                    ("44", START, "DEMO", START, "", "Local"),
                    ("44", START, "OTHR", START, "", "Elsewhere"),
                ],
            }
        )

        described = [queries.describe_mtc("DEMO", mtc, on=DAY) for mtc in ("801", "044")]
        assert described == ["Common", "Local"]

    def test_a_clock_time_may_be_2400(self, load):
        load({"Clock_Interval": [("00001", "1", "00:00", "24:00")]})

        entry = Entry.objects.get(table="Clock_Interval")
        assert (entry.key, entry.other["End Time"]) == ("00001", "24:00")

    def test_an_older_table_with_no_number_and_other_brackets_loads_alongside(self, bare, release):
        folder, name = release(), "AverageFractionOfYearlyConsumptionSet"
        rows = [("_H", "1", "0393", START, "01/04/2005", "")]
        (folder / f"{name}.csv").write_text(text(name, rows))

        bare.run("mdd", "load", folder)

        market, days = queries.market("DEMO"), "2005-03-31 2005-04-01"
        assert valid_days(market, tables.CONSUMPTION_SETS, "_H 01 0393", days) == ["2005-04-01"]


class TestPositionalTables:
    OPENING = ("44", START, "DEMO", START, "0151", START, "7", "01/04/2001")

    def test_are_read_by_the_order_of_their_columns(self, load):
        load(
            {
                THREE_WAY: [(*self.OPENING, "31/03/2020")],
                FOUR_WAY: [(*self.OPENING, "2", "01/04/2002", "", "F")],
            }
        )

        assert stored(THREE_WAY) == [("DEMO 044 007 0151", date(2001, 4, 1), date(2020, 3, 31))]
        assert stored(FOUR_WAY) == [("DEMO 044 007 0151 02", date(2002, 4, 1), None)]

    @pytest.mark.parametrize("top", ["", "A title\n\na;b;c;d;e;f;g;h;i\n", "sep=;\n"])
    def test_lose_no_row_for_a_title_or_for_want_of_a_header(self, bare, release, top):
        folder = release()
        (folder / f"{THREE_WAY}_7.csv").write_text(top + ";".join(self.OPENING) + ";\n")

        bare.run("mdd", "load", folder)

        assert stored(THREE_WAY) == [("DEMO 044 007 0151", date(2001, 4, 1), None)]

    @pytest.mark.parametrize(
        ("row", "cause"),
        [(OPENING[:7], "line 2: has 7 cells, not 9"), ((*OPENING[1:], "44", ""), "line 2: Market")],
    )
    def test_are_refused_if_their_columns_are_others(self, bare, release, row, cause):
        folder = release()
        (folder / f"{THREE_WAY}_7.csv").write_text(f"{','.join('h' * len(row))}\n{','.join(row)}")

        with pytest.raises(CommandError, match=cause):
            bare.run("mdd", "load", folder)


@pytest.mark.requirement("MDD-06")
class TestHistory:
    def test_a_release_replaces_the_last_which_can_still_be_asked(self, load):
        load({LLFC: [llfc("100"), llfc("ZZ1"), llfc("ZZ2")]}, 7)
        load({LLFC: [llfc("100"), llfc("ZZ2", last="31/05/2024"), llfc("ZZ3")]}, 8)
        load({LLFC: [llfc("100"), llfc("ZZ1")]}, 9)

        def codes(release):
            market = queries.market("DEMO", release)
            return [
                c for c in ("100", "ZZ1", "ZZ2", "ZZ3") if market.lists(tables.LLFCS, c, on=DAY)
            ]

        assert [codes(one) for one in Release.objects.order_by("id")] == [
            ["100", "ZZ1", "ZZ2"],
            ["100", "ZZ3"],
            ["100", "ZZ1"],
        ]
        assert codes(None) == ["100", "ZZ1"]

    def test_each_load_is_counted_and_listed(self, bare, load):
        load({LLFC: [llfc("100"), llfc("ZZ1")]}, 7)
        load({LLFC: [llfc("100"), llfc("ZZ2"), llfc("ZZ3")]}, 8)

        assert "Loaded release 8: 2 tables, 2 rows added and 1 removed." in bare.last.out
        assert [row["release"] for row in bare.run("mdd", "list").rows] == ["7", "8"]


class TestLoad:
    def test_leaves_the_register_as_it_was(self, service, load):
        service.import_rows()
        before = service.export("--history")

        load({LLFC: [llfc("ZZ1")]})

        assert service.export("--history") == before

    def test_takes_a_zip_as_it_takes_the_folder_and_a_repeat_changes_nothing(self, bare, release):
        folder = release({LLFC: [llfc("100")]})
        bare.run("mdd", "load", zipped(folder))

        again = bare.run("mdd", "load", folder)

        assert "Release 7 is already in force. Nothing changed." in again.out
        assert (Release.objects.count(), Entry.objects.count()) == (1, 2)

    def test_takes_a_corrected_release_under_the_same_number(self, load):
        load({LLFC: [llfc("100")]})

        assert load({LLFC: [llfc("101")]}).lists(tables.LLFCS, "101", on=DAY)

    def test_warns_of_going_back(self, bare, load):
        load(number=8)

        assert load(number=7).release == 7
        assert "Release 7 is older than 8" in bare.last.err

    def test_a_dry_run_counts_and_changes_nothing(self, bare, load, release):
        load({LLFC: [llfc("100")]})

        output = bare.run("mdd", "load", release({LLFC: [llfc("1"), llfc("2")]}, 8), "--dry-run")

        assert "would load release 8: 2 tables, 2 rows added and 1 removed" in output.out
        assert (Release.objects.count(), [key for key, *_ in stored(LLFC)]) == (1, ["DEMO 100"])

    def test_names_unknown_missing_and_empty_tables(self, bare, load, release):
        load({LLFC: [llfc("100")]}, 6)
        folder = release({"Profile_Class": []})
        (folder / "GSP_Group_Colour_7.csv").write_text("anything")

        warnings = bare.run("mdd", "load", folder).err

        assert "not tables that we use: GSP_Group_Colour_7.csv" in warnings
        assert "they have no rows: Profile_Class" in warnings
        for table in tables.LLFCS, tables.PROFILE_CLASSES:
            assert f"lacks {table.name}, so the checks that need it will not be made" in warnings
            with pytest.raises(NotLoaded, match=table.name):
                queries.market("DEMO").lists(table, "100", on=DAY)

    def test_with_none_every_check_is_not_made(self, bare):
        with pytest.raises(NotLoaded):
            queries.market("DEMO").has_role("ALFA", "X", DAY)


class TestRefusal:
    @pytest.fixture
    def refused(self, bare, load):
        load({LLFC: [llfc("100")]}, 6)
        before = list(Entry.objects.order_by("id").values())

        def run(path):
            with pytest.raises(CommandError) as refusal:
                bare.run("mdd", "load", path)
            assert (queries.market("DEMO").release, Release.objects.count()) == (6, 1)
            assert list(Entry.objects.order_by("id").values()) == before
            return str(refusal.value)

        return run

    GOOD = text(LLFC, [llfc("1")] * 2500)  # More than is sent to the database at once.

    @pytest.mark.parametrize(
        ("content", "cause"),
        [
            (text(LLFC, [llfc("1"), llfc("2", "31/02/2020")]), "line 3: Effective From Settlement"),
            (text(LLFC, [llfc("1", "")]), "line 2: Effective From Settlement Date (LLFC) '' is"),
            (text(LLFC, [llfc("1.00E+02")]), "line 2: Line Loss Factor Class ID '1.00E+02' was"),
            (text(LLFC, [llfc("1", distributor="DEMO.")]), "line 2: Market Participant ID 'DEMO.'"),
            (text(LLFC, [llfc("BAD!")] * 60), "... and 10 more"),
            (GOOD[:-2], "line 2501: a quotation mark is never closed"),
            (GOOD[:-8], "line 2501: has 6 cells"),
            (text("GSP_Group", []), "there is no header"),
            (GOOD.replace("Class ID", "Class"), "the header lacks Line Loss Factor Class ID"),
            ("", f"{LLFC}_7.csv is empty"),
            ("\0" * 4096, "is not a table"),
        ],
        ids=lambda value: value if len(value) < 70 else "",
    )
    def test_one_bad_table_stops_the_whole_release(self, refused, release, content, cause):
        folder = release({"GSP_Group": [("_C", "London")]})
        (folder / f"{LLFC}_7.csv").write_text(content)

        assert cause in refused(folder)

    @pytest.mark.parametrize(
        ("name", "cause"),
        [("Market_Role_8.csv", "mixes releases 7 and 8"), ("GspGroup.csv", "holds a table twice")],
    )
    def test_of_tables_that_do_not_belong_together(self, refused, release, name, cause):
        folder = release()
        (folder / name).write_text("")

        assert cause in refused(folder)

    def test_of_a_zip_whose_member_has_lost_its_name(self, refused, release):
        path = zipped(release())
        path.write_bytes(path.read_bytes().replace(b"MDD/GSP", b"\0DD/GSP"))

        assert "holds no release" in refused(path)

    def test_of_paths_that_hold_no_release(self, refused, release, tmp_path):
        (tmp_path / "empty").mkdir()

        assert "holds no release" in refused(tmp_path / "empty")
        assert "No such file" in refused(tmp_path / "absent")
        assert "not a folder or a whole zip" in refused(release() / "GSP_Group_7.csv")
        assert "its tables have no rows" in refused(release({"GSP_Group": []}))

    @pytest.mark.parametrize(
        "compression",
        [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA],
    )
    def test_of_a_damaged_zip(self, refused, release, compression):
        generator = random.Random(1)
        rows = [llfc("1", description=generator.randbytes(20).hex()) for _ in range(2500)]
        path = zipped(release({LLFC: rows}), compression)
        whole = path.read_bytes()
        at = len(whole) * 9 // 10

        for damaged in whole[:at], whole[:at] + b"\xff" * 9 + whole[at + 9 :]:
            path.write_bytes(damaged)
            assert "None" not in refused(path)


@pytest.mark.requirement("MDD-06", "VAL-12")
def test_release_346_answers_as_its_notes_say(bare, shared, tmp_path):
    folder = tmp_path / "346"
    folder.mkdir()
    for file in [*(shared / "mdd" / "346").iterdir(), *(shared / "mdd" / "older-tables").iterdir()]:
        (folder / file.name).symlink_to(file)

    bare.run("mdd", "load", folder)

    assert "checks that need it" not in bare.last.err
    assert Release.objects.get(number=346).tables == {
        "Market_Participant": 893,
        "Market_Role": 36,
        ROLE: 1400,
        "GSP_Group": 14,
        LLFC: 36709,
        "Profile_Class": 8,
        "Standard_Settlement_Configuration": 927,
        "Meter_Timeswitch_Class": 592,
        "MTC_in_PES_Area": 4801,
        "Valid_MTC_LLFC_Combination": 64761,
        "Valid_MTC_SSC_Combination": 7513,
        "MTC_Meter_Type": 20,
        "MTC_Payment_Type": 8,
        "Measurement_Requirement": 1436,
        "Time_Pattern_Regime": 1210,
        "Clock_Interval": 11524,
        "Average_Fraction_Of_Yearly_Consumption_Set": 2464,
        "GSP_Group_Distributor": 82,
    }
    sout, feal = queries.market("SOUT"), queries.market("FEAL")
    for market, table, key, valid, invalid in [
        (sout, tables.LLFCS, "013", "2015-08-19 2018-04-01", "2016-01-01"),
        (sout, tables.LLFCS, "Q55", "2024-04-01", "2024-03-31"),
        (sout, tables.LLFCS, "453", "2022-03-31", "2022-04-01"),
        (sout, tables.MTC_LLFCS, "845 453", "2022-03-31", "2022-04-01"),
        (sout, tables.ROLES, "MAGN X", "2024-03-20", "2024-03-21"),
    ]:
        assert valid_days(market, table, key, f"{valid} {invalid}") == valid.split(), key
    for market, table, listed, unlisted in [
        (feal, tables.LLFCS, "1E1,1E2,02A", "ZZ1"),
        (sout, tables.LLFCS, "100,104,H86", "1E1"),
        (sout, tables.GSP_GROUPS, "_H,_P", "_I,_O"),
        (sout, tables.PROFILE_CLASSES, "01,02", "00"),
        (sout, tables.SSCS, "0393,0151,0333", "393"),
        (sout, tables.AREA_MTCS, "801,044,845", "44"),
        (sout, tables.MTC_LLFCS, "845 H86", "801 100"),
        (sout, tables.MTC_SSCS, "801 0393,044 0151", "044 0393"),
        (sout, tables.CONSUMPTION_SETS, "_H 01 0393,_H 02 0151", "_H 01 0333"),
        (sout, tables.ROLES, "BGAS X,UDMS B,UDMS D,BGAS M,UKDC A,UKDC C,SOUT P,DASL A", "DASL B"),
    ]:
        keys = f"{listed},{unlisted}".split(",")
        assert [key for key in keys if market.lists(table, *key.split(), on=DAY)] == listed.split(
            ","
        )
    assert "Southern Electric Power" in queries.describe(tables.ROLES, "SOUT", "R", on=DAY)
    assert Entry.objects.get(table=ROLE, key="SOUT R").other == {"Distributor Short Code": "20"}
    assert all(queries.describe_mtc("SOUT", mtc, on=DAY) for mtc in ("801", "044"))
