"""The study's report: its arithmetic, its drawings, and the page in a real browser."""

import re
import shutil
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from tests.tasks.outputs.made_up import (
    AWKWARD,
    explained_result,
    made_up_case,
    made_up_result,
    reliability_summary,
    reliability_tables,
)
from tests.tasks.outputs.test_charts import hovered_boxes
from tiebenefits.data import example_path
from tiebenefits.tasks.allocation import allocate_case
from tiebenefits.tasks.inputs import read_case
from tiebenefits.tasks.outputs.folder import build_result, write_result
from tiebenefits.tasks.outputs.report import Formula, Section
from tiebenefits.tasks.outputs.report.canvas import to_svg
from tiebenefits.tasks.outputs.report.network import area_colours, zone_drawing
from tiebenefits.tasks.study.report import study_report

CUT_OFF_TEXT = """[...document.querySelectorAll("svg text")].filter(text => {
    const own = text.getBoundingClientRect(), chart = text.ownerSVGElement.getBoundingClientRect();
    return own.left < chart.left - 1 || own.right > chart.right + 1 || own.bottom > chart.bottom + 1;
}).map(text => text.textContent)"""


def formulas(blocks):
    for block in blocks:
        if isinstance(block, Section):
            yield from formulas(block.blocks)
        elif isinstance(block, Formula):
            yield block


def calculator(text):
    return eval(text.removesuffix(" MW").translate(str.maketrans("×÷−", "*/-", ",")))


def test_the_fca10_report_shows_the_published_figures_and_their_working():
    report = allocate_case(read_case(example_path("fca10-published"), "allocate")).report
    assert [headline.text for headline in report.headlines] == ["1,990", "1,117", "519", "354"]
    assert Formula("Average of Phase II", "7,640.00 ÷ 8", "955.00 MW") in formulas(report.sections)
    assert Formula("Quebec", "1,990.00 × 1,093.75 ÷ 1,948.75", "1,116.90 MW") in formulas(report.sections)
    assert not {"Calibration", "Reliability", "The system"} & {section.title for section in report.sections}


@pytest.mark.parametrize("settings", [{}, {"method": "marginal", "upper_limit_mw": 500}])
def test_every_line_of_arithmetic_holds_on_a_calculator(settings):
    report = made_up_result(made_up_case().with_settings("allocation", **settings)).report
    lines = [formula.steps[-2:] for formula in formulas(report.sections) if len(formula.steps) > 1]
    sums = [(left, right) for left, right in lines if re.fullmatch(r"[-\d,.+−×÷() ]+", left)]
    assert len(sums) >= 13
    for left, right in sums:
        assert calculator(left) == pytest.approx(calculator(right), abs=0.02)
    assert ("Factor" in [formula.label for formula in formulas(report.sections)]) == bool(settings)


def test_an_assessment_has_no_allocation():
    case = made_up_case()
    report = build_result(
        case, "assess", reliability_summary(case), reliability_tables(case), report=study_report
    ).report
    assert (report.headlines[0].text, report.headlines[0].interval) == ("1.37", "1.35 to 1.39")
    assert not [section for section in report.sections if section.title.startswith("Process")]


@pytest.mark.parametrize(("count", "linked"), [(1, False), (2, True), (6, False), (22, True), (48, True), (200, True)])
def test_no_zone_is_drawn_over_another_or_off_the_page(count, linked):
    names = np.array([f"Zone number {at}" for at in range(count)])
    zones = pd.DataFrame({"zone": names, "area": [f"Area {4 * at // count}" for at in range(count)], "peak_mw": 1.0})
    later = np.arange(1, count if linked else 1)
    links = pd.DataFrame({"link": names[later], "from_zone": names[later], "to_zone": names[later // 3]})
    links = links.assign(tie="", forward_mw=1.0, reverse_mw=1.0)
    drawing = ElementTree.fromstring(to_svg(zone_drawing(zones, links, area_colours(zones["area"], "Area 0")), "zones"))
    boxes = [box for hover, box in hovered_boxes(drawing).items() if "peak" in hover]
    _, _, width, height = map(float, drawing.attrib["viewBox"].split())
    assert len(boxes) == count
    assert all(0 <= x <= width - w and 0 <= y <= height - h for x, y, w, h in boxes)
    assert all(abs(a[0] - b[0]) > a[2] or abs(a[1] - b[1]) > a[3] for a, b in combinations(boxes, 2))


def test_in_a_browser_names_stay_text_nothing_is_fetched_and_the_page_fits_on_paper(tmp_path):
    playwright = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium")):
        pytest.skip("needs Chromium")
    write_result(explained_result(made_up_case(AWKWARD)), tmp_path)
    address, requests, complaints = (tmp_path / "report.html").as_uri(), [], []
    with playwright.sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=chromium).new_page(viewport={"width": 680, "height": 900})
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", lambda message: complaints.append(message.text))
        page.emulate_media(media="print")
        page.goto(address)
        assert page.title() == f"Study of {AWKWARD[0]}"
        assert page.locator("b, r, script").count() == 0
        assert set(AWKWARD) <= set(page.locator("td").all_text_contents())
        assert {AWKWARD[0], AWKWARD[4]} <= set(page.locator("svg text").all_text_contents())
        assert f"Mind {AWKWARD[3]}." in page.locator(".warnings").inner_text()
        assert page.evaluate("document.documentElement.scrollWidth") <= 680
        page.emulate_media(media="screen")
        page.set_viewport_size({"width": 360, "height": 700})
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        tops = [page.locator(part).bounding_box()["y"] for part in (".headlines", ".findings", "nav", "#section-1")]
        assert tops == sorted(tops)
        assert page.evaluate(CUT_OFF_TEXT) == []
    assert (requests, complaints) == ([address], [])
