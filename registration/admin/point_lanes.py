"""A point's life drawn as bars in lanes. No Django.

Each column is a run of days over which nothing changed, and all are as wide, so that a day's
change is as easy to read as ten years' calm.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import groupby, pairwise
from typing import NamedTuple

from smrs.register import items, wording
from smrs.register.timeline import OPEN, Meter, Standing, Timeline

_AGENTS = (*items.AGENTS, *items.MHHS_ONLY, "smso")


class Span(NamedTuple):
    start: date
    end: date
    text: str
    style: str = ""
    note: str = ""


class Bar(NamedTuple):
    column: int  # From 1.
    width: int
    span: Span


class Track(NamedTuple):
    label: str
    bars: list[Bar]


class Drawing(NamedTuple):
    days: list[date]  # On which each column starts.
    lanes: list[tuple[str, list[Track]]]
    chosen: int  # A column, or 0.
    today: int


def draw(point: Timeline, day: date | None, today: date, *, with_meters: bool) -> Drawing:
    others = [name for name in items.DATED if name not in (*_AGENTS, items.MODE)]
    lanes = {
        "Supplier": list(_suppliers(point)),
        "Agents": list(_items(point, _AGENTS)),
        "Settlement data": [*_modes(point), *_items(point, others)],
    }
    if with_meters:
        lanes["Meters"] = list(_meters(point.meters))
    spans = [span for lane in lanes.values() for _, track in lane for span in track]
    days = sorted({edge for span in spans for edge in span[:2]} - {OPEN})
    columns = {start: number for number, start in enumerate([*days, OPEN], 1)}

    def track(label: str, spans: Sequence[Span]) -> Track:
        bars = [Bar(columns[s.start], columns[s.end] - columns[s.start], s) for s in spans]
        return Track(label, [bar for bar in bars if bar.width > 0])

    return Drawing(
        days,
        [(name, [track(*one) for one in lane]) for name, lane in lanes.items()],
        bisect_right(days, day) if day else 0,
        bisect_right(days, today),
    )


_Tracks = Iterator[tuple[str, list[Span]]]


def _suppliers(point: Timeline) -> _Tracks:
    if point.secured:
        yield "Registered", [Span(one.start, one.end, one.supplier) for one in point.secured]
    for one in point.registrations:
        if one.standing == Standing.PENDING:
            yield "Pending switch", [Span(one.start, OPEN, one.supplier, "unsure", "not secured")]
    if ended := point.details.get("disconnection_date"):
        yield "Connection", [Span(ended, OPEN, "Disconnected", "ended")]


def _modes(point: Timeline) -> _Tracks:
    if point.mhhs:
        turns = {point.eras[0].start, *(day for period in point.mhhs for day in period), OPEN}
        spans = [
            Span(start, end, "MHHS" if point.is_mhhs(start) else "Legacy")
            for start, end in pairwise(sorted(turns))
        ]
        yield items.DATED[items.MODE].label, spans


def _items(point: Timeline, names: Sequence[str]) -> _Tracks:
    for name in names:
        item = items.DATED[name]
        tracks: dict[str, list[Span]] = {}
        for dated, run in groupby(point.eras, key=lambda era: era.values.get(name)):
            if dated and dated.value:
                eras = list(run)
                kind = wording.service_type(name, dated.qualifier)
                text = f"{dated.value} {item.meanings.get(dated.value, kind)}".strip()
                how = ("carried", "carried over from the last supplier") if dated.carried else ()
                span = Span(eras[0].start, eras[-1].end, text, *how)
                tracks.setdefault(wording.label(name, dated.qualifier), []).append(span)
        yield from tracks.items()


def _meters(meters: Sequence[Meter]) -> _Tracks:
    """A track for each meter, with a bar for each of its asset providers."""
    for (installed, serial), run in groupby(meters, key=lambda one: (one[1], one[0])):
        rows = list(run)
        removed = rows[-1].removal_date or OPEN
        starts = [installed, *(min(one.asset_provider_from, removed) for one in rows[1:])]
        texts = [", ".join(filter(None, (one.meter_type, one.asset_provider))) for one in rows]
        edges = zip(starts, [*starts[1:], removed], texts, strict=True)
        yield serial, [Span(start, end, text or "Installed") for start, end, text in edges]
