"""The document on A4, to be read and signed."""

import io
from collections.abc import Iterator, Sequence
from functools import partial
from typing import IO, Any

from reportlab import platypus
from reportlab.graphics import shapes
from reportlab.lib import pagesizes
from reportlab.lib.colors import HexColor
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas

from reporting import charts
from reporting.documents import Chart, Document, Stamp
from reporting.formats import cells, lettering, pdf_tables
from reporting.formats.lettering import ACCENT, BOLD, FAINT, REGULAR, paragraph, style

_MARGIN = 18 * mm
_UPRIGHT, _SIDEWAYS = pagesizes.A4, pagesizes.landscape(pagesizes.A4)
_CHART_SCALE = 0.72
_BARS_A_PART = 32
_HEADING = style(12, BOLD, textColor=ACCENT, spaceBefore=16, spaceAfter=5)
_BODY = style(9, spaceAfter=5)
_SMALL = style(8, textColor=FAINT)


def measure(document: Document) -> list[pdf_tables.Measured]:
    """Raises `Refused` if a table would not fit."""
    return [pdf_tables.measure(table, _room(_SIDEWAYS)) for table in document.tables]


def write(document: Document, stamp: Stamp, out: IO[bytes]) -> None:
    story = list(_front(document, stamp, _room(_UPRIGHT)))
    page = _UPRIGHT
    for table in measure(document):
        # Once turned, the pages stay turned, rather than leave one half empty for each table.
        if page == _UPRIGHT and table.rows and table.size_within(_room(page)) < 7.5:
            page = _SIDEWAYS
            story += [platypus.NextPageTemplate("sideways"), platypus.PageBreak()]
        story += _table(table, _room(page))
    template = platypus.BaseDocTemplate(
        made := io.BytesIO(),
        pageTemplates=[_template("upright", _UPRIGHT), _template("sideways", _SIDEWAYS)],
        title=f"{document.title}, {document.period}",
        author=stamp.distributor,
        subject=document.standing,
        creator="smrs",
        lang="en-GB",
        initialFontName=REGULAR,
    )
    template.build(story, canvasmaker=partial(_Numbered, document, stamp))
    out.write(made.getvalue())


def _room(page: tuple[float, float]) -> float:
    return page[0] - 2 * _MARGIN


def _template(name: str, page: tuple[float, float]) -> platypus.PageTemplate:
    frame = platypus.Frame(_MARGIN, 20 * mm, _room(page), page[1] - 38 * mm, 0, 0, 0, 0)
    return platypus.PageTemplate(name, [frame], pagesize=page)


def _front(document: Document, stamp: Stamp, room: float) -> Iterator[Any]:
    service = f"{stamp.distributor} Supplier Meter Registration Service"
    yield paragraph(service, style(10, BOLD, textColor=FAINT, spaceAfter=6))
    yield paragraph(document.title, style(21, BOLD, textColor=ACCENT, spaceAfter=2))
    yield paragraph(document.period, style(12))
    if document.standing:
        yield paragraph(document.standing, style(10, BOLD, textColor=ACCENT, spaceBefore=4))
    yield platypus.HRFlowable("100%", 1.25, color=ACCENT, spaceBefore=8, spaceAfter=5)
    yield paragraph("  ·  ".join(map(": ".join, cells.stamp_lines(stamp))), _SMALL)
    if document.facts:
        yield platypus.Spacer(0, 12)
        yield _facts(document.facts, room)
    for chart in document.charts:
        yield from _chart(chart, room)
    if document.notes:
        yield platypus.CondPageBreak(25 * mm)
        yield paragraph("Notes", _HEADING)
        yield from (paragraph(note, _BODY) for note in document.notes)


def _facts(facts: Sequence[tuple[str, str]], room: float) -> platypus.Table:
    rows = [
        [paragraph(label, style(9.5, textColor=FAINT)), paragraph(value, style(9.5, BOLD))]
        for label, value in facts
    ]
    whole = (0, 0), (-1, -1)
    commands: list[Any] = [
        ("FONT", *whole, REGULAR),
        ("BACKGROUND", *whole, lettering.WASH),
        ("LINEBELOW", *whole, 1, "white"),
        ("VALIGN", *whole, "TOP"),
        *((f"{side}PADDING", *whole, 4) for side in ("TOP", "BOTTOM")),
    ]
    return platypus.Table(rows, [0.45 * room, 0.55 * room], style=commands, splitInRow=1)


def _chart(chart: Chart, room: float) -> Iterator[Any]:
    if charts.is_empty(chart):
        return
    count = len(chart.labels)
    step = max(_BARS_A_PART // len(chart.series), 1) if chart.shape == "rows" else count
    for first in range(0, count, step):
        figure = charts.lay_out(chart, room / _CHART_SCALE, range(first, min(first + step, count)))
        title = f"{chart.title} (continued)" if first else chart.title
        yield platypus.KeepTogether([paragraph(title, _HEADING), _drawing(figure)])


def _drawing(figure: charts.Figure) -> shapes.Drawing:
    group, top = shapes.Group(), figure.height
    group.scale(_CHART_SCALE, _CHART_SCALE)
    for one in figure.shapes:
        colour = HexColor(charts.COLOURS[getattr(one, "tone", "label")])
        shape: Any
        if isinstance(one, charts.Box):
            shape = shapes.Rect(one.x, top - one.y - one.height, one.width, one.height)
            shape.fillColor, shape.strokeColor = colour, None
        elif isinstance(one, charts.Line):
            shape = shapes.Line(one.x1, top - one.y1, one.x2, top - one.y2)
            shape.strokeColor = colour
            if one.tone == "limit":
                shape.strokeWidth, shape.strokeDashArray = 1.5, [5, 3]
        else:
            shape = shapes.String(one.x, top - one.y, lettering.legible(one.words))
            shape.fontName, shape.fontSize = REGULAR, charts.TEXT_SIZE
            shape.fillColor, shape.textAnchor = colour, one.anchor
        group.add(shape)
    size = figure.width * _CHART_SCALE, top * _CHART_SCALE
    return shapes.Drawing(*size, group, initialFontName=REGULAR)


def _table(measured: pdf_tables.Measured, room: float) -> Iterator[Any]:
    yield platypus.CondPageBreak((42 if measured.rows else 22) * mm)  # No heading is left alone.
    yield paragraph(measured.table.title, _HEADING)
    if measured.table.note:
        yield paragraph(measured.table.note, style(8.5, textColor=FAINT, spaceAfter=6))
    yield pdf_tables.flowable(measured, room) if measured.rows else paragraph("None.", _BODY)


class _Numbered(Canvas):
    """Holds its pages back until it knows how many there are, and then gives each its footer."""

    def __init__(self, document: Document, stamp: Stamp, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        about = [stamp.distributor, document.title, document.period, document.standing]
        self._about = lettering.legible("  ·  ".join(filter(None, about)).replace("\n", " "))
        self._made = f"Report {stamp.number}, made {dict(cells.stamp_lines(stamp))['Made']}"
        self._held: list[dict[str, Any]] = []

    def showPage(self) -> None:
        self._held.append(dict(self.__dict__))
        self._startPage()  # type: ignore[attr-defined]

    def save(self) -> None:
        for number, state in enumerate(self._held, start=1):
            self.__dict__.update(state)
            right = state["_pagesize"][0] - _MARGIN
            self.setStrokeColor(lettering.RULE)
            self.setLineWidth(0.5)
            self.line(_MARGIN, 16 * mm, right, 16 * mm)
            self.setFillColor(FAINT)
            self.setFont(REGULAR, min(7.5, (right - _MARGIN) / lettering.width(self._about, 1)))
            self.drawString(_MARGIN, 12 * mm, self._about)
            self.setFont(REGULAR, 7.5)
            self.drawString(_MARGIN, 8.5 * mm, self._made)
            self.drawRightString(right, 8.5 * mm, f"Page {number} of {len(self._held)}")
            super().showPage()
        super().save()
