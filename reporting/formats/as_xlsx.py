"""A workbook: a cover with the facts and charts, and then a sheet for each table."""

import math
import re
import shutil
import tempfile
from collections.abc import Sequence
from datetime import date, datetime
from itertools import chain, count, islice
from pathlib import Path
from typing import IO, Any

import xlsxwriter

from reporting import charts
from reporting.documents import Chart, Column, Document, Stamp, Table
from reporting.formats import cells
from smrs.core import clock
from smrs.core.errors import Refused, counted

ROWS_A_SHEET = 1_048_575  # Excel's limit, less the header.
_LONGEST_TEXT = 32_767
_LONGEST_NAME = 31
_SAMPLE = 200  # Rows that decide the columns' widths.
_WIDEST = 60
_ACCENT = "#1d4470"
_COVER_WIDTHS = (42, 62)
_CHART_DATA = "Chart data"
_LOOKS: dict[str, dict[str, Any]] = {
    "code": {"num_format": "@", "indent": 1},
    "text": {"num_format": "@", "indent": 1},
    "number": {"num_format": "#,##0"},
    "fraction": {"num_format": "#,##0.0#####"},
    "money": {"num_format": "£#,##0.00;-£#,##0.00"},
    "date": {"num_format": "d mmm yyyy", "align": "left", "indent": 1},
    "instant": {"num_format": "d mmm yyyy hh:mm:ss", "align": "left", "indent": 1},
    "title": {"bold": True, "font_size": 18, "font_color": _ACCENT, "text_wrap": True},
    "heading": {"bold": True, "font_size": 12, "font_color": _ACCENT},
    "label": {"font_color": "#52606d", "text_wrap": True, "valign": "top"},
    "value": {"bold": True, "text_wrap": True, "valign": "top"},
    "prose": {"text_wrap": True, "valign": "top"},
    "link": {"font_color": _ACCENT, "underline": 1, "valign": "top"},
}
_HEADER = {"bold": True, "font_color": "white", "bg_color": _ACCENT, "text_wrap": True}
_LOOKS["header"] = _HEADER | {"align": "left", "indent": 1, "valign": "top"}
_LOOKS["figures"] = _HEADER | {"align": "right", "valign": "top"}


def write(document: Document, stamp: Stamp, out: IO[bytes]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "book.xlsx")
        options = {"constant_memory": True, "tmpdir": folder, "use_zip64": True}
        with xlsxwriter.Workbook(path, options) as workbook:
            _Book(workbook, stamp).fill(document)
        with path.open("rb") as made:
            shutil.copyfileobj(made, out, 1 << 20)


class _Book:
    """Each sheet is written from the top down, since only its latest row is in memory."""

    def __init__(self, workbook: Any, stamp: Stamp) -> None:
        self._workbook, self._stamp = workbook, stamp
        self._looks = {name: workbook.add_format(look) for name, look in _LOOKS.items()}
        self._names = {"history"}  # Excel keeps this name for itself.
        self._cover = self._sheet("Summary")
        self._line = 0

    def fill(self, document: Document) -> None:
        created = self._stamp.made_at.replace(tzinfo=None)
        title = f"{document.title}, {document.period}"
        self._workbook.set_properties(
            {"title": title, "author": self._stamp.distributor, "created": created}
        )
        contents = [entry for table in document.tables for entry in self._table(table)]
        self._front(document)
        self._heading("Sheets")
        for name, about in contents:
            link = "internal:'{}'!A1".format(name.replace("'", "''"))
            self._cover.write_url(self._line, 0, link, self._looks["link"], name)
            self._pair("", about, "prose")
        if drawn := [chart for chart in document.charts if not charts.is_empty(chart)]:
            self._charts(drawn)

    def _sheet(self, title: str) -> Any:
        stem = re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", title).strip(" '") or "Table"
        endings = chain([""], (f" ({n})" for n in count(2)))
        names = (stem[: _LONGEST_NAME - len(end)].rstrip(" '") + end for end in endings)
        name = next(name for name in names if name.lower() not in self._names)
        self._names.add(name.lower())
        sheet = self._workbook.add_worksheet(name)
        sheet.set_paper(9)  # A4.
        sheet.fit_to_pages(1, 0)
        sheet.set_footer(f"&L{self._stamp.distributor} report {self._stamp.number}: &A&R&P of &N")
        return sheet

    def _table(self, table: Table) -> list[tuple[str, str]]:
        """Returns each sheet's name, and what is on it."""
        rows = cells.rows(table)
        sheets: list[tuple[str, str]] = []
        done, short = 0, table.name.replace("_", " ").capitalize()
        while (sample := list(islice(rows, min(_SAMPLE, ROWS_A_SHEET)))) or not sheets:
            sheet = self._sheet(table.title if len(table.title) <= _LONGEST_NAME else short)
            self._header(sheet, table.columns, sample)
            line = 0
            for line, row in enumerate(islice(chain(sample, rows), ROWS_A_SHEET), start=1):
                for index, (column, value) in enumerate(zip(table.columns, row, strict=True)):
                    if value is not None and value != "":
                        self._cell(sheet, line, index, column, value)
            sheet.autofilter(0, 0, line, len(table.columns) - 1)
            sheets.append((sheet.name, f"rows {done + 1:,} to {done + line:,}"))
            done += line
        return [
            (name, f"{table.title}: {span if sheets[1:] else counted(done, 'row')}. {table.note}")
            for name, span in sheets
        ]

    def _header(self, sheet: Any, columns: Sequence[Column], sample: Sequence[Any]) -> None:
        lines = 1
        for index, column in enumerate(columns):
            longest = max((len(cells.shown(row[index], column)) for row in sample), default=0)
            longest += 3 if column.kind == "instant" else 0  # For the seconds.
            words = [len(word) + 1 for word in column.title.split()]
            width = min(max(longest, *words, math.ceil(len(column.title) / 2), 6), _WIDEST)
            lines = max(lines, _lines(column.title, width))
            sheet.set_column(index, index, width + 4)
            look = self._looks["figures" if column.kind in cells.FIGURES else "header"]
            sheet.write_string(0, index, column.title, look)
        sheet.set_row(0, 15 * lines + 18)  # The filters' buttons sit below the words.
        sheet.freeze_panes(1, 1)
        sheet.repeat_rows(0)
        sheet.set_landscape()

    def _cell(self, sheet: Any, line: int, index: int, column: Column, value: Any) -> None:
        if isinstance(value, datetime):
            local = value.astimezone(clock.LONDON).replace(tzinfo=None)
            sheet.write_datetime(line, index, local, self._looks["instant"])
        elif isinstance(value, date) and value.year >= 1900:  # Excel has no earlier dates.
            sheet.write_datetime(line, index, value, self._looks["date"])
        elif column.kind in cells.FIGURES and not isinstance(value, str | bool):
            look = "fraction" if column.kind == "number" and value % 1 else column.kind
            sheet.write_number(line, index, value, self._looks[look])
        else:
            text = value if isinstance(value, str) else cells.shown(value, column)
            if len(text) > _LONGEST_TEXT:
                raise Refused(f"{column.title} has text too long for Excel. Ask for it as CSV.")
            _write_text(sheet, line, index, text, self._looks["text"])

    def _front(self, document: Document) -> None:
        self._cover.hide_gridlines(2)
        for index, width in enumerate(_COVER_WIDTHS):
            self._cover.set_column(index, index, width)
        self._across(f"{self._stamp.distributor} Supplier Meter Registration Service", "label")
        self._across(document.title, "title", scale=1.8)
        self._across(document.period, "prose")
        if document.standing:
            self._across(document.standing, "value")
        self._line += 1
        for label, value in document.facts:
            self._pair(label, value, "value")
        self._line += bool(document.facts)
        for label, value in cells.stamp_lines(self._stamp):
            self._pair(label, value, "prose")
        if document.notes:
            self._heading("Notes")
        for note in document.notes:
            self._across(note, "prose")

    def _heading(self, text: str) -> None:
        self._line += 1
        self._across(text, "heading", scale=1.2)

    def _across(self, text: str, look: str, scale: float = 1) -> None:
        self._cover.set_row(self._line, 15 * scale * _lines(text, sum(_COVER_WIDTHS) / scale))
        self._cover.merge_range(self._line, 0, self._line, 1, "", self._looks[look])
        _write_text(self._cover, self._line, 0, text, self._looks[look])
        self._line += 1

    def _pair(self, label: str, value: str, look: str) -> None:
        self._cover.set_row(self._line, 15 * max(map(_lines, (label, value), _COVER_WIDTHS)))
        if label:
            _write_text(self._cover, self._line, 0, label, self._looks["label"])
        _write_text(self._cover, self._line, 1, value, self._looks[look])
        self._line += 1

    def _charts(self, drawn: Sequence[Chart]) -> None:
        data, first = self._sheet(_CHART_DATA), 0
        data.set_column(0, 0, 44)
        data.set_column(1, 12, 22)
        breaks: list[int] = []
        for chart in drawn:
            titles = [chart.title, *(one.label for one in chart.series)]
            for index, title in enumerate([*titles, *(chart.limit[1:] if chart.limit else ())]):
                _write_text(data, first, index, title, self._looks["value"])
            for place, label in enumerate(chart.labels):
                _write_text(data, first + 1 + place, 0, label, None)
                values = [one.values[place] for one in chart.series]
                for index, value in enumerate([*values, *(chart.limit[:1] if chart.limit else ())]):
                    if value is not None:
                        data.write_number(first + 1 + place, index + 1, value)
            bars = len(chart.labels) * len(chart.series)
            lines = 17 if chart.shape == "columns" else 8 + bars
            if self._line + lines - (breaks or [0])[-1] > 62:  # So that none prints in two halves.
                breaks.append(self._line)
            native = self._chart(chart, data.name, first)
            native.set_size({"width": 7 * sum(_COVER_WIDTHS), "height": 20 * lines})
            self._cover.insert_chart(
                self._line + 1, 0, native, {"description": charts.described(chart)}
            )
            self._line += lines + 1
            first += len(chart.labels) + 2
        self._cover.set_h_pagebreaks(breaks)

    def _chart(self, chart: Chart, sheet: str, first: int) -> Any:
        def cited(index: int) -> dict[str, Any]:
            last = first + len(chart.labels)
            return {
                "name": [sheet, first, index],
                "categories": [sheet, first + 1, 0, last, 0],
                "values": [sheet, first + 1, index, last, index],
                # A sheet that streams cannot be read back for the copy that previews draw from.
                "categories_data": list(chart.labels),
            }

        is_upright = chart.shape == "columns"
        native = self._workbook.add_chart({"type": "column" if is_upright else "bar"})
        fault = {"fill": {"color": charts.COLOURS["fault"]}}
        for number, series in enumerate(chart.series):
            look = {
                "fill": {"color": charts.COLOURS[charts.tone_of(number)]},
                "points": [fault if charts.is_fault(chart, one) else None for one in series.values],
                "gap": 50,
                "values_data": ["" if one is None else one for one in series.values],
            }
            native.add_series(cited(number + 1) | look)
        if chart.limit and is_upright:  # Excel cannot draw a line across bars that lie down.
            line = self._workbook.add_chart({"type": "line"})
            dashed = {"color": charts.COLOURS["limit"], "width": 1.25, "dash_type": "dash"}
            level = [chart.limit[0]] * len(chart.labels)
            line.add_series(cited(len(chart.series) + 1) | {"line": dashed, "values_data": level})
            native.combine(line)
        grid = {"visible": True, "line": {"color": charts.COLOURS["grid"]}}
        values: dict[str, Any] = {"name": chart.unit, "name_font": {"bold": False}}
        values["major_gridlines"] = grid
        if chart.unit == "£":
            values |= {"name": None, "num_format": "£#,##0"}
        labels: dict[str, Any] = {"label_position": "low", "text_axis": True}
        if not is_upright:  # The first label at the top, and the scale still at the bottom.
            labels |= {"reverse": True, "crossing": "max"}
        native.set_x_axis(labels if is_upright else values)
        native.set_y_axis(values if is_upright else labels)
        native.set_title({"name": chart.title, "name_font": {"size": 12, "color": _ACCENT}})
        native.set_legend({"position": "bottom", "none": not (chart.limit or chart.series[1:])})
        return native


def _write_text(sheet: Any, line: int, index: int, text: str, look: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # The library would take this for its own markup, and write it unescaped.
        sheet.write_rich_string(line, index, text[0], text[1], text[2:], *filter(None, [look]))
    else:
        sheet.write_string(line, index, text, look)


def _lines(text: str, width: float) -> int:
    return sum(math.ceil(len(line) / width) or 1 for line in text.split("\n"))
