"""The network drawn twice: as ties into the study area, and zone by zone."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from tiebenefits.tasks.outputs.report import layout
from tiebenefits.tasks.outputs.report.charts import draw_bars
from tiebenefits.tasks.outputs.report.model import Figure
from tiebenefits.tasks.outputs.report.style import INK, WIDTH, colour, text_width, wrapped

if TYPE_CHECKING:
    from tiebenefits.tasks.outputs.report.canvas import Canvas

MAX_DRAWN_ZONES = 500
_MAX_BOXED_ZONES = 48
_LIMITS = "{link}: {forward_mw:,.0f} MW from {from_zone}, {reverse_mw:,.0f} MW back"


def area_colours(areas: Sequence[str], study_area: str) -> dict[str, str]:
    ordered = sorted({study_area, *areas} - {""}, key=lambda area: (area != study_area, area))
    return {area: colour(index) for index, area in enumerate(ordered)}


def tie_drawing(ties: pd.DataFrame, study_area: str, colours: Mapping[str, str]) -> Figure:
    """`ties` has area, tie, final_mw, rounded_mw, se_mw and import_capability_mw."""
    room, se = ties["import_capability_mw"], ties["se_mw"].astype(float).fillna(0)
    notes = [f"{mw:,.0f} of {most:,.0f} MW" for mw, most in zip(ties["rounded_mw"], room, strict=True)]
    bars = ties.assign(name=ties["tie"], note=notes, ink=ties["area"].map(colours), start=0.0, end=ties["final_mw"])
    areas = ties.groupby("area", sort=False)["rounded_mw"].sum()
    key = {f"{area}: {mw:,.0f} MW": colours[str(area)] for area, mw in areas.items()}
    caption = "Each tie's benefit (dark) within its import capability (pale)." + " Lines are 95% intervals." * any(se)
    draw = partial(draw_bars, bars.assign(room=room, se=se), key, "Tie benefits and import capability, MW")
    return Figure(draw, f"Tie benefits of {study_area or 'the study area'} from each tie", caption)


def zone_drawing(zones: pd.DataFrame, links: pd.DataFrame, colours: Mapping[str, str]) -> Figure:
    """`zones` has zone, area and peak_mw. Large networks get dots, with names in small type."""
    numbers = {tie: at for at, tie in enumerate(sorted(set(links["tie"]) - {""}), 1)}
    caption = "Zones and their peak loads. " if len(zones) <= _MAX_BOXED_ZONES else ""
    if numbers:
        caption += f"Heavy lines are ties: {'; '.join(f'({at}) {tie}' for tie, at in numbers.items())}. "
    draw = partial(_network, zones.sort_values(["area", "zone"], ignore_index=True), links, numbers, colours)
    return Figure(draw, "Zones and links", caption + "Positions are not geographic.")


def _network(
    zones: pd.DataFrame, links: pd.DataFrame, numbers: Mapping[str, int], colours: Mapping[str, str], canvas: "Canvas"
) -> None:
    index = {name: row for row, name in enumerate(zones["zone"])}
    ends = np.array([links[end].map(index) for end in ("from_zone", "to_zone")], dtype=np.intp).T.reshape(-1, 2)
    boxed = len(zones) <= _MAX_BOXED_ZONES
    room = 40 if not boxed else 170 if len(zones) <= 8 else 110
    names = [wrapped(name, room, size=11 if boxed else 8)[0] for name in zones["zone"]]
    size = (max(62, 10 + max(text_width(name, 11) for name in names)), 32) if boxed else (9, 9)
    points = _positions(zones, ends, (size[0] + 20, 60) if boxed else (42, 27))
    height = points[:, 1].max() + 26
    axes = canvas.start(height, {area: ink for area, ink in colours.items() if area in set(zones["area"])}, foot=0)
    axes.set(xlim=(0, WIDTH), ylim=(height, 0))
    axes.set_axis_off()
    write = partial(axes.text, ha="center", va="center")
    routes = _routes(links, ends, points, size)
    badges = [", ".join(map(str, sorted({numbers[link["tie"]] for link in own if link["tie"]}))) for _, own in routes]
    inks, widths = [INK if badge else "#9aa6b2" for badge in badges], [2.6 if badge else 1.3 for badge in badges]
    hover = ["\n".join(map(_LIMITS.format_map, own)) for _, own in routes]
    canvas.lines([path for path, _ in routes], hover, colors=inks, linewidths=widths, zorder=0)
    for (x, y), badge in zip((path[len(path) // 2] for path, _ in routes), badges, strict=True):
        if badge:
            write(x, y, badge, color="white", size=10, bbox={"boxstyle": "round", "color": INK})
    boxes, inks = np.hstack([points - np.divide(size, 2), points + np.divide(size, 2)]), zones["area"].map(colours)
    hover = [f"{zone['zone']}, {zone['area']}: peak {zone['peak_mw']:,.0f} MW" for zone in zones.to_dict("records")]
    canvas.boxes(boxes, facecolors="white")
    canvas.boxes(boxes, hover, facecolors=[ink + "24" * boxed for ink in inks], edgecolors=list(inks))
    for name, peak_mw, (x, y) in zip(names, zones["peak_mw"], points, strict=True):
        if boxed:
            write(x, y - 6, name, size=11, weight="bold")
        write(x, y + (8 if boxed else 11), f"{peak_mw:,.0f} MW" if boxed else name, size=10 if boxed else 8)


def _positions(zones: pd.DataFrame, ends: np.ndarray, room: tuple[float, float]) -> layout.Points:
    width = min(WIDTH - room[0], 190.0 * (len(zones) - 1))
    height = 0 if len(zones) < 3 else min(800, 105 * math.sqrt(len(zones)) - 60)
    wanted = layout.spread(pd.factorize(zones["area"])[0], ends) * (width, height)
    points = layout.separate(wanted, (width, height), room)
    return points + np.array([(WIDTH - points[:, 0].max() - points[:, 0].min()) / 2, 22 - points[:, 1].min()])


def _routes(
    links: pd.DataFrame, ends: np.ndarray, points: layout.Points, size: tuple[float, float]
) -> list[tuple[layout.Points, list[dict[Any, Any]]]]:
    """One curve for each pair of linked zones, with the links that it stands for."""
    pairs: dict[tuple[int, int], list[dict[Any, Any]]] = {}
    for link, (one, other) in zip(links.to_dict("records"), np.sort(ends).tolist(), strict=True):
        pairs.setdefault((one, other), []).append(link)
    return [(_curve(points, one, other, size), own) for (one, other), own in sorted(pairs.items())]


def _curve(points: layout.Points, one: int, other: int, size: tuple[float, float]) -> layout.Points:
    """Bent as little as keeps it clear of other zones, so that it never seems to join them."""
    start, end = points[one], points[other]
    sideways = (end - start)[::-1] * (1, -1) / (math.dist(start, end) or 1)
    others = np.delete(points, [one, other], axis=0)
    along = np.linspace(0, 1, 25)[:, None]
    best, fewest = np.array([start, (start + end) / 2, end]), math.inf
    for bend in (0, 30, -30, 60, -60, 100, -100, 150, -150) if len(points) <= _MAX_BOXED_ZONES else ():
        control = (start + end) / 2 + bend * sideways
        path = (1 - along) ** 2 * start + 2 * along * (1 - along) * control + along**2 * end
        hits = (np.abs(path[:, None] - others) < np.array(size) / 2 + 5).all(axis=-1).sum()
        hits += ((path < 2) | (path > (WIDTH - 2, points[:, 1].max() + 24))).sum()
        if hits < fewest:
            best, fewest = path, hits
        if not hits:
            break
    return best
