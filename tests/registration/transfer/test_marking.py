import csv

import pytest

from tests.factories import row, table
from tests.registration.transfer.test_importing import METER, refusal

pytestmark = pytest.mark.requirement("OPS-14")


def marks(path):
    with path.open(encoding="utf-8-sig", newline="") as lines:
        return [(one["fault"], one["fault_group"]) for one in csv.DictReader(lines)]


def test_an_untidy_extract_comes_back_marked_and_loads_once_it_is_corrected(service):
    gap = row(5, from_date="2026-03-01", supply_start_date="2026-03-01")
    rows = (
        row(1, address_1="CAF\xc9 \u2019"),
        row(2, mtc="8O1"),
        row(3, mtc="8O2"),
        row(4, ssc="9999"),
        row(4, ssc="9999"),
        row(5, supply_end_date="2026-01-31"),
        gap,
        row(6),
        row(6, supplier="BRVO"),
    )
    extract, copy = service.file(table(*rows).encode("cp1252"), "r.csv"), service.folder / "f.csv"
    meters = service.file(table(METER | {"installation_date": "never"}), "m.csv")
    clean = service.file(table(METER))

    refusal(service, extract, "--meters", meters, "--faults", copy)

    assert service.last.err.splitlines()[:2] == [
        "Faults, by kind:",
        "  2 x mtc ... is not a code of up to three digits (first at r.csv, line 3)",
    ]
    assert [group for _, group in marks(copy)] == [
        "",
        *["mtc ... is not a code of up to three digits (2)"] * 2,
        "Warning: MDD does not list Standard Settlement Configuration 9999 (1)",
        "",
        "Warning: There is a gap with no supplier between two Registrations (1)",
        "",
        "",
        "two suppliers overlap for ... on ...: see line ... (1)",
    ]
    [(cause, _)] = marks(service.folder / "f-meters.csv")
    assert cause.startswith("installation_date 'never' is not a date")

    corrected = copy.read_text("utf-8").replace(",8O", ",80").splitlines()[:-1]
    output = service.run(
        "register", "import", service.file("\n".join(corrected)), "--meters", clean
    )

    assert "Rows: 9 read = 8 loaded + 1 repeated" in output.out
    assert "column" not in output.err
    assert service.timeline().details["address_1"] == "CAF\xc9 \u2019"


@pytest.mark.parametrize("cells", [{"postcode": None}, {"mtc": "x"}])
def test_one_run_finds_a_points_faults_in_every_table(bare, cells):
    meters = bare.file(table(METER | {"removal_date": "2019-01-01"}), "m.csv")

    lines = refusal(bare, bare.file(table(row(**cells)), "r.csv"), "--meters", meters)

    assert [line.split(",")[0] for line in lines[1:]] == ["m.csv", "r.csv"]


def test_no_copy_is_written_of_a_clean_table_or_of_part_of_one(bare):
    copy = bare.folder / "f.csv"

    refusal(bare, bare.file(table(row(mpan="1"), row(2)) + '"never closed'), "--faults", copy)
    bare.import_rows(options=["--faults", copy])

    assert not copy.exists()


@pytest.mark.parametrize(
    ("name", "cause"),
    [("r.csv", "is being loaded"), ("no/f.csv", "in a folder that exists"), ("f.xlsx", "as CSV")],
)
def test_a_place_that_will_not_do_is_refused_before_the_load(bare, name, cause):
    extract = bare.file(text := table(row(mtc="x")), "r.csv")

    [line] = refusal(bare, extract, "--faults", bare.folder / name)

    assert cause in line
    assert extract.read_text() == text
