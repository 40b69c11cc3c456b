"""A chart laid out as plain shapes, which a page draws as SVG and a PDF draws itself. No Django."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from html import escape
from typing import Literal, NamedTuple

from reporting.documents import Chart

TEXT_SIZE = 11.0
# On paper. A page takes the same tones from its style sheet, which has dark ones too.
COLOURS = {
    "series-0": "#2f6aa8",
    "series-1": "#63b0a6",
    "series-2": "#8d76bd",
    "series-3": "#c9a13b",
    "fault": "#c62828",
    "limit": "#1f2933",
    "grid": "#dde1e6",
    "axis": "#7b8794",
    "label": "#3e4c59",
}
_LETTER = 0.58 * TEXT_SIZE  # A generous average width.
_LONGEST_LABEL = 34
_PLOT_HEIGHT = 170


class Box(NamedTuple):
    x: float
    y: float  # Down from the top.
    width: float
    height: float
    tone: str
    hint: str = ""


class Line(NamedTuple):
    x1: float
    y1: float
    x2: float
    y2: float
    tone: str


class Text(NamedTuple):
    x: float
    y: float
    words: str
    anchor: Literal["start", "middle", "end"] = "start"


@dataclass
class Figure:
    width: float
    height: float = 0
    shapes: list[Box | Line | Text] = field(default_factory=list)


def tone_of(series: int) -> str:
    return f"series-{series % 4}"


def is_fault(chart: Chart, value: float | None) -> bool:
    return chart.limit is not None and value is not None and value > chart.limit[0]


def is_empty(chart: Chart) -> bool:
    return not any(_bars(chart, range(len(chart.labels))))


def amount(value: float, unit: str = "") -> str:
    if unit in ("£", "pounds"):
        return f"£{value:,.2f}"
    unit = unit.removesuffix("s") if value == 1 else unit
    return f"{value:,.2f}".rstrip("0").rstrip(".") + (unit if unit == "%" else unit and f" {unit}")


def described(chart: Chart) -> str:
    """The chart in a sentence or two, for someone who cannot see it."""
    bars = list(_bars(chart, range(len(chart.labels))))
    if not bars:
        return f"{chart.title}. There is nothing to show."
    words = f"{chart.title}. The highest is {max(bars, key=lambda bar: bar.value).hint}."
    if chart.limit:
        past = sum(bar.tone == "fault" for bar in bars)
        words += f" Past the line ({chart.limit[1]}): {past} of {len(bars)}."
    return words


def lay_out(chart: Chart, width: float, part: range | None = None) -> Figure:
    """`part` chooses some of the labels. Every part has the same scale."""
    figure = Figure(width)
    top = _key(chart, figure)
    draw = _columns if chart.shape == "columns" else _rows
    draw(chart, figure, top, range(len(chart.labels)) if part is None else part)
    return figure


def svg(chart: Chart, width: float = 640) -> str:
    """Markup in which all text is escaped. office.css colours it."""
    figure = lay_out(chart, width)
    return (
        f'<svg class="drawing" viewBox="0 0 {width:g} {figure.height:g}" role="img"'
        f' font-size="{TEXT_SIZE:g}" aria-label="{escape(described(chart))}">'
        f"{''.join(map(_element, figure.shapes))}</svg>"
    )


def _element(shape: Box | Line | Text) -> str:
    if isinstance(shape, Text):
        place = f'x="{shape.x:.1f}" y="{shape.y:.1f}" text-anchor="{shape.anchor}"'
        return f"<text {place}>{escape(shape.words)}</text>"
    place = " ".join(f'{name}="{getattr(shape, name):.1f}"' for name in shape._fields[:4])
    if isinstance(shape, Line):
        return f'<line class="chart-{shape.tone}" {place}></line>'
    hint = shape.hint and f"<title>{escape(shape.hint)}</title>"
    return f'<rect class="chart-{shape.tone}" {place}>{hint}</rect>'


class _Bar(NamedTuple):
    place: int
    series: int
    value: float
    tone: str
    hint: str


def _bars(chart: Chart, part: range) -> Iterator[_Bar]:
    for number, series in enumerate(chart.series):
        for place, index in enumerate(part):
            if (value := series.values[index]) is not None:
                tone = "fault" if is_fault(chart, value) else tone_of(number)
                name = chart.labels[index] + (f", {series.label}" if chart.series[1:] else "")
                yield _Bar(
                    place, number, float(value), tone, f"{name}: {amount(value, chart.unit)}"
                )


def _ticks(chart: Chart) -> list[float]:
    """Round numbers that span zero, every bar and the limit."""
    values = [0.0, *(bar.value for bar in _bars(chart, range(len(chart.labels))))]
    values += [float(chart.limit[0])] if chart.limit else []
    low, high = min(values), max(values) if any(values) else 1
    if chart.limit and high == chart.limit[0]:
        high *= 1.05  # Or the line would pass for the chart's edge.
    rough = max((high - low) / 5, 1 if all(value % 1 == 0 for value in values) else 0.01)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(times * power for times in (1, 2, 5, 10) if times * power >= rough)
    return [n * step for n in range(math.floor(low / step), math.ceil(high / step) + 1)]


def _key(chart: Chart, figure: Figure) -> float:
    """Draws the key, and returns where the plot may start."""
    entries = [(tone_of(number), one.label) for number, one in enumerate(chart.series)]
    if chart.limit:
        entries.append(("limit", chart.limit[1]))
        if any(is_fault(chart, value) for one in chart.series for value in one.values):
            entries.append(("fault", "Past the line"))
    x, y = 0.0, 12.0
    for tone, words in entries:
        room = 30 + _LETTER * len(words)
        if x and x + room > figure.width:
            x, y = 0, y + 16
        swatch = Line(x, y - 4, x + 13, y - 4, tone) if tone == "limit" else None
        figure.shapes += [swatch or Box(x + 2, y - 9, 10, 10, tone), Text(x + 17, y, words)]
        x += room
    return y + 12


def _short(label: str) -> str:
    return label if len(label) <= _LONGEST_LABEL else f"{label[: _LONGEST_LABEL - 1]}…"


def _columns(chart: Chart, figure: Figure, top: float, part: range) -> None:
    ticks, shapes = _ticks(chart), figure.shapes
    labels = [_short(chart.labels[index]) for index in part]
    left, right = 10 + _LETTER * max(len(amount(tick)) for tick in ticks), figure.width - 12
    shapes.append(Text(0, top + 8, chart.unit[:1].upper() + chart.unit[1:]))
    bottom = top + 20 + _PLOT_HEIGHT

    def y(value: float) -> float:
        return bottom - _PLOT_HEIGHT * (value - ticks[0]) / (ticks[-1] - ticks[0])

    for tick in ticks:
        shapes.append(Line(left, y(tick), right, y(tick), "grid" if tick else "axis"))
        shapes.append(Text(left - 6, y(tick) + 4, amount(tick), "end"))
    slot, count = (right - left) / max(len(labels), 1), max(len(chart.series), 1)
    thickness = min(0.76 * slot / count, 44)
    for bar in _bars(chart, part):
        x = left + (bar.place + 0.5) * slot + (bar.series - count / 2) * thickness
        length = max(abs(y(bar.value) - y(0)), 1)  # Nought shows, unlike no value at all.
        start = y(0) - length if bar.value >= 0 else y(0)
        shapes.append(Box(x, start, thickness * 0.92, length, bar.tone, bar.hint))
    every = math.ceil((_LETTER * max(map(len, labels), default=0) + 12) / slot)
    for place in range(0, len(labels), every):
        x, half = left + (place + 0.5) * slot, _LETTER * len(labels[place]) / 2
        if x + half <= figure.width:
            shapes.append(Line(x, bottom, x, bottom + 4, "axis"))
            shapes.append(Text(max(x, half), bottom + 16, labels[place], "middle"))
    if chart.limit:
        level = y(float(chart.limit[0]))
        shapes.append(Line(left, level, right, level, "limit"))
    figure.height = bottom + 22


def _rows(chart: Chart, figure: Figure, top: float, part: range) -> None:
    ticks, shapes = _ticks(chart), figure.shapes
    left = 20 + _LETTER * max((len(_short(label)) for label in chart.labels), default=0)
    right = figure.width - 12 - _LETTER * (3 + len(amount(ticks[-1], chart.unit)))
    slot = 14 * len(chart.series) + 8
    bottom = top + slot * len(part)

    def x(value: float) -> float:
        return left + (right - left) * (value - ticks[0]) / (ticks[-1] - ticks[0])

    for tick in ticks:
        shapes.append(Line(x(tick), top, x(tick), bottom, "grid" if tick else "axis"))
        shapes.append(Text(x(tick), bottom + 14, amount(tick), "middle"))
    for place, index in enumerate(part):
        shapes.append(
            Text(left - 8, top + (place + 0.5) * slot + 4, _short(chart.labels[index]), "end")
        )
    for bar in _bars(chart, part):
        y = top + bar.place * slot + 4 + 14 * bar.series
        start, end = sorted([x(0), x(bar.value)])
        shapes.append(Box(start, y, max(end - start, 1), 13, bar.tone, bar.hint))
        shapes.append(Text(end + 5, y + 10.5, amount(bar.value, chart.unit)))
    if chart.limit:
        level = x(float(chart.limit[0]))
        shapes.append(Line(level, top - 2, level, bottom + 2, "limit"))
    figure.height = bottom + 20
