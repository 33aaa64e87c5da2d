"""Line, scatter and bar charts, and heat maps."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from markupsafe import Markup
from numpy.typing import ArrayLike

from tiebenefits.engine.confidence import Z_95
from tiebenefits.tasks.outputs.report import svg
from tiebenefits.tasks.outputs.report.formatting import number
from tiebenefits.tasks.outputs.report.model import Figure

_MAX_LINE_POINTS = 800


@dataclass(frozen=True)
class Series:
    """Points of a chart. `se` draws 95% bars; `names` are shown on hover, and `labels` beside the points."""

    name: str
    x: ArrayLike
    y: ArrayLike
    style: Literal["line", "points", "both", "dashed"] = "line"
    se: ArrayLike | None = None
    names: Sequence[str] = ()
    labels: Sequence[str] = ()


@dataclass(frozen=True)
class _Axis:
    """Maps values onto pixels from `start` to `end`, with round ticks."""

    ticks: list[float]
    start: float
    end: float
    log: bool = False

    def __call__(self, value: float) -> float:
        clamped = min(max(value, self.ticks[0]), self.ticks[-1])
        low, high, at = (math.log(x) if self.log else x for x in (self.ticks[0], self.ticks[-1], clamped))
        return self.start + (self.end - self.start) * (at - low) / (high - low)


def _axis(values: Iterable[float], start: float, end: float, log: bool = False) -> _Axis:
    usable = [float(value) for value in values if math.isfinite(value) and (value > 0 or not log)] or [1.0]
    low, high = min(usable), max(usable)
    return _Axis(_log_ticks(low, high) if log else _ticks(low, high), start, end, log)


def _ticks(low: float, high: float) -> list[float]:
    if high - low <= 1e-9 * max(abs(low), abs(high)):
        low, high = min(low, 0), max(high, 0) if high else 1
    power = 10.0 ** math.floor(math.log10((high - low) / 8))
    step = next(power * size for size in (1, 2, 5, 10) if (high - low) / (power * size) <= 8.001)
    return [step * n for n in range(math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9) + 1)]


def _log_ticks(low: float, high: float) -> list[float]:
    sizes = (1, 2, 5) if high / low < 1000 else (1,)
    powers = range(math.floor(math.log10(low)) - 1, math.ceil(math.log10(high)) + 2)
    ticks = [size * 10.0**power for power in powers for size in sizes]
    first = max(index for index, tick in enumerate(ticks) if tick <= low)
    last = min(index for index, tick in enumerate(ticks) if tick >= high)
    return ticks[first : max(last, first + 1) + 1]


def _tick_label(value: float, axis: _Axis) -> str:
    calendar_years = all(1900 < tick < 2200 for tick in axis.ticks) and axis.ticks[1] - axis.ticks[0] <= 10
    return number(value, ".10g" if calendar_years else ",.10g")


def line_chart(
    series: Sequence[Series], x_label: str, y_label: str, caption: str = "", *, log_y: bool = False
) -> Figure:
    """Lines and points on shared axes. Points that cannot be drawn, such as zero on a log scale, are left out."""
    named = [(one.name, svg.colour(index)) for index, one in enumerate(series) if one.name and len(series) > 1]
    parts, top = svg.legend(named, 80, 2)
    bottom = top + 300
    points = [_drawable(one, log_y) for one in series]
    x = _axis((point[1] for some in points for point in some), 80, svg.WIDTH - 30)
    ends = (point[2] + side * point[3] for some in points for point in some for side in (-1, 0, 1))
    y = _axis(ends, bottom, top + 10, log_y)
    for tick in y.ticks:
        parts += [
            svg.line(x.start, y(tick), x.end, y(tick), svg.GRID),
            svg.text(73, y(tick) + 4, _tick_label(tick, y), "end"),
        ]
    parts += _x_ticks(x, y.end, bottom, x_label)
    parts.append(svg.text(-(y.start + y.end) / 2, 13, y_label, transform="rotate(-90)"))
    for index, (one, some) in enumerate(zip(series, points, strict=True)):
        parts += _marks(one, some, x, y, svg.colour(index))
    return Figure(svg.picture(parts, bottom + 44, f"{y_label} against {x_label}"), caption)


def _x_ticks(x: _Axis, top: float, bottom: float, label: str) -> list[Markup]:
    parts = [svg.text((x.start + x.end) / 2, bottom + 37, label)]
    for tick in x.ticks:
        parts += [
            svg.line(x(tick), top, x(tick), bottom, svg.GRID),
            svg.text(x(tick), bottom + 17, _tick_label(tick, x)),
        ]
    return [*parts, svg.line(x.start, bottom, x.end, bottom, svg.GREY)]


def _drawable(series: Series, log_y: bool) -> list[tuple[int, float, float, float]]:
    """Each point's position in the series, x, y and half interval."""
    x, y = np.asarray(series.x, dtype=float), np.asarray(series.y, dtype=float)
    half = np.zeros(len(x)) if series.se is None else Z_95 * np.nan_to_num(np.asarray(series.se, dtype=float))
    kept = np.flatnonzero(np.isfinite(x) & np.isfinite(y) & ((y > 0) | (not log_y)))
    if series.style == "line" and len(kept) > _MAX_LINE_POINTS:
        kept = kept[np.linspace(0, len(kept) - 1, _MAX_LINE_POINTS).round().astype(int)]
    return [(int(index), float(x[index]), float(y[index]), float(half[index])) for index in kept]


def _marks(series: Series, points: list[tuple[int, float, float, float]], x: _Axis, y: _Axis, ink: str) -> list[Markup]:
    parts = []
    if series.style != "points":
        path = " ".join(f"{x(point[1]):.1f},{y(point[2]):.1f}" for point in points)
        dashes = "6 4" if series.style == "dashed" else None
        parts.append(svg.tag("polyline", points=path, fill="none", stroke=ink, stroke_width=2, stroke_dasharray=dashes))
    for index, at, value, half in points:
        if half > 0:
            parts.append(svg.line(x(at), y(value - half), x(at), y(value + half), ink))
        if series.style in ("points", "both") or len(points) == 1:
            hover = svg.tooltip(
                f"{series.names[index] if len(series.names) else series.name}: {number(at)}, {number(value)}"
            )
            parts.append(svg.tag("circle", hover, cx=x(at), cy=y(value), r=4, fill=ink, stroke="white"))
        if len(series.labels) and series.labels[index]:
            label = series.labels[index]
            fits = x(at) + 7 + svg.text_width(label) < svg.WIDTH
            parts.append(
                svg.text(x(at) + (7 if fits else -7), y(value) - 7, label, "start" if fits else "end", fill=ink)
            )
    return parts


def bar_chart(
    names: Sequence[str],
    values: ArrayLike,
    x_label: str,
    caption: str = "",
    *,
    se: ArrayLike | None = None,
) -> Figure:
    """One horizontal bar for each name, with its 95% interval if `se` is given."""
    lengths = np.nan_to_num(np.asarray(values, dtype=float), posinf=0, neginf=0)
    halves = np.zeros(len(names)) if se is None else Z_95 * np.nan_to_num(np.asarray(se, dtype=float))
    labels = [svg.shorten(str(name), 32) for name in names]
    left = 14 + max(map(svg.text_width, labels), default=0)
    lowest = np.where(lengths < 0, lengths - halves, 0)
    x = _axis([0, *lowest, *(lengths + halves)], left, svg.WIDTH - 70)
    bottom = 26 * len(names) + 6
    parts = _x_ticks(x, 0, bottom, x_label)
    for row, (label, value, half) in enumerate(zip(labels, lengths, halves, strict=True)):
        middle, (start, end) = 26 * row + 16, sorted((x(0), x(value)))
        parts += [
            svg.text(left - 8, middle + 4, label, "end"),
            svg.tag("rect", x=start, y=middle - 9, width=end - start, height=18, fill=svg.colour(0)),
            svg.line(x(value - half), middle, x(value + half), middle, svg.INK, stroke_width=1.5),
            svg.text(
                max(end, x(value + half)) + 6,
                middle + 4,
                number(value, ",.0f" if x.ticks[-1] - x.ticks[0] > 20 else ""),
                "start",
            ),
        ]
    return Figure(svg.picture(parts, bottom + 44, x_label), caption)


def heat_map(grid: pd.DataFrame, x_label: str, value_label: str, caption: str = "") -> Figure:
    """A cell for each value of `grid`, labelled by its index and columns. Larger values are darker."""
    values = np.nan_to_num(grid.to_numpy(dtype=float), posinf=0, neginf=0)
    low, high = values.min(initial=0), values.max(initial=0)
    rows = [svg.shorten(str(name), 24) for name in grid.index]
    left = 14 + max(map(svg.text_width, rows), default=0)
    width, bottom = (svg.WIDTH - left - 4) / max(1, grid.shape[1]), 16 * len(rows)
    parts = [svg.text(left - 7, 16 * row + 12, name, "end") for row, name in enumerate(rows)]
    for (row, column), value in np.ndenumerate(values):
        hover = [svg.tooltip(f"{grid.index[row]}, {grid.columns[column]}: {number(value)}")] if value else []
        fill = _shade((value - low) / ((high - low) or 1))
        parts.append(
            svg.tag("rect", *hover, x=left + width * column, y=16 * row, width=width * 0.96, height=15, fill=fill)
        )
    every = math.ceil((6 + max((svg.text_width(str(name)) for name in grid.columns), default=0)) / width)
    parts += [
        svg.text(left + width * (at + 0.5), bottom + 14, grid.columns[at]) for at in range(0, grid.shape[1], every)
    ]
    parts.append(svg.text((left + svg.WIDTH) / 2, bottom + 32, x_label))
    key = [(number(low + share * (high - low), ".2g"), _shade(share)) for share in (0, 0.01, 0.1, 0.5, 1)]
    swatches, height = svg.legend(key if high > low else key[:1], left + svg.text_width(value_label) + 12, bottom + 44)
    parts += [svg.text(left, bottom + 54, value_label, "start"), *swatches]
    return Figure(svg.picture(parts, bottom + 40 + height, value_label), caption)


def _shade(share: float) -> str:
    """Grey for nothing, then yellow to dark red. The square root keeps small risks visible."""
    if share <= 0:
        return "#f1f4f7"
    channels = zip((255, 238, 190), (240, 140, 50), (125, 20, 25), strict=True)
    return "#" + "".join(f"{round(float(np.interp(math.sqrt(share), (0, 0.5, 1), stops))):02x}" for stops in channels)
