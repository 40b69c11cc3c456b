from datetime import date

import pytest
from django.db import transaction

from tests import factories
from tests.factories import HH, MPAN, mpan, row, table

METERS = table(
    {"mpan": MPAN, "serial_number": "-1", "installation_date": "2020-04-01"},
    {"mpan": mpan(2), "serial_number": "07", "installation_date": "2021-04-01"},
)


def exported(service, *options):
    """The register file and the meter file, from one command."""
    meters = service.folder / "exported-meters.csv"
    return service.run("register", "export", *options, "--meters", meters).out, meters.read_text()


def import_both(service, register, meters):
    service.run("register", "import", service.file(register), "--meters", service.file(meters))


def fill(service):
    """Points of each shape that an import or a supplier can leave."""
    switch = {"from_date": "2026-09-01", "supplier": "BRVO", "supply_start_date": "2026-09-01"}
    service.import_rows(
        row(1, address_2='CAF\xc9, "THE YARD"', uprn="7", css_registration_id="a-1"),
        row(1, {}, address_2='CAF\xc9, "THE YARD"', **switch),
        row(2, smso="SMSO", llfc_is_default="Y", primary_mpan=MPAN),
        row(3, HH, supply_end_date="2026-03-31", disconnection_date="2026-03-31"),
        row(4, {}, supplier=None, supply_start_date=None, llfc=None, energy_flow="E"),
        row(5, supply_start_date="2015-01-01", mhhs_from="2026-10-01"),
        row(6, {"data_collector": "NDCA"}),
        row(6, from_date="2026-02-01"),
        row(7, supply_end_date="2026-01-31"),
        row(7, from_date="2026-03-01", supply_start_date="2026-03-01"),
        options=["--meters", service.file(METERS)],
    )
    result = service.receive(
        factories.change(data_aggregator="NDAB"),
        factories.change(date(2026, 7, 1), "H", mpan=mpan(2), **HH),
    )
    assert result["accepted"] == 2


@pytest.mark.requirement("OPS-14")
@pytest.mark.parametrize("options", [["--history"], ["--on", "2026-08-01"]])
def test_an_export_imported_elsewhere_gives_the_same_register(service, options):
    with transaction.atomic():
        fill(service)
        files = exported(service, *options)
        transaction.set_rollback(True)
    assert service.export() == []

    import_both(service, *files)

    assert len(service.export()) == 7
    if "--history" in options:
        assert exported(service, *options) == files
    else:  # One day's row holds each value's own start, but not the eras before it.
        rows = [line.split(",", 2)[::2] for line in exported(service, *options)[0].splitlines()]
        assert rows == [line.split(",", 2)[::2] for line in files[0].splitlines()]


def test_history_imported_where_it_came_from_is_already_held(service):
    fill(service)

    import_both(service, *exported(service, "--history"))

    assert " = 0 loaded + 0 repeated + " in service.last.out


def test_codes_are_written_at_full_width_in_mpan_order(bare):
    bare.import_rows(row(2), row(1, profile_class="1", mtc="44", ssc="393", llfc="7"))

    first, second = bare.export()

    assert (first["mpan"], second["mpan"]) == (mpan(1), mpan(2))
    assert [first[c] for c in ("profile_class", "mtc", "ssc", "llfc")] == "01 044 0393 007".split()


def test_a_point_has_no_row_before_its_first_day(bare):
    bare.import_rows(row(1), row(2, from_date="2020-04-02"))

    assert [one["mpan"] for one in bare.export("--on", "2020-04-01")] == [MPAN]


def test_text_like_a_formula_stays_text_and_survives_the_round_trip(bare):
    texts = {"address_1": "=1+1", "address_2": "@HOME", "address_3": "-", "ers_id": "+44"}
    with transaction.atomic():
        import_both(bare, table(row(**texts)), METERS.rsplit("\n", 2)[0])
        [record], [meter] = bare.export(), bare.export("--meters")
        files = exported(bare, "--history")
        transaction.set_rollback(True)

    import_both(bare, *files)

    assert [record[name] for name in texts] == ["'=1+1", "'@HOME", "'-", "'+44"]
    assert meter["serial_number"] == "'-1"
    assert texts.items() <= bare.timeline().details.items()
    assert bare.timeline().meters[0].serial_number == "-1"


def test_a_register_with_no_meters_makes_the_round_trip_too(bare):
    bare.import_rows()

    import_both(bare, *exported(bare, "--history"))

    assert "Rows: 2 read = 0 loaded + 0 repeated + 2 already held." in bare.last.out
