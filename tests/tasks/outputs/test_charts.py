"""Charts: what they show, that they leave matplotlib as it was, and their files."""

import json
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pandas as pd
import pytest

from tests.tasks.outputs.made_up import AWKWARD, made_up_case
from tiebenefits.schemas.errors import InputError
from tiebenefits.tasks.outputs.folder import build_result, read_result, write_result
from tiebenefits.tasks.outputs.report import Figure, Report, Section
from tiebenefits.tasks.outputs.report.charts import Series, bar_chart, heat_map, line_chart, waterfall
from tiebenefits.tasks.outputs.report.style import PALE, colour

pytestmark = pytest.mark.filterwarnings("error")
BARS = bar_chart(["a", "b"], [1, 2], "MW", se=[0.1, 0.2])


def hovered_boxes(drawing):
    """Left, top, width and height of each shape that has a tooltip, by that tooltip."""
    boxes, shapes = {}, {f"#{path.get('id')}": path for path in drawing.iterfind(".//{*}path")}
    for group in drawing.iterfind(".//{*}title/.."):
        use = group.find(".//{*}use")
        path = group.find(".//{*}path") if use is None else shapes[use.get("{http://www.w3.org/1999/xlink}href")]
        points = np.array(re.findall(r"-?[\d.]+", path.get("d")), dtype=float).reshape(-1, 2)
        points += 0 if use is None else [float(use.get("x")), float(use.get("y"))]
        boxes[group.findtext("{*}title")] = [*points.min(axis=0), *np.ptp(points, axis=0)]
    return boxes


def texts(figure):
    return [node.text for node in ElementTree.fromstring(figure.svg("chart")).iterfind(".//{*}text")]


def with_charts(*sections):
    return build_result(made_up_case(), "run", {}, {}, report=Report("Charts", (), sections))


def test_points_are_drawn_where_the_axes_say():
    figure = line_chart([Series("s", [0, 400, 1000], [1, 0.1, 0.01], "points")], "x", "y", log_y=True)
    chart = ElementTree.fromstring(figure.svg("chart"))
    ticks = {text.text: text.attrib for text in chart.iterfind(".//{*}text")}
    left, top, width, height = hovered_boxes(chart)["s: 400, 0.1"]
    assert left + width / 2 == pytest.approx(float(ticks["400"]["x"]))
    assert top + height / 2 == pytest.approx(float(ticks["0.1"]["y"]), abs=6)


def test_a_waterfall_leads_from_one_total_to_the_other():
    steps = pd.DataFrame({"name": ["up", "down"], "change": [30, -50], "se": [1, 40], "sampling": False})
    figure = waterfall(("Old", "New"), 100, steps, "MW")
    chart = ElementTree.fromstring(figure.svg("chart"))
    ticks = {text.text: text.get("x") for text in chart.iterfind(".//{*}text")}
    for ink, ends in ((colour(0), [100, 130]), (PALE, [130, 80])):
        (bar,) = (path for path in chart.iterfind(".//{*}path") if f"fill: {ink}" in path.get("style", ""))
        x = np.array(re.findall(r"[ML] ([\d.]+)", bar.get("d"))[:2], dtype=float)
        assert np.interp(x, [float(ticks["50"]), float(ticks["150"])], [50, 150]) == pytest.approx(ends)
    assert {"100.0", "+30.0", "−50.0", "80.0", "Raises it", "Within sampling error"} <= set(texts(figure))


@pytest.mark.parametrize("values", [[], [0.0], [-3.0, -3.0], [np.nan, np.inf], [-1e9, 1e-9], [1e-12, 2e-12]])
def test_charts_survive_degenerate_data(values):
    figures = [line_chart([Series("s", values, values, "both")], "x", "y", log_y=log) for log in (False, True)]
    figures += [bar_chart(["a"] * len(values), values, "x"), heat_map(pd.DataFrame({"a": values}), "x", "v")]
    for figure in figures:
        nodes = ElementTree.fromstring(figure.svg("chart")).iter()
        assert not re.search("nan|inf", " ".join(value for node in nodes for value in node.attrib.values()))


def test_names_in_any_script_stay_text():
    names = [*AWKWARD, "東京電力", "شبكة", "ग्रिड ⚡", "_first", r"$\frac{$ \$", '<g id="x"></a>']
    assert set(names) <= set(texts(bar_chart(names, np.ones(len(names)), "MW")))
    lines = line_chart([Series(name, [1], [1]) for name in names], names[4], "y")
    assert set(names) <= set(texts(lines))
    assert set(hovered_boxes(ElementTree.fromstring(lines.svg("chart")))) == {f"{name}: 1, 1" for name in names}
    assert "a b" in texts(bar_chart(["a\x07\nb"], [1], "MW"))


def test_long_names_that_differ_at_the_end_are_told_apart():
    shown = texts(bar_chart([f"{'Very long name ' * 20}no. {at}" for at in (1, 2)], [1, 2], "MW"))
    assert [text[-5:] for text in shown if "…" in text] == ["no. 1", "no. 2"]


def test_a_chart_is_the_same_in_any_style_and_thread_and_changes_no_setting():
    plain = BARS.svg("chart")
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30, "axes.facecolor": "red", "svg.id": "x"}):
        before = matplotlib.rcParams.copy()
        with ThreadPoolExecutor(3) as threads:
            assert set(threads.map(BARS.svg, ["chart"] * 3)) == {plain}
        assert dict.items(matplotlib.rcParams) == dict.items(before)


def test_first_use_is_silent_and_draws_the_same_with_nowhere_to_keep_a_cache(tmp_path):
    (tmp_path / "file").touch()
    code = (
        "import sys; from tiebenefits.tasks.outputs.report.charts import bar_chart; "
        "print(bar_chart(['a', 'b'], [1, 2], 'MW', se=[0.1, 0.2]).svg('chart'), end=''); "
        "assert 'matplotlib.pyplot' not in sys.modules"
    )
    environment = os.environ | {"MPLCONFIGDIR": str(tmp_path / "file" / "folder")}
    done = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True, check=False)
    assert (done.stderr, done.stdout) == ("", BARS.svg("chart"))


@pytest.mark.parametrize(("asked", "kept"), [("pdf", "pdf"), ("not-installed", None)])
def test_a_callers_backend_is_kept_and_need_not_exist(asked, kept):
    code = (
        "import os, tiebenefits.tasks.outputs.report.charts, matplotlib; "
        "print(os.environ['MPLBACKEND'], matplotlib.get_backend(auto_select=False))"
    )
    said = subprocess.check_output([sys.executable, "-c", code], env=os.environ | {"MPLBACKEND": asked}, text=True)
    assert said == f"{asked} {kept}\n"


def test_each_chart_is_drawn_once_for_the_page_and_its_file_and_not_on_a_rerun(tmp_path):
    drawn = []
    chart = Figure(lambda name: drawn.append(name) or BARS.svg(name))
    result = with_charts(Section("Risk", [chart, Section("../Québec", [chart]), Section("東京", [chart])]))
    for _ in range(2):
        write_result(result, tmp_path, reuse_files=True)
    files = {f"charts/{path.name}": path.read_text("utf-8") for path in (tmp_path / "charts").iterdir()}
    page = (tmp_path / "report.html").read_text("utf-8")
    assert len(drawn) == 3
    assert set(files) == {"charts/risk.svg", "charts/risk-quebec.svg", "charts/risk-2.svg"}
    assert set(files) <= set(read_result(tmp_path).run["files"])
    assert all(svg in page and name in page for name, svg in files.items())
    assert len(ids := re.findall(' id="([^"]*)"', page)) == len(set(ids))


def test_charts_are_replaced_with_their_result_and_other_files_stay(tmp_path):
    write_result(with_charts(), tmp_path)
    write_result(with_charts(Section("Old", [BARS])), tmp_path)
    (mine := tmp_path / "charts" / "mine.svg").write_text("mine")
    with pytest.raises(InputError, match="not part of an earlier result"):
        write_result(with_charts(Section("Mine", [BARS])), tmp_path)
    write_result(with_charts(Section("New", [BARS])), tmp_path)
    assert sorted(path.name for path in mine.parent.iterdir()) == ["mine.svg", "new.svg"]
    mine.unlink()
    write_result(with_charts(), tmp_path)
    assert not mine.parent.exists()
    assert "charts" not in json.dumps(read_result(tmp_path).run["files"])
