"""Small pieces of inline SVG. A plotting library would take longer to import than a cached study takes to run."""

from collections.abc import Iterable

from markupsafe import Markup, escape

from tiebenefits.tasks.outputs.report.formatting import printable

WIDTH = 760
INK = "#1c2733"
GREY = "#66727f"
GRID = "#dde3e9"
# Distinct under the common forms of colour blindness.
COLOURS = ("#17609c", "#d0650f", "#13866b", "#a8508c", "#8a7400", "#4aa3d8", "#b3362c", "#66727f")


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def tag(name: str, *children: str, **attributes: object) -> Markup:
    """An element. Attributes and children are escaped unless they are markup already."""
    written = "".join(
        f' {key.replace("_", "-")}="{escape(f"{value:.1f}" if isinstance(value, float) else value)}"'
        for key, value in attributes.items()
        if value is not None
    )
    return Markup(f"<{name}{written}>{Markup().join(children)}</{name}>")


def text(x: float, y: float, content: object, anchor: str = "middle", **attributes: object) -> Markup:
    return tag("text", printable(content), x=float(x), y=float(y), text_anchor=anchor, **attributes)


def line(x1: float, y1: float, x2: float, y2: float, stroke: str, **attributes: object) -> Markup:
    return tag("line", x1=float(x1), y1=float(y1), x2=float(x2), y2=float(y2), stroke=stroke, **attributes)


def tooltip(content: str) -> Markup:
    return tag("title", printable(content))


def picture(parts: Iterable[Markup], height: float, description: str, width: float = WIDTH) -> Markup:
    return tag("svg", *parts, viewBox=f"0 0 {width:.0f} {height:.0f}", role="img", aria_label=description)


def shorten(label: str, length: int) -> str:
    return label if len(label) <= length else label[: length - 1] + "…"


def text_width(label: str, size: float = 12) -> float:
    """A generous guess, since the reader's fonts are unknown."""
    return size * sum(1.0 if ord(char) > 0x2E7F else 0.72 if char.isupper() else 0.56 for char in label)


def legend(entries: Iterable[tuple[str, str]], left: float, top: float) -> tuple[list[Markup], float]:
    """Swatches with their names, wrapped into rows, and the height that they take."""
    parts, x, y = [], left, top
    for name, fill in entries:
        label = shorten(name, 48)
        width = 34 + text_width(label)
        if x + width > WIDTH and x > left:
            x, y = left, y + 18
        parts += [tag("rect", x=x, y=y, width=11, height=11, rx=2, fill=fill), text(x + 16, y + 10, label, "start")]
        x += width
    return parts, (y - top + 22 if parts else 0)
