import json
import zipfile
from datetime import date

import pytest
from django.core.management import CommandError

from reporting.models import Report
from smrs.register import records
from tests import factories
from tests.factories import SSD, mpan, row
from tests.registration import life

pytestmark = pytest.mark.requirement("RPT-08")


def table(service, name, *columns, supplier="ALFA"):
    rows = service.run("report", "solr", "--supplier", supplier, "--table", name).rows
    return [(int(one["mpan"][2:12]), *(one[column] for column in columns)) for one in rows]


def test_a56_it_has_every_item_of_each_current_and_future_point_and_moves_nothing(market):
    before = market.export("--history")

    rows = market.run("report", "solr", "--supplier", "alfa").rows

    assert tuple(rows[0]) == records.COLUMNS
    assert [
        (o["mpan"], o["supplier"], o["supply_start_date"], o["supply_end_date"]) for o in rows
    ] == [
        (mpan(1), "ALFA", "2026-01-01", ""),
        (mpan(2), "ALFA", "2026-01-01", "2026-06-30"),
        (mpan(3), "ALFA", "2026-07-01", ""),
    ]
    assert (market.export("--history"), Report.objects.get().recipient) == (before, "")


def test_a_point_that_it_has_twice_is_one_row_and_its_last_day_still_counts(service):
    def switch(number, supplier, day):
        return row(number, supplier=supplier, from_date=day, supply_start_date=day)

    service.import_rows(
        *(row(1), switch(1, "BRVO", date(2026, 6, 16)), switch(1, "ALFA", date(2026, 7, 1))),
        *(row(2), switch(2, "BRVO", date(2026, 6, 15))),
    )

    assert table(service, "points", "supply_start_date") == [(1, "2026-01-01")]


def test_history_and_registrations_cover_those_points_whole_lives(market):
    assert table(market, "history", "from_date", "supplier")[-3:] == [
        *((3, "2020-04-01", ""), (3, "2026-01-01", "BRVO"), (3, "2026-07-01", "ALFA"))
    ]
    assert table(market, "registrations", "supplier") == [
        *((1, "ALFA"), (2, "ALFA"), (2, "CHAR"), (3, "BRVO"), (3, "ALFA"))
    ]


def test_switches_in_flight_are_listed_apart_in_both_directions(market):
    soon = date(2026, 6, 20)
    life.from_css(
        market,
        life.event("pending", "CHAR", soon, mpxn=mpan(1)),
        life.event("pending", "ALFA", soon, mpxn=mpan(5)),
        life.event("pending", "CHAR", soon, mpxn=mpan(4)),  # Between two others.
        life.event("secured", "ZULU", soon, mpxn=mpan(2)),  # MDD does not know ZULU.
        life.event("secured", "ALFA", soon, mpxn=mpan(9)),  # Nor do we know this point.
        life.event("secured", "ZULU", soon, mpxn=mpan(4)),
        life.event("deactivated", "ALFA", SSD, supplyEndDate="never"),
        "not JSON",
    )

    assert table(
        market, "switches", "direction", "state", "other_supplier", "supply_start_date"
    ) == [
        (1, "from", "held", "", "2026-01-01"),
        (1, "from", "pending", "CHAR", "2026-06-20"),
        (2, "from", "held", "ZULU", "2026-06-20"),
        (2, "from", "secured", "CHAR", "2026-07-01"),
        (3, "to", "secured", "BRVO", "2026-07-01"),
        (5, "to", "pending", "BRVO", "2026-06-20"),
        (9, "to", "held", "", "2026-06-20"),
    ]
    assert "ZULU" in table(market, "switches", "held_because")[2][1]
    assert table(market, "points") == [(1,), (2,), (3,)]


def test_every_whole_format_has_all_five_tables(market, tmp_path):
    import openpyxl

    names = ["points", "history", "meters", "registrations", "switches"]
    for suffix in "zip", "xlsx", "json":
        market.run("report", "solr", "--supplier", "ALFA", "--out", tmp_path / f"all.{suffix}")

    shown = json.loads((tmp_path / "all.json").read_text())
    assert [len(shown[name]) for name in names] == [3, 8, 0, 5, 2]
    assert (shown["current"], shown["future"]) == (2, 1)
    assert (shown["points"][0]["mpan"], shown["points"][0]["ssc"]) == (factories.MPAN, "0393")
    files = " ".join(zipfile.ZipFile(tmp_path / "all.zip").namelist())
    assert all(f"{name}.csv" in files for name in names)
    assert {"Points", "Switches in flight"} <= {
        *openpyxl.load_workbook(tmp_path / "all.xlsx").sheetnames
    }


def test_an_unknown_supplier_is_refused_but_a_known_one_may_have_no_points(market):
    with pytest.raises(CommandError, match="DLTA is not a supplier that DEMO knows"):
        table(market, "points", supplier="DLTA")
    with pytest.raises(CommandError, match="NDAA is not a supplier"):
        table(market, "points", supplier="NDAA")

    market.admit("DLTA:X")

    assert table(market, "points", supplier="DLTA") == []
    market.run("report", "solr", "--supplier", "DLTA")
    assert "DLTA has no current or future Registration" in market.last.err
    assert "switches in flight" in market.last.err
