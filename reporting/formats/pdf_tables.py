"""Fitting a table to a PDF's page."""

from dataclasses import dataclass
from itertools import islice
from typing import Any

from reportlab.lib.enums import TA_LEFT, TA_RIGHT
from reportlab.platypus import LongTable

from reporting.documents import Table
from reporting.formats import cells, lettering
from reporting.formats.lettering import BOLD, REGULAR
from smrs.core.errors import Refused

MOST_ROWS = 5000
SIZES = (8.5, 8, 7.5, 7, 6.5, 6, 5.5)
_PADDING = 0.5  # On each side of a cell. This and the widths below are in ems.
_LONGEST_WORD = 14
_READABLE = 16  # Prose is not squeezed below this.
_ADVICE = "Ask for it as XLSX or CSV, which hold it all."


@dataclass
class Measured:
    table: Table
    rows: list[list[str]]
    least: list[float]  # Each column's width, with everything wrapped that can be.
    most: list[float]  # And with nothing wrapped.

    def size_within(self, room: float) -> float:
        """The largest type in which it fits, or 0."""
        return next((size for size in SIZES if sum(self.least) * size <= room), 0)


def measure(table: Table, room: float) -> Measured:
    """Raises `Refused` if it is too long, or too wide for the most room that there could be."""
    rows = [
        [lettering.legible(text) for text in map(cells.shown, row, table.columns)]
        for row in islice(cells.rows(table), MOST_ROWS + 1)
    ]
    if len(rows) > MOST_ROWS:
        raise Refused(f"“{table.title}” has over {MOST_ROWS:,} rows, too many for a PDF. {_ADVICE}")
    measured = Measured(table, rows, [], [])
    for index, column in enumerate(table.columns):
        texts = {row[index] for row in rows}
        whole = max((lettering.width(text, 1) for text in texts), default=0)
        heading = max((lettering.width(word, 1, BOLD) for word in column.title.split()), default=0)
        least = min(whole, _READABLE if column.kind == "text" else _LONGEST_WORD)
        margins = _indent(table, index) + _PADDING + 0.1
        measured.least.append(max(least, heading) + margins)
        measured.most.append(max(whole, heading) + margins)
    if not measured.size_within(room):
        raise Refused(f"“{table.title}” has too many columns for a PDF. {_ADVICE}")
    return measured


def _indent(table: Table, index: int) -> float:
    """Words that follow a figure stand further off, or the two would read as one."""
    are_figures = [one.kind in cells.FIGURES for one in table.columns[: index + 1]]
    return 3 * _PADDING if are_figures[-2:] == [True, False] else _PADDING


def flowable(measured: Measured, room: float) -> LongTable:
    size, columns = measured.size_within(room), measured.table.columns
    widths = [size * ems for ems in _shared(measured, room / size)]
    sides = [TA_RIGHT if column.kind in cells.FIGURES else TA_LEFT for column in columns]
    looks = [lettering.style(size, alignment=side) for side in sides]
    heading = [
        lettering.paragraph(column.title, lettering.style(size, BOLD, alignment=side))
        for column, side in zip(columns, sides, strict=True)
    ]

    indents = [size * _indent(measured.table, index) for index in range(len(columns))]

    def cell(text: str, width: float, indent: float, look: Any) -> Any:
        """A plain string is far quicker to set than a paragraph."""
        fits = "\n" not in text and lettering.width(text, size) <= width - indent - _PADDING * size
        return text if fits else lettering.paragraph(text, look)

    whole = (0, 0), (-1, -1)
    commands: list[Any] = [
        ("FONT", *whole, REGULAR, size, size * 1.3),
        ("TEXTCOLOR", *whole, lettering.INK),
        ("VALIGN", *whole, "TOP"),
        ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
        ("RIGHTPADDING", *whole, _PADDING * size),
        *(("LEFTPADDING", (at, 0), (at, -1), indent) for at, indent in enumerate(indents)),
        *((f"{side}PADDING", *whole, 0.3 * size) for side in ("TOP", "BOTTOM")),
        ("BACKGROUND", (0, 0), (-1, 0), lettering.WASH),
        ("LINEBELOW", *whole, 0.25, lettering.RULE),
        ("LINEBELOW", (0, 0), (-1, 0), 0.75, lettering.ACCENT),
        *(("ALIGN", (at, 0), (at, -1), "RIGHT") for at, s in enumerate(sides) if s == TA_RIGHT),
    ]
    body = [list(map(cell, row, widths, indents, looks)) for row in measured.rows]
    return LongTable(
        [heading, *body], widths, style=commands, repeatRows=1, splitInRow=1, hAlign="LEFT"
    )


def _shared(measured: Measured, room: float) -> list[float]:
    """Spare room goes first to what would wrap, and then evenly."""
    least, most = measured.least, measured.most
    if sum(most) <= room:
        return [width + min((room - sum(most)) / len(most), 10) for width in most]
    share = (room - sum(least)) / (sum(most) - sum(least))
    return [low + share * (high - low) for low, high in zip(least, most, strict=True)]
