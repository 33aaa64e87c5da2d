"""Reconfiguration auctions: an earlier result's states, under new imports, import capability and upper limit."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import ValidationError

from tiebenefits.schemas.artifacts.allocation import ALLOCATION_TABLES
from tiebenefits.schemas.artifacts.explain import EXPLAIN_TABLES
from tiebenefits.schemas.case import Case
from tiebenefits.schemas.checks.allocation import imports_above_capability
from tiebenefits.schemas.errors import InputError, Problem
from tiebenefits.schemas.settings import Settings
from tiebenefits.tasks.allocation.changes import Changes, apply_changes
from tiebenefits.tasks.allocation.given_states import allocate_stage
from tiebenefits.tasks.outputs.folder import Result, build_result, read_result
from tiebenefits.tasks.study.report import study_report

# These hold final values whose own states a result does not keep, so they cannot be adjusted.
_NOT_ADJUSTABLE = {"by_season": "by season", "by_weather_year": "by weather year"}
_OUTDATED_KEYS = ("format", "kind", "warnings", "requirements", "sensitivities", "changes", "since", *_NOT_ADJUSTABLE)


def reconfigure(folder: Path, changes: Changes) -> Result:
    """The result in `folder`, allocated again. Its calibration and reliability do not change, and are kept."""
    earlier = read_result(folder)
    if not {"states", "ties", "imports"} <= earlier.tables.keys():
        message = "has no interconnection states to adjust. Give a result of run, allocate or reconfigure"
        raise InputError(Problem(message, str(folder)))
    earlier_case = _earlier_case(earlier, folder)
    case = apply_changes(earlier_case, changes)
    allocated, stages = allocate_stage(case, earlier.tables["states"], _replicates(earlier))
    outdated = {*ALLOCATION_TABLES, *EXPLAIN_TABLES, *_NOT_ADJUSTABLE}
    tables = {name: table for name, table in earlier.tables.items() if name not in outdated} | allocated.tables
    tables["changes"] = ALLOCATION_TABLES["changes"].validate(_side_by_side(earlier.summary, allocated.summary))
    summary = {key: value for key, value in earlier.summary.items() if key not in _OUTDATED_KEYS} | allocated.summary
    warnings = [*_lasting_warnings(earlier, earlier_case), *allocated.warnings]
    result = build_result(case, "reconfigure", summary, tables, report=study_report, warnings=warnings, stages=stages)
    return replace(result, run={**result.run, **_inherited_inputs(earlier, result)})


def _earlier_case(earlier: Result, folder: Path) -> Case:
    """The case as the result recorded it: all of its settings, and all but its hourly tables."""
    settings: dict[str, Any] = {}
    for name, value in earlier.run["settings"].items():
        section, _, key = name.rpartition(".")
        (settings.setdefault(section, {}) if section else settings)[key] = value
    try:
        checked = Settings.model_validate(settings)
    except ValidationError as error:
        message = "was made with settings that this version does not know. Upgrade tiebenefits, or run the study again"
        raise InputError(Problem(message, str(folder))) from error
    files = {name: details["file"] for name, details in earlier.run["input_tables"].items()}
    return Case(checked, earlier.inputs, files=files)


def _replicates(earlier: Result) -> np.ndarray | None:
    if "replicates" not in earlier.tables:
        return None
    return earlier.tables["replicates"].pivot(index="replicate", columns="state", values="equivalent_mw").to_numpy()


def _side_by_side(earlier: Mapping[str, Any], now: Mapping[str, Any]) -> pd.DataFrame:
    rows = [("total", "Total", earlier["total_mw"], now["total_mw"])] + [
        (scope, name, earlier[key][name]["final_mw"], figures["final_mw"])
        for scope, key in (("area", "areas"), ("tie", "ties"))
        for name, figures in now[key].items()
    ]
    table = pd.DataFrame(rows, columns=["scope", "name", "earlier_mw", "final_mw"])
    return table.assign(change_mw=table["final_mw"] - table["earlier_mw"])


def _lasting_warnings(earlier: Result, earlier_case: Case) -> list[str]:
    """Doubts about the simulation still stand. Those about imports are raised afresh, if they still apply."""
    outdated = tuple(problem.message for problem in imports_above_capability(earlier_case))
    warnings = [warning for warning in earlier.summary["warnings"] if not warning.endswith(outdated)]
    for table, words in _NOT_ADJUSTABLE.items():
        if table in earlier.tables:
            warnings.append(f"Values {words} are left out. To adjust them too, edit the case and run it.")
    if "by_season" in earlier.tables and "hqicc" in earlier.tables:
        warnings.append("The capability credits were seasonal, and now take the annual value in every month.")
    return warnings


def _inherited_inputs(earlier: Result, result: Result) -> dict[str, Any]:
    """The hourly tables are not at hand, but the figures still rest on them, so their record carries over."""
    hourly = earlier.run["input_tables"].keys() - earlier.inputs.keys()
    return {
        part: {name: record for name, record in earlier.run[part].items() if name in hourly} | result.run[part]
        for part in ("inputs", "input_tables")
    }
