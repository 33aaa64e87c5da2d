"""Numbers, tables and Markdown."""

from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from markdown_it import MarkdownIt

from tests.tasks.outputs.made_up import AWKWARD
from tiebenefits.tasks.outputs.report import Table, estimate, markdown_table


@pytest.mark.parametrize(
    ("value", "se", "spec", "text"),
    [
        (1.3689, 0.0123, "", "1.37 ± 0.01"),
        (1176.3, 21.4, "", "1,176 ± 21"),
        (0.00004321, 0.0000021, "", "0.000043 ± 0.000002"),
        (142, 0.3, ",.0f", "142 ± 0.3"),
        (0.403, None, "", "0.403"),
        (-0.001, np.nan, ",.1f", "0.0"),
        (np.nan, 1.0, "", ""),
    ],
)
def test_estimates(value, se, spec, text):
    assert estimate(value, se, spec) == text


def test_a_bare_frame_gets_headers_formats_and_errors_from_its_names():
    frame = pd.DataFrame({"zone": ["A", "B"], "year": 2030, "net_icr_mw": 33200.04, "lole": 0.1013, "lole_se": 0.002})
    cells = Table(frame, max_rows=1).cells()
    assert cells.headers == ["Zone", "Year", "Net ICR, MW", "LOLE"]
    assert (cells.rows, cells.omitted) == ([["A", "2030", "33,200.0", "0.101 ± 0.002"]], 1)


def test_markdown_keeps_names_as_text():
    names = [*AWKWARD, "*a* _b_ `c` ~~d~~", "![x](y)", "a\\|b", "&lt;", "# 1. x"]
    page = MarkdownIt().enable(["table", "strikethrough"]).render(markdown_table(pd.DataFrame({"name": names})))
    cells = list(ElementTree.fromstring(page).iter("td"))
    assert [(cell.text, len(cell)) for cell in cells] == [(name, 0) for name in names]
