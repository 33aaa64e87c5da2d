"""The network drawn twice: as ties into the study area, and zone by zone."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from markupsafe import Markup

from tiebenefits.tasks.outputs.report import layout, svg
from tiebenefits.tasks.outputs.report.formatting import number
from tiebenefits.tasks.outputs.report.model import Figure

MAX_DRAWN_ZONES = 500
_MAX_BOXED_ZONES = 48
_ROW = 46


def area_colours(areas: Sequence[str], study_area: str) -> dict[str, str]:
    ordered = sorted({study_area, *areas} - {""}, key=lambda area: (area != study_area, area))
    return {area: svg.colour(index) for index, area in enumerate(ordered)}


def tie_drawing(ties: pd.DataFrame, study_area: str, colours: Mapping[str, str]) -> Figure:
    """`ties` has area, tie, final_mw, rounded_mw and import_capability_mw."""
    scale = 20 / (max(ties["import_capability_mw"].max(), ties["final_mw"].max()) or 1)
    left, right, top = 176, svg.WIDTH - 176, 0
    parts = []
    for area, own in ties.groupby("area", sort=False):
        ink = colours[str(area)]
        parts += _area_box(0, top, _ROW * len(own), str(area), own["rounded_mw"].sum(), ink)
        for tie in own.to_dict("records"):
            middle = top + 31
            label = f"{number(tie['rounded_mw'], ',.0f')} of {number(tie['import_capability_mw'], ',.0f')} MW"
            capability, benefit = max(1, scale * tie["import_capability_mw"]), scale * tie["final_mw"]
            parts += [
                svg.line(left, middle, right - 14, middle, ink, stroke_width=capability, opacity="0.22"),
                svg.line(left, middle, right - 14, middle, ink, stroke_width=benefit),
                svg.tag("path", d=f"M{right - 14} {middle - 12}l14 12l-14 12z", fill=ink),
                svg.text(left + 8, top + 15, svg.shorten(tie["tie"], 36), "start", font_weight=600),
                svg.text(right - 20, top + 15, label, "end"),
            ]
            top += _ROW
        top += 8
    parts += _area_box(right, 0, top - 8, study_area or "Study area", ties["rounded_mw"].sum(), svg.colour(0))
    caption = "Each tie's benefit (dark) within its import capability (pale)."
    return Figure(svg.picture(parts, top - 6, "Tie benefits from each neighbour"), caption)


def _area_box(left: float, top: float, height: float, name: str, mw: float, ink: str) -> list[Markup]:
    middle = top + height / 2
    box = {"x": left + 1, "y": top + 1, "width": 174, "height": height, "rx": 6}
    return [
        svg.tag("rect", svg.tooltip(name), fill=ink, fill_opacity="0.1", stroke=ink, **box),
        svg.text(left + 88, middle - 3, svg.shorten(name, 23), font_weight=600, font_size=13),
        svg.text(left + 88, middle + 14, f"{number(mw, ',.0f')} MW", font_size=13),
    ]


def zone_drawing(zones: pd.DataFrame, links: pd.DataFrame, colours: Mapping[str, str]) -> Figure:
    """`zones` has zone, area and peak_mw. Large networks get dots, with names in small type while those fit."""
    zones = zones.sort_values(["area", "zone"], ignore_index=True)
    index = {name: row for row, name in enumerate(zones["zone"])}
    ends = np.array([links[end].map(index) for end in ("from_zone", "to_zone")], dtype=np.intp).T.reshape(-1, 2)
    boxed = len(zones) <= _MAX_BOXED_ZONES
    widest = max(svg.text_width(svg.shorten(name, 16), 11) for name in zones["zone"])
    size = (max(62, widest + 10), 32) if boxed else (9, 9)
    parts, top = svg.legend([(area, ink) for area, ink in colours.items() if area in set(zones["area"])], 0, 2)
    points = _positions(zones, ends, (size[0] + 20, 60) if boxed else (42, 27)) + np.array([0, top])
    tie_numbers = {tie: at for at, tie in enumerate(sorted(set(links["tie"]) - {""}), 1)}
    badges = []
    for path, own in _routes(links, ends, points, size):
        ties = sorted({tie_numbers[link["tie"]] for link in own if link["tie"]})
        parts.append(_link(path, own, bool(ties)))
        badges += _badge(path, ", ".join(map(str, ties))) if ties else []
    for zone, (x, y) in zip(zones.to_dict("records"), points, strict=True):
        parts += _box(zone, x, y, size, colours) if boxed else _dot(zone, x, y, colours)
    caption = "Zones and their peak loads. " if boxed else ""
    if tie_numbers:
        caption += f"Heavy lines are ties: {'; '.join(f'({at}) {tie}' for tie, at in tie_numbers.items())}. "
    height = points[:, 1].max() + 26
    return Figure(svg.picture([*parts, *badges], height, "Zones and links"), caption + "Positions are not geographic.")


def _positions(zones: pd.DataFrame, ends: np.ndarray, room: tuple[float, float]) -> layout.Points:
    width = min(svg.WIDTH - room[0], 190.0 * (len(zones) - 1))
    height = 0 if len(zones) < 3 else min(800, 105 * math.sqrt(len(zones)) - 60)
    wanted = layout.spread(pd.factorize(zones["area"])[0], ends) * (width, height)
    points = layout.separate(wanted, (width, height), room)
    return points + np.array([(svg.WIDTH - points[:, 0].max() - points[:, 0].min()) / 2, 22 - points[:, 1].min()])


def _routes(
    links: pd.DataFrame, ends: np.ndarray, points: layout.Points, size: tuple[float, float]
) -> list[tuple[layout.Points, list[dict[Any, Any]]]]:
    """One curve for each pair of linked zones, as start, control point and end, with the links that it stands for."""
    pairs: dict[tuple[int, int], list[dict[Any, Any]]] = {}
    for link, (one, other) in zip(links.to_dict("records"), np.sort(ends).tolist(), strict=True):
        pairs.setdefault((one, other), []).append(link)
    return [(_curve(points, one, other, size), own) for (one, other), own in sorted(pairs.items())]


def _curve(points: layout.Points, one: int, other: int, size: tuple[float, float]) -> layout.Points:
    """Bent as little as keeps it clear of other zones, so that it never seems to join them."""
    start, end = points[one], points[other]
    sideways = (end - start)[::-1] * (1, -1) / (math.dist(start, end) or 1)
    others = np.delete(points, [one, other], axis=0)
    along = np.linspace(0, 1, 24)[:, None]
    best, fewest = (start + end) / 2, math.inf
    for bend in (0, 30, -30, 60, -60, 100, -100, 150, -150) if len(points) <= _MAX_BOXED_ZONES else ():
        control = (start + end) / 2 + bend * sideways
        path = (1 - along) ** 2 * start + 2 * along * (1 - along) * control + along**2 * end
        hits = (np.abs(path[:, None] - others) < np.array(size) / 2 + 5).all(axis=-1).sum()
        hits += ((path < 2) | (path > (svg.WIDTH - 2, points[:, 1].max() + 24))).sum()
        if hits < fewest:
            best, fewest = control, hits
        if not hits:
            break
    return np.array([start, best, end])


def _link(path: layout.Points, links: list[dict[Any, Any]], is_tie: bool) -> Markup:
    hover = "\n".join(
        f"{link['link']}: {number(link['forward_mw'], ',.0f')} MW from {link['from_zone']}, "
        f"{number(link['reverse_mw'], ',.0f')} MW back"
        for link in links
    )
    shape = "M{:.1f} {:.1f}Q{:.1f} {:.1f} {:.1f} {:.1f}".format(*path.ravel())
    ink, width = (svg.INK, 2.6) if is_tie else ("#9aa6b2", 1.3)
    return svg.tag("path", svg.tooltip(hover), d=shape, fill="none", stroke=ink, stroke_width=width)


def _badge(path: layout.Points, label: str) -> list[Markup]:
    x, y = np.array([0.25, 0.5, 0.25]) @ path
    half = 5 + svg.text_width(label, 10) / 2
    return [
        svg.tag("rect", x=x - half, y=y - 8, width=2 * half, height=16, rx=8, fill=svg.INK),
        svg.text(x, y + 3.5, label, fill="white", font_size=10, font_weight=600),
    ]


def _box(
    zone: dict[Any, Any], x: float, y: float, size: tuple[float, float], colours: Mapping[str, str]
) -> list[Markup]:
    box = {"x": x - size[0] / 2, "y": y - size[1] / 2, "width": size[0], "height": size[1], "rx": 5}
    ink = colours[zone["area"]]
    return [
        svg.tag("rect", fill="white", data_zone=zone["zone"], **box),
        svg.tag(
            "rect", svg.tooltip(f"{zone['zone']}, {zone['area']}"), fill=ink, fill_opacity="0.14", stroke=ink, **box
        ),
        svg.text(x, y - 2, svg.shorten(zone["zone"], 16), font_size=11, font_weight=600),
        svg.text(x, y + 11, f"{number(zone['peak_mw'], ',.0f')} MW", font_size=10),
    ]


def _dot(zone: dict[Any, Any], x: float, y: float, colours: Mapping[str, str]) -> list[Markup]:
    hover = svg.tooltip(f"{zone['zone']}, {zone['area']}: peak {number(zone['peak_mw'], ',.0f')} MW")
    halo: dict[str, Any] = {"stroke": "white", "stroke_width": 2, "paint_order": "stroke"}
    return [
        svg.tag("circle", hover, cx=x, cy=y, r=4.5, fill=colours[zone["area"]], data_zone=zone["zone"]),
        svg.text(x, y + 13, svg.shorten(zone["zone"], 8), font_size=8, **halo),
    ]
