"""Draw a figure as SVG. Only this module imports matplotlib."""

import html
import io
import os
import re
import sys
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any
from urllib.parse import quote, unquote

from tiebenefits.tasks.outputs.report.formatting import left_to_right, printable
from tiebenefits.tasks.outputs.report.model import Figure
from tiebenefits.tasks.outputs.report.style import GREY, INK, WIDTH, text_width, wrapped
from tiebenefits.tasks.runtime.environment import environment

# No backend is used, but matplotlib cannot be imported if it lacks the one that a notebook has passed down.
_CALLERS_BACKEND = None if "matplotlib" in sys.modules else os.environ.get("MPLBACKEND")
with environment({"MPLBACKEND": None}):
    import matplotlib
    import matplotlib.figure
    from matplotlib.axes import Axes
    from matplotlib.backends.backend_svg import RendererSVG
    from matplotlib.collections import LineCollection, PolyCollection
    from matplotlib.transforms import ScaledTranslation
if _CALLERS_BACKEND:
    with suppress(ValueError):
        matplotlib.rcParams["backend"] = _CALLERS_BACKEND

# From matplotlib's own defaults, so that the user's style cannot change the page.
_STYLE: Any = {key: value for key, value in matplotlib.rcParamsDefault.items() if key != "backend"} | {
    "svg.fonttype": "none", "text.parse_math": False, "font.size": 12, "font.family": "DejaVu Sans",
    "font.sans-serif": ["Liberation Sans"], "text.color": INK, "axes.labelcolor": INK, "axes.edgecolor": GREY,
    "axes.spines.top": False, "axes.spines.right": False, "axes.spines.left": False, "axes.axisbelow": True,
    "grid.color": "#dde3e9", "xtick.bottom": False, "ytick.left": False, "xtick.color": INK, "ytick.color": INK,
}  # fmt: skip
# matplotlib has one set of settings for the whole process.
_DRAWING = threading.Lock()


class _Renderer(RendererSVG):
    """Leaves text to the reader's fonts. It measures none of ours, so no script is missing and no machine differs."""

    def get_text_width_height_descent(self, s: str, prop: Any, ismath: Any) -> tuple[float, float, float]:
        return text_width(s, prop.get_size()), prop.get_size(), 0.22 * prop.get_size()

    def draw_text(self, gc: Any, x: float, y: float, s: str, prop: Any, *args: Any, **kwargs: Any) -> None:
        prop = prop.copy()
        prop.set_family(["Arial", "sans-serif"])
        super().draw_text(gc, x, y, left_to_right(printable(s)), prop, *args, **kwargs)


class Canvas:
    """One chart, measured in points. Margins are given, since a layout engine would draw everything twice."""

    def start(self, height: float, key: Mapping[str, str], left: float = 0, right: float = 0, foot: float = 44) -> Axes:
        """Axes of `height`, under a key to the colours."""
        self.figure = matplotlib.figure.Figure(dpi=72)
        from_top = ScaledTranslation(0, 1, self.figure.transFigure)  # type: ignore[arg-type]
        x, y = 4.0, -16.0
        for name, ink in key.items():  # A legend takes three times as long.
            label = wrapped(name, WIDTH - 40)[0]
            x, y = (4, y - 19) if x + 20 + text_width(label) > WIDTH else (x, y)
            self.figure.text(x, y, "■", color=ink, size=17, transform=from_top)
            self.figure.text(x + 17, y, label, transform=from_top)
            x += 34 + text_width(label)
        whole = height + foot + (12 - y if key else 8)
        self.figure.set_size_inches(WIDTH / 72, whole / 72)
        self.axes = self.figure.add_axes((left / WIDTH, foot / whole, 1 - (left + right) / WIDTH, height / whole))
        # Given positions spare matplotlib from measuring every tick's label.
        self.axes.set_title("", y=1)
        self.axes.xaxis.set_label_coords(0.5, -26 / height)
        self.axes.yaxis.set_label_coords(-64 / self.axes.bbox.width, 0.5)
        self.axes.locator_params(nbins=7, steps=[1, 2, 5, 10])
        return self.axes

    def boxes(self, boxes: Any, hover: Sequence[str] = (), **style: Any) -> None:
        """Rectangles, each given as left, top, right and bottom."""
        corners = [[(x1, y1), (x2, y1), (x2, y2), (x1, y2)] for x1, y1, x2, y2 in boxes]
        self.axes.add_collection(PolyCollection(corners, urls=self.hover(hover), **style))

    def lines(self, paths: Any, hover: Sequence[str] = (), **style: Any) -> None:
        self.axes.add_collection(LineCollection(paths, urls=self.hover(hover), **style))

    def hover(self, texts: Sequence[str]) -> Any:
        """matplotlib has no tooltips, so they travel as links until `_svg`."""
        return [quote(printable(text)) for text in texts] or None


def drawn_later(draw: Callable[[Canvas], None], description: str, caption: str) -> Figure:
    """`description` is for those who cannot see the chart."""
    return Figure(partial(_svg, draw, description), caption)


def _svg(draw: Callable[[Canvas], None], description: str, name: str) -> str:
    """An element that serves both in a page and as a file."""
    out = io.StringIO()
    with _DRAWING, matplotlib.rc_context(_STYLE | {"svg.hashsalt": name}):
        draw(canvas := Canvas())
        unstamped = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        renderer = _Renderer(WIDTH, canvas.figure.bbox.height, out, metadata=unstamped)
        canvas.figure.draw(renderer)
        renderer.finalize()
    # Users' text cannot match these patterns, because its "<" is escaped.
    body = re.sub(r'<g id="[^"]*"', "<g", out.getvalue().partition("<svg")[2]).replace("</a>", "</g>")
    body = re.sub(
        r'<a xlink:href="([^"]*)"[^>]*>', lambda link: f"<g><title>{html.escape(unquote(link[1]))}</title>", body
    )
    return f'<svg role="img" aria-label="{html.escape(printable(description))}"' + re.sub(r"\s*\n\s*", " ", body)
