"""A result in memory, and the names of its files."""

import html
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from tiebenefits.tasks.outputs.report.model import Report
from tiebenefits.tasks.outputs.report.page import render_page

RESULT_FORMAT = 1
SUMMARY = "summary.json"
RUN = "run.json"
REPORT = "report.html"
WORKBOOK = "results.xlsx"
INPUTS = "input_tables"
CHARTS = "charts"
SUBFOLDERS = (INPUTS, CHARTS)


@dataclass(frozen=True)
class Result:
    """`summary` depends only on the inputs; `run` holds whatever else is worth knowing about how it was made.

    `inputs` are copies of the case's smaller tables, which let `compare` name the rows that differ. A result that was
    read back has no `report`.
    """

    summary: Mapping[str, Any]
    tables: Mapping[str, pd.DataFrame]
    run: Mapping[str, Any]
    report: Report | None = None
    inputs: Mapping[str, pd.DataFrame] = field(default_factory=dict)

    def _repr_html_(self) -> str:
        """For Jupyter: the report, in a frame that keeps its styles to itself, or else the summary."""
        if self.report is None:
            return pd.json_normalize(dict(self.summary)).T.to_html(header=False)
        page = html.escape(render_page(self.report, self.summary, self.run)[0])
        return f'<iframe sandbox srcdoc="{page}" style="width: 100%; height: 40em; border: 0"></iframe>'
