"""One measurement against its target, and the table of them."""

import statistics
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from benchmarks.harness import Cost

MOST_MEGABYTES = 500
Figure = dict[str, Any]


def median(costs: Sequence[Cost]) -> float:
    return statistics.median(one.seconds for one in costs)


def figure(
    work: str,
    costs: Sequence[Cost],
    against: str,
    ratio: float,
    *,
    at_most: float | None = None,
    at_least: float | None = None,
) -> Figure:
    peak = max(one.megabytes for one in costs)
    is_within = ratio <= at_most if at_most else ratio >= (at_least or 0)
    return {
        "work": work,
        "median_seconds": round(median(costs), 3),
        "seconds": [round(one.seconds, 3) for one in costs],
        "peak_megabytes": round(peak) or None,
        "against": against,
        "ratio": round(ratio, 2),
        "target": f"at most {at_most}" if at_most else f"at least {at_least}",
        "met": is_within and peak < MOST_MEGABYTES,
    }


def growth(work: str, whole: Sequence[Cost], tenth: Cost) -> list[Figure]:
    """What ten times the input costs."""
    memory = max(one.megabytes for one in whole) / tenth.megabytes
    return [
        figure(
            work,
            whole,
            f"a tenth: {tenth.seconds:.1f} s",
            median(whole) / tenth.seconds,
            at_most=12,
        ),
        figure(work, whole, f"a tenth: {tenth.megabytes:.0f} MB", memory, at_most=1.5),
    ]


def table(figures: Iterable[Figure]) -> Iterator[str]:
    rows = [["Work", "Seconds", "Spread", "MB", "Against", "Ratio", "Target", ""]]
    for one in figures:
        seconds = one["seconds"]
        rows.append(
            [
                one["work"],
                f"{one['median_seconds']:.3g}"
                if max(seconds) < 100
                else f"{one['median_seconds']:.0f}",
                f"{min(seconds):.3g} to {max(seconds):.3g}" if len(seconds) > 1 else "",
                str(one["peak_megabytes"] or ""),
                one["against"],
                str(one["ratio"]),
                one["target"],
                "" if one["met"] else "MISSED",
            ]
        )
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  ".join(map(str.ljust, row, widths)).rstrip()
