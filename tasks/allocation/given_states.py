"""Processes 2 to 7 on a table of states that is already there."""

import time
from typing import Any

import numpy as np
import pandas as pd

from tiebenefits.engine.allocation import Allocated, allocate, credits
from tiebenefits.schemas.artifacts.allocation import ALLOCATION_TABLES
from tiebenefits.schemas.case import Case
from tiebenefits.tasks.outputs.folder import Result, build_result
from tiebenefits.tasks.study.report import study_report


def allocate_case(case: Case) -> Result:
    """The result of `tiebenefits allocate`."""
    allocated, stages = allocate_stage(case, case["states"])
    tie_names = list(case["ties"]["tie"])
    states = case["states"][[*tie_names, "lole", "equivalent_mw"]].astype(dict.fromkeys(tie_names, int))
    isolated = states["lole"][~states[tie_names].any(axis=1)].dropna()
    summary = {"years": None, "seed": None, "isolated_lole": next(iter(isolated), None), **allocated.summary}
    tables = {"states": states.reset_index(drop=True), **allocated.tables}
    return build_result(
        case, "allocate", summary, tables, report=study_report, warnings=allocated.warnings, stages=stages
    )


def allocate_stage(
    case: Case, states: pd.DataFrame, replicates: np.ndarray | None = None
) -> tuple[Allocated, dict[str, Any]]:
    """The allocation with its credits, every table validated, and the record of the stage for `run.json`."""
    started = time.perf_counter()
    allocated = allocate(states, case["ties"], case["imports"], case.settings.allocation, replicates)
    tables = allocated.tables | credits(allocated.summary, case["rights_holders"], case.settings)
    checked = {name: ALLOCATION_TABLES[name].validate(table) for name, table in tables.items()}
    stages = {"allocate": {"computed": 1, "cached": 0, "seconds": round(time.perf_counter() - started, 3)}}
    return Allocated(allocated.summary, checked, allocated.warnings), stages
