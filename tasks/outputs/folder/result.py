"""A result in memory, and the names of its files."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from tiebenefits.tasks.outputs.report.model import Report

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
