import io

import pypdf
import pytest

from reporting.documents import Chart, Column, Series, Table
from smrs.core.errors import Refused
from tests.reporting.specimens import CHART, ROW, document, table, written


def pages(*tables, **parts):
    return pypdf.PdfReader(io.BytesIO(written("pdf", document(*tables, **parts)))).pages


def text_of(found):
    return " ".join(" ".join(page.extract_text() for page in found).split())


def wide(count):
    columns = [Column(f"c{n}", "MPAN") for n in range(count)]
    return Table("wide", "Wide", columns, [["2000000000015"] * count])


@pytest.mark.requirement("RPT-11")
def test_it_says_what_it_is_and_who_made_it_when():
    text = text_of(pages(facts=[("Owed", "£250.00")], charts=[CHART], standing="Provisional"))

    for part in "DEMO", "2024Q2", "Provisional", "£250.00", "Hours <late>", "A & B", "-£1,250.50":
        assert part in text
    assert "Made: 1 Jul 2024, 10:30:00 BST · Made by: ann" in text


def test_a_long_table_repeats_its_header_on_numbered_pages():
    found = pages(table([(f"N{n:03}", *ROW[1:]) for n in range(150)]))

    assert len(found) > 2
    for number, page in enumerate(found, start=1):
        assert "Delivered" in page.extract_text()
        assert f"Page {number} of {len(found)}" in page.extract_text()
    assert all(f"N{n:03}" in text_of(found) for n in (0, 75, 149))


def test_peoples_text_is_shown_as_typed_and_what_the_font_lacks_is_spelt_out():
    typed = "<b>Tŷ Łukasz</b> &amp; <img src=x> Ж"

    text = text_of(pages(table([("01", typed, *ROW[2:])]), notes=[typed, "電\0"]))

    assert text.count(typed) == 2
    assert "[U+96FB][U+0000]" in text


def test_text_longer_than_a_page_runs_on():
    words = "word " * 3000 + "end"

    assert "word end" in text_of(pages(table([("01", words, *ROW[2:])]), facts=[("Why", words)]))


def test_a_chart_of_many_suppliers_runs_over_pages():
    labels = [f"S{n:03}" for n in range(120)]

    text = text_of(
        pages(charts=[Chart("Shares", labels, [Series("Share", [1] * 120)], "£", "rows")])
    )

    assert all(label in text for label in labels)


def test_a_wide_table_turns_the_page():
    assert [page.mediabox.width > page.mediabox.height for page in pages(wide(10))] == [False, True]


@pytest.mark.parametrize("big", [table([ROW] * 5001), wide(40)], ids=["long", "wide"])
def test_a_table_that_cannot_fit_is_refused_and_never_cut(big):
    with pytest.raises(Refused, match="Ask for it as XLSX or CSV"):
        pages(big)
