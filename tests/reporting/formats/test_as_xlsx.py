import io
from datetime import datetime

import openpyxl
import pytest

from reporting.formats import as_xlsx
from smrs.core.errors import Refused
from tests.reporting.specimens import CHART, ROW, document, table, written


def book(*tables, **parts):
    return openpyxl.load_workbook(io.BytesIO(written("xlsx", document(*tables, **parts))))


def test_codes_are_text_and_dates_and_money_are_real():
    sheet = book(table([ROW, ("2000000000015", *ROW[1:])]))["Days"]

    assert [cell.value for cell in sheet[2]] == [
        "0393",
        "=1+1",
        -5,
        -1250.5,
        datetime.fromisoformat("2024-06-03"),
        datetime.fromisoformat("2024-06-04 05:59:30"),  # As a UK clock showed it.
    ]
    assert (sheet["A3"].value, sheet["D2"].number_format[0]) == ("2000000000015", "£")
    assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("B2", "A1:F3")


@pytest.mark.parametrize("text", ["=A1", "+1", "-1", "@x", "{=A1}", "http://a.test", "<r>&</r>"])
def test_text_stays_text(text):
    found = book(table([("01", text, *ROW[2:])]), facts=[(text, text)], notes=[text])

    holding = [cell for sheet in found for row in sheet for cell in row if cell.value == text]
    assert [cell.data_type for cell in holding] == ["s"] * 4


def test_the_cover_has_the_stamp_and_a_native_chart():
    cover = book(charts=[CHART], standing="Provisional")["Summary"]

    assert ("Made", "1 Jul 2024, 10:30:00 BST") in list(cover.values)
    assert ("Provisional", None) in list(cover.values)
    assert len(cover._charts) == 1


@pytest.mark.parametrize(("count", "sizes"), [(0, [0]), (3, [3]), (6, [3, 3]), (7, [3, 3, 1])])
def test_a_table_beyond_the_row_limit_is_split_and_never_cut(monkeypatch, count, sizes):
    monkeypatch.setattr(as_xlsx, "ROWS_A_SHEET", 3)

    _, *sheets = book(table((str(n), *ROW[1:]) for n in range(count)))

    assert [sheet.max_row - 1 for sheet in sheets] == sizes
    assert {sheet["A1"].value for sheet in sheets} == {"SSC"}
    assert [row[0] for one in sheets for row in list(one.values)[1:]] == [*map(str, range(count))]


def test_any_title_gives_a_sheet_of_its_own():
    names = ["summary", "history", "a/b: [c]?", "x" * 40, "x" * 41, "'"]

    assert len(book(*(table(name=name) for name in names)).sheetnames) == 7


def test_text_that_excel_would_cut_is_refused():
    with pytest.raises(Refused, match="Ask for it as CSV"):
        book(table([("01", "x" * 40_000, *ROW[2:])]))
