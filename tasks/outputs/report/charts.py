"""Line and bar charts, tornadoes, waterfalls and heat maps. Each is drawn only when its page is rendered."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tiebenefits.engine.confidence import Z_95
from tiebenefits.tasks.outputs.report.formatting import number
from tiebenefits.tasks.outputs.report.model import Figure
from tiebenefits.tasks.outputs.report.style import GREY, INK, PALE, colour, text_width, wrapped

if TYPE_CHECKING:
    from tiebenefits.tasks.outputs.report.canvas import Canvas

_EFFECTS = {"Raises it": colour(0), "Lowers it": colour(1), "Within sampling error": PALE, "Sampling": GREY}
# Each with the share of the largest value that it goes up to. The steps widen, so that small risks stay visible.
_SHADES = {"#ffeebe": 0.03, "#fbc777": 0.1, "#f08c32": 0.3, "#c04e24": 0.6, "#7d1419": 1.0}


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
    colour: str | None = None


def _finite(values: ArrayLike | None, count: int = 0) -> np.ndarray:
    return np.zeros(count) if values is None else np.nan_to_num(np.asarray(values, dtype=float), posinf=0, neginf=0)


def _tick(value: float, _: float) -> str:
    return number(round(value, 14), ",.10g").replace("-", "−")


def line_chart(
    series: Sequence[Series], x_label: str, y_label: str, caption: str = "", *, log_y: bool = False, zero: bool = False
) -> Figure:
    """Lines and points on shared axes. `zero` takes them to the origin. What a log scale cannot show is left out."""
    return Figure(partial(_lines, series, x_label, y_label, log_y, zero), f"{y_label} against {x_label}", caption)


def _lines(series: Sequence[Series], x_label: str, y_label: str, log_y: bool, zero: bool, canvas: "Canvas") -> None:
    inks = [one.colour or colour(index) for index, one in enumerate(series)]
    key = {one.name: ink for one, ink in zip(series, inks, strict=True) if one.name and len(series) > 1}
    axes = canvas.start(290, key, left=80, right=40)
    axes.update_datalim([(0, 0)] * zero)
    for one, ink in zip(series, inks, strict=True):
        x, y = np.asarray(one.x, dtype=float), np.asarray(one.y, dtype=float)
        kept = np.flatnonzero(np.isfinite(x) & np.isfinite(y) & ((y > 0) | (not log_y))).tolist()
        x, y, half = x[kept], y[kept], Z_95 * _finite(one.se, len(x))[kept]
        if one.style != "points":
            axes.plot(x, y, "--" if one.style == "dashed" else "-", color=ink, lw=1.2 if one.style == "dashed" else 2)
        if half.any():
            axes.vlines(x, y - half, y + half, ink, lw=1)
        if one.style in ("points", "both") or len(kept) == 1:
            names = [one.names[at] if len(one.names) else one.name for at in kept]
            hover = [f"{name}: {number(a)}, {number(b)}" for name, a, b in zip(names, x, y, strict=True)]
            axes.scatter(x, y, 50, ink, edgecolors="white", linewidths=0.7, zorder=3, urls=canvas.hover(hover))
        for at in (at for at, index in enumerate(kept) if len(one.labels) and one.labels[index]):
            axes.annotate(one.labels[kept[at]], (x[at], y[at]), (7, 7), textcoords="offset points", color=ink)
    if log_y and axes.dataLim.y1 > 0:
        axes.set_yscale("log")
        axes.minorticks_off()
        axes.locator_params("y", subs=(1, 2, 5) if axes.dataLim.y1 < 1000 * axes.dataLim.minposy else (1,))
    axes.xaxis.set_major_formatter(_tick)
    axes.yaxis.set_major_formatter(_tick)
    axes.set(xlabel=wrapped(x_label, 700)[0], ylabel=y_label)
    axes.grid()


def _rows(canvas: "Canvas", names: Sequence[str], key: Mapping[str, str], notes: Sequence[str], pitch: int) -> None:
    """Start a chart whose y is the row's number, with its name on the left and its note on the right."""
    labels = [wrapped(str(name), 300, 3) for name in names]
    left = 14 + max((text_width(line) for lines in labels for line in lines), default=0)
    pitch = max(pitch, 3 + 13 * max(map(len, labels), default=1))
    count, right = max(1, len(names)), 22 + max(map(text_width, notes), default=0)
    axes = canvas.start(pitch * count, key, left, right)
    axes.set_ylim(count - 0.5, -0.5)
    axes.yaxis.set_visible(False)  # Plain text costs a third of a tick.
    write = partial(axes.text, transform=axes.get_yaxis_transform(), ha="right", va="center")
    for row, lines in enumerate(labels):
        for at, line in enumerate(lines):
            write(-8 / axes.bbox.width, row + (at - (len(lines) - 1) / 2) * 13 / pitch, line)
    for row, note in enumerate(notes):
        write(1 + (right - 4) / axes.bbox.width, row, note)


def draw_bars(bars: pd.DataFrame, key: Mapping[str, str], x_label: str, canvas: "Canvas") -> None:
    """`bars` has name, note, ink, start, end and se, and may have `room`: the end of a pale bar behind."""
    used = {name: ink for name, ink in key.items() if ink in set(bars["ink"])}
    _rows(canvas, list(bars["name"]), used, list(bars["note"]), 26)
    axes, row, half = canvas.axes, np.arange(len(bars)), Z_95 * bars["se"]
    for column, alpha in (("room", 0.22), ("end", 1)):
        if column in bars:
            boxes = np.column_stack([bars["start"], row - 0.32, bars[column], row + 0.32])
            canvas.boxes(boxes, facecolors=list(bars["ink"]), alpha=alpha)
    axes.hlines(row[half > 0], (bars["end"] - half)[half > 0], (bars["end"] + half)[half > 0], INK, lw=1.5)
    if not bars["start"].any():
        axes.axvline(0, color=GREY, lw=1).sticky_edges.x.append(0)  # type: ignore[union-attr]
    axes.autoscale(axis="x")
    axes.xaxis.set_major_formatter(_tick)
    axes.set_xlabel(x_label)
    axes.grid(axis="x")


def _bars(names: Sequence[str], values: ArrayLike, se: ArrayLike | None, spec: str = "") -> pd.DataFrame:
    end = _finite(values, len(names))
    spec = spec or (",.0f" if abs(end).max(initial=0) > 200 else ",.1f" if abs(end).max(initial=0) > 5 else "")
    notes = [number(value, spec).replace("-", "−") for value in np.asarray(values, dtype=float)]
    return pd.DataFrame({"name": names, "note": notes, "start": 0.0, "end": end, "se": _finite(se, len(names))})


def bar_chart(
    names: Sequence[str],
    values: ArrayLike,
    x_label: str,
    caption: str = "",
    *,
    se: ArrayLike | None = None,
    groups: Sequence[str] = (),
) -> Figure:
    """One horizontal bar for each name, with its 95% interval if `se` is given and a colour for each of `groups`."""
    key = {group: colour(index) for index, group in enumerate(dict.fromkeys(groups))}
    bars = _bars(names, values, se).assign(ink=[key[group] for group in groups] or colour(0))
    return Figure(partial(draw_bars, bars, key, x_label), x_label, caption)


def _effects(names: Sequence[str], values: ArrayLike, se: ArrayLike, sampling: ArrayLike = False) -> pd.DataFrame:
    bars = _bars(names, values, se, "+,.1f")
    clear = np.select([bars["end"] > Z_95 * bars["se"], bars["end"] < -Z_95 * bars["se"]], [0, 1], 2)
    return bars.assign(ink=np.array(list(_EFFECTS.values()))[np.where(sampling, 3, clear)])


def tornado(names: Sequence[str], values: ArrayLike, x_label: str, caption: str = "", *, se: ArrayLike) -> Figure:
    """Changes on either side of zero, largest first, with their 95% intervals."""
    bars = _effects(names, values, se).sort_values("end", key=abs, ascending=False, kind="stable")
    return Figure(partial(draw_bars, bars, _EFFECTS, x_label), x_label, caption)


def waterfall(ends: tuple[str, str], first: float, steps: pd.DataFrame, x_label: str, caption: str = "") -> Figure:
    """From the total `first` to another, named by `ends`. `steps` has name, change, se and `sampling` (no cause)."""
    steps = _effects(list(steps["name"]), steps["change"], steps["se"], steps["sampling"])
    level = first + np.concatenate([[0], steps["end"].cumsum()])
    totals = _bars(ends, level[[0, -1]], None, ",.1f").assign(start=level[[0, -1]], ink=INK)
    bars = pd.concat([totals[:1], steps.assign(start=level[:-1], end=level[1:]), totals[1:]], ignore_index=True)
    return Figure(partial(_waterfall, bars, x_label), f"{x_label}, from {ends[0]} to {ends[1]}", caption)


def _waterfall(bars: pd.DataFrame, x_label: str, canvas: "Canvas") -> None:
    draw_bars(bars, _EFFECTS, x_label, canvas)
    level, row = bars["end"].to_numpy(), np.arange(len(bars))
    canvas.axes.vlines(level[:-1], row[:-1], row[1:], GREY, lw=0.8)
    # Points, because bars for the totals would mislead on an axis that need not start at zero.
    canvas.axes.plot(level[[0, -1]], row[[0, -1]], "D", color=INK, ms=9, clip_on=False)


def heat_map(grid: pd.DataFrame, x_label: str, value_label: str, caption: str = "") -> Figure:
    """A cell for each value of `grid`, labelled by its index and columns. Larger values are darker."""
    return Figure(partial(_cells, grid, x_label, value_label), value_label, caption)


def _cells(grid: pd.DataFrame, x_label: str, value_label: str, canvas: "Canvas") -> None:
    values = _finite(grid).clip(0)
    tops, (row, column) = values.max(initial=0) * np.array(list(_SHADES.values())), values.nonzero()
    key = {f"up to {number(top, '.2g')}": shade for shade, top in zip(_SHADES, tops, strict=True) if top}
    _rows(canvas, list(grid.index), {f"{value_label}:": "none", **key}, (), 16)
    hover = [f"{grid.index[y]}, {grid.columns[x]}: {number(values[y, x])}" for y, x in zip(row, column, strict=True)]
    boxes = np.column_stack([column - 0.48, row - 0.47, column + 0.48, row + 0.47])
    canvas.boxes(boxes, hover, facecolors=np.array(list(_SHADES))[tops.searchsorted(values[row, column])])
    canvas.axes.set(xlim=(-0.5, max(1, grid.shape[1]) - 0.5), xticks=[], xlabel=wrapped(x_label, 700)[0], fc="#f1f4f7")
    for at in range(0, grid.shape[1], 1 + grid.shape[1] // 9):
        canvas.axes.text(at, len(grid) + 0.45, str(grid.columns[at]), ha="center")
