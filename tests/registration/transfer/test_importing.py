import io
import os
import pty
import subprocess
from contextlib import suppress
from datetime import date

import openpyxl
import pytest
from django.apps import apps
from django.core.management import CommandError

from registration.models import OpeningPosition, RegisterImport
from registration.transfer import importing, staging
from smrs.gateway import blobs
from smrs.parties import queries as parties
from smrs.register.models import Change, MeteringPoint
from tests import factories
from tests.factories import HH, MPAN, mpan, row, table

METER = {"mpan": MPAN, "serial_number": "K1", "installation_date": "2020-04-01"}


def everything():
    return {model: model._base_manager.count() for model in apps.get_models()}


def refusal(service, *arguments):
    """What an import is refused with. It must have saved nothing."""
    before = everything()
    with pytest.raises(CommandError) as error:
        service.run("register", "import", *arguments)
    assert everything() == before
    return [line.strip() for line in str(error.value).splitlines()]


def refusal_of_rows(service, *rows, options=()):
    return refusal(service, service.file(table(*rows), "r.csv"), *options)


@pytest.mark.requirement("OPS-14")
class TestControl:
    def test_a_dry_run_says_what_the_import_will_and_changes_nothing(self, service):
        rows, before = (row(1), row(2, llfc="ZZ1")), everything()

        trial = service.import_rows(*rows, options=["--dry-run"])

        assert everything() == before
        real = service.import_rows(*rows)
        assert trial.out.splitlines()[0] == "Dry run: nothing was saved."
        assert (trial.out.splitlines()[1:], trial.err) == (real.out.splitlines()[1:], real.err)

    @pytest.mark.parametrize("options", [[], ["--dry-run"]])
    def test_every_fault_is_listed_by_line(self, bare, options):
        rows = row(9, from_date=None, mtc="8O1"), row(1), row(5, address_1="#N/A"), row(mpan=None)

        assert refusal_of_rows(bare, *rows, options=options) == [
            "Nothing was imported (4 faults):",
            "r.csv, line 2: from_date is empty",
            "r.csv, line 2: mtc '8O1' is not a code of up to three digits",
            "r.csv, line 4: address_1 '#N/A' is a spreadsheet's error, not a value",
            "r.csv, line 5: mpan is empty",
        ]

    def test_a_fault_in_the_last_chunk_undoes_the_first(self, bare, monkeypatch):
        monkeypatch.setattr(importing, "CHUNK_SIZE", 2)

        lines = refusal_of_rows(bare, *map(row, range(1, 6)), row(6, postcode=None))

        assert lines[1:] == ["r.csv, line 7: postcode is empty"]

    def test_a_long_list_of_faults_is_capped_with_a_count(self, bare):
        lines = refusal_of_rows(bare, *(row(n, ssc="x") for n in range(120, 0, -1)))

        assert (lines[0], lines[-1]) == ("Nothing was imported (120 faults):", "... and 70 more")
        assert [line.split(":")[0] for line in lines[1:-1]] == [
            f"r.csv, line {line}" for line in range(2, 52)
        ]

    def test_totals_account_for_every_row(self, service, monkeypatch):
        monkeypatch.setattr(importing, "CHUNK_SIZE", 2)
        service.import_rows(row(1))

        output = service.import_rows(
            row(2, from_date="2026-03-01", supplier="BRVO", supply_start_date="2026-03-01"),
            row(1),
            row(3, {}, supplier=None, supply_start_date=None),
            row(4, {}),
            row(5, disconnection_date="2026-05-01"),
            row(2),
            row(4, {}),
        )

        assert output.out.splitlines()[1:] == [
            "Rows: 7 read = 5 loaded + 1 repeated + 1 already held.",
            "New: 4 points, 8 eras, 4 registrations, 0 meter rows.",
            "Points by status today: Disconnected 1, New 1, Registered 1, Traded 1.",
            "Points by supplier today: ALFA 2, BRVO 1, none 1.",
            "Parties admitted: 1.",
        ]
        assert (len(service.export()), len(service.export("--history"))) == (5, 10)
        assert RegisterImport.objects.latest("id").totals["rows_read"] == 7

    def test_a_point_is_never_overwritten(self, bare):
        bare.import_rows()

        assert refusal_of_rows(bare, row(2), row(1, llfc="104"))[1:] == [
            f"r.csv, line 3: {MPAN} is already in the register, with other data"
        ]


@pytest.mark.requirement("VAL-05")
@pytest.mark.parametrize(
    ("core", "cause"),
    [("9921345678906", "fails its check digit"), (mpan(1, "98"), "start with DEMO's id, 99")],
)
def test_a_new_mpan_must_be_this_distributors_with_a_right_check_digit(bare, core, cause):
    [_, fault] = refusal_of_rows(bare, row(), row(mpan=core))

    assert fault.startswith(f"r.csv, line 3: mpan '{core}'")
    assert fault.endswith(cause)


@pytest.mark.requirement("REG-30")
def test_overlapping_suppliers_refuse_the_import(bare):
    later = row(from_date="2026-04-01", supplier="BRVO", supply_start_date="2026-04-01")

    [_, fault] = refusal_of_rows(bare, later, row(2), row(supply_end_date="2026-04-01"))

    assert fault.startswith(f"r.csv, line 2: suppliers overlap for {MPAN}")


def test_one_mpan_filled_down_a_sheet_is_refused_without_holding_its_rows(bare, monkeypatch):
    monkeypatch.setattr(staging, "ROWS_OF_A_POINT", 3)

    assert refusal_of_rows(bare, *[row()] * 9, row(2))[1:] == [
        f"r.csv, line 5: {MPAN} has more than 3 rows"
    ]


class TestWarnings:
    def test_a_clean_file_has_none(self, service):
        assert service.import_rows(row(1), row(2, HH, llfc="H86")).err == ""

    @pytest.mark.requirement("OPS-14")
    @pytest.mark.parametrize(
        ("cells", "warning"),
        [
            ({"gsp_group": "_Z"}, "MDD does not list GSP Group _Z"),
            ({"mtc": "999"}, "MDD does not list Meter Timeswitch Code 999 for DEMO"),
            ({"profile_class": "09"}, "MDD does not list Profile Class 09"),
            ({"ssc": "9999"}, "Configuration 9999"),
            ({"supplier": "GONE"}, "MDD does not list GONE as a supplier"),
            ({"data_aggregator": "HDAA"}, "HDAA as a non half hourly Data Aggregator"),
            ({"energisation_status": "X"}, "Energisation Status X is not one of E, D"),
            ({"measurement_class": "Z"}, "Measurement Class Z is not one of"),
            ({"mtc": None}, "on days with no Meter Timeswitch Code"),
            ({"measurement_class": "C"}, "A half hourly point has a Profile Class or SSC"),
            ({"primary_mpan": mpan(9)}, "primary_mpan is not in the register"),
            ({"disconnection_date": "2025-01-01"}, "starts after the Disconnection Date"),
            ({"notes": "Rang"}, "ignored the unknown column 'notes'"),
        ],
    )
    def test_a_doubtful_point_is_loaded_with_one(self, service, cells, warning):
        assert warning in service.import_rows(row(**cells)).err
        assert len(service.export()) == 1

    @pytest.mark.requirement("VAL-12")
    def test_another_distributors_llfc_gets_one_whatever_the_class(self, service):
        with (service.folder / "mdd" / "Line_Loss_Factor_Class_1.csv").open("a") as out:
            out.write("OTHR,1E1,01/04/1996,,Theirs,A\n")
        service.run("mdd", "load", service.folder / "mdd")

        output = service.import_rows(row(1), row(2, llfc="1E1"), row(3, HH, llfc="1E1"))

        assert output.err == (
            "Warning: register.csv, line 3 and 1 more:"
            " MDD does not list Line Loss Factor Class 1E1 for DEMO.\n"
        )

    def test_a_code_is_judged_when_it_was_in_force(self, service):
        past = row(supplier="GONE", supply_start_date=None, supply_end_date="2020-12-31")

        assert service.import_rows(past).err == ""

    def test_a_check_without_its_table_is_reported_as_not_made(self, bare):
        assert "MDD's Line_Loss_Factor_Class is not loaded" in bare.import_rows().err

    def test_a_long_list_is_capped_with_a_count(self, service):
        output = service.import_rows(*(row(n, ssc=9000 + n) for n in range(1, 61)))

        assert output.err.splitlines()[50:] == ["Warning: ... and 10 more."]


class TestEffects:
    def test_the_same_file_twice_takes_effect_once(self, service):
        options = ["--meters", service.file(table(METER))]
        rows = row(1), row(1, from_date="2026-03-01", mtc="044"), row(2)
        service.import_rows(*rows, options=options)
        before = everything()

        again = service.import_rows(*rows, options=options)

        assert "Rows: 4 read = 0 loaded + 0 repeated + 4 already held." in again.out
        assert everything() == before

    def test_the_parties_named_are_admitted_in_their_roles_and_told_nothing(self, service):
        unmetered = {"measurement_class": "B", "meter_operator": "UMSO", "metered": "N"}
        service.import_rows(
            row(1, smso="SMSO"),
            row(2, HH, supplier="BRVO"),
            row(3, **unmetered),
            options=["--meters", service.file(table(METER | {"asset_provider": "MAPA"}))],
        )

        assert sorted(map(str, parties.admitted(service.distributor))) == (
            "ALFA:X BRVO:X DEMO:R HDAA:A HDCA:C MAPA:8 MOPA:M NDAA:B NDCA:D SMSO:5 UMSO:3".split()
        )
        assert service.work() == []

    def test_each_aggregators_opening_position_is_recorded(self, service):
        service.import_rows(row(1), row(2), row(3, HH), row(4, energisation_status=None))

        positions = {str(one): one for one in OpeningPosition.objects.all()}
        assert {name: one.points for name, one in positions.items()} == {"NDAA:B": 2, "HDAA:A": 1}
        held = [line.rstrip("|\n") for line in blobs.lines(positions["NDAA:B"].blob_id)]
        assert [line for line in held if line[:3] == "MSH"] == [f"MSH|{mpan(1)}", f"MSH|{mpan(2)}"]
        assert {"SUP|20260101|ALFA", "DAA|20260101|20260101", "GGP|20200401|_H"} <= set(held)

    def test_each_point_gets_a_change_that_names_its_file_and_line(self, bare):
        bare.import_rows(row(2), row(1))

        changes = Change.objects.order_by("point_id").values_list("reason", "line", "recorded_at")
        assert list(changes) == [("Import of register.csv", n, factories.NOW) for n in (3, 2)]


class TestForms:
    def test_a_workbook_of_numbers_and_dates_is_the_same_as_the_csv(self, bare):
        cells = row(mtc="044", llfc="007")
        bare.import_rows(cells)
        book, out = openpyxl.Workbook(), io.BytesIO()
        book.active.append([name.replace("_", " ").title() for name in cells])
        book.active.append([int(v) if str(v).isdigit() else v for v in cells.values()])
        book.active.append(["Total", 1])
        book.save(out)

        output = bare.run("register", "import", bare.file(out.getvalue(), "r.xlsx"))

        assert "1 read = 0 loaded + 0 repeated + 1 already held" in output.out
        assert "r.xlsx, line 3: skipped 'Total'" in output.err

    def test_the_supplier_may_be_dated_like_any_other_item(self, bare):
        cells = row(supplier_from="2025-05-05")
        del cells["supply_start_date"]

        bare.import_rows(cells)

        assert bare.timeline().registrations[0].start == date(2025, 5, 5)

    def test_a_misspelt_column_is_refused_rather_than_lost(self, bare):
        assert refusal_of_rows(bare, row(disconection_date="2026-02-01")) == [
            "r.csv: there is no column 'disconection_date'. Is it disconnection_date?"
        ]

    @pytest.mark.parametrize(
        ("content", "cause"),
        [
            pytest.param(table(METER), "the header lacks from_date", id="a meter file"),
            pytest.param(factories.d0205(), "there is no header", id="a flow file"),
            pytest.param(table(row()).splitlines()[0], "a header, but no rows", id="no rows"),
            pytest.param(table(row(address_2="A\nB")), "line 2: address_2", id="two lines"),
            pytest.param(table(row(address_2="A\0")), "line 2: address_2", id="a NUL"),
        ],
    )
    def test_another_kind_of_file_is_refused(self, bare, content, cause):
        assert cause in refusal(bare, bare.file(content))[-1]

    def test_so_is_what_is_no_file(self, bare):
        assert refusal(bare, bare.folder)[0].endswith("Is a directory.")
        assert refusal(bare, bare.folder / "absent")[0].endswith("No such file or directory.")
        assert refusal(bare) == refusal(bare, "--meters") == ["Name the file to import."]


class TestMeters:
    @pytest.mark.parametrize("form", ["R --meters M", "--meters M R", "--meters M", "M --meters"])
    def test_come_with_the_register_or_after_it(self, bare, form):
        paths = {"R": bare.file(table(row())), "M": bare.file(table(METER))}
        if "R" not in form:
            bare.import_rows()

        bare.run("register", "import", *(paths.get(word, word) for word in form.split()))

        assert [meter["serial_number"] for meter in bare.export("--meters")] == ["K1"]
        assert (MeteringPoint.objects.count(), OpeningPosition.objects.count()) == (1, 1)

    @pytest.mark.parametrize(
        ("second", "cause"),
        [
            ({"mpan": mpan(2)}, f"{mpan(2)} is not in the register"),
            ({"serial_number": None}, "serial_number is empty"),
            ({"installation_date": "2021-01-01"}, "meter K1 clashes with another row"),
            ({"asset_provider": "MAPA"}, "meter K1 clashes with another row"),
            ({"removal_date": "2020-03-31"}, "removal_date is before installation_date"),
        ],
    )
    def test_a_fault_in_theirs_stops_both_files(self, bare, second, cause):
        meters = bare.file(table(METER, METER | second), "m.csv")

        lines = refusal_of_rows(bare, row(), options=["--meters", meters])

        assert lines[1:] == [f"m.csv, line 3: {cause}"]

    def test_are_never_overwritten(self, bare):
        bare.import_rows(options=["--meters", bare.file(table(METER))])

        lines = refusal(bare, "--meters", bare.file(table(METER | {"serial_number": "K2"})))

        assert lines[1].endswith(f"{MPAN} already has other meters")

    def test_an_asset_provider_that_mdd_does_not_list_is_a_warning(self, service):
        meters = service.file(table(METER | {"asset_provider": "MOPA"}))

        output = service.import_rows(options=["--meters", meters])

        assert "MDD does not list MOPA as a Meter Asset Provider" in output.err


def test_progress_is_drawn_on_a_terminal_and_nowhere_else(smrs, tmp_path):
    path = tmp_path / "register.csv"
    path.write_text(table(row()))
    smrs("init", "--mpid", "DEMO", "--distributor-id", "99", "--sandbox")
    piped = smrs("register", "import", path, "--dry-run", FORCE_COLOR="")
    ours, theirs = pty.openpty()

    with subprocess.Popen(
        [smrs.program, "register", "import", path],
        env=smrs.variables | {"TERM": "xterm", "COLUMNS": "100"},
        stdout=subprocess.PIPE,
        stderr=theirs,
    ) as process:
        os.close(theirs)
        drawn = b""
        with suppress(OSError):  # How Linux says that the other end has closed.
            while data := os.read(ours, 4096):
                drawn += data
        os.close(ours)
        results = process.stdout.read().decode()

    assert all(text in drawn for text in (b"Reading register.csv", b"Loading", b"100%"))
    assert results.splitlines()[1:] == piped.out.splitlines()[1:]
    assert all(line.startswith("Warning: ") for line in piped.err.splitlines())
