"""What is kept of each point's study, and the task that sets the points against the case as given."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tiebenefits.engine.allocation.lookup import StateRows
from tiebenefits.engine.allocation.working import work_out
from tiebenefits.schemas.case import Case
from tiebenefits.schemas.settings import Allocation
from tiebenefits.tasks.study.allocating import figures
from tiebenefits.tasks.study.runner import Made, Runner
from tiebenefits.tasks.sweep.assumptions import Assumption

_LIMIT_COLUMNS = {
    "links": ("forward_mw", "reverse_mw"),
    "interfaces": ("forward_mw", "reverse_mw"),
    "limits": ("forward_mw", "reverse_mw"),
    "ties": ("import_capability_mw",),
}


@dataclass(frozen=True)
class Point:
    """One value's study, as the artifacts `equivalent` and `allocated`; or else the `problem` that prevented it."""

    value: float
    made: Mapping[str, Made]
    warnings: Sequence[str] = ()
    problem: str = ""


def _schemas() -> Mapping[str, Any]:
    from tiebenefits.schemas.artifacts.sweep import SWEEP_TABLES

    return SWEEP_TABLES


def compare_points(runner: Runner, case: Case, assumption: Assumption, points: Sequence[Point]) -> Made:
    inputs = {
        "studies": [made for point in points for made in point.made.values()],
        "values": [[point.value, point.problem] for point in points],
        "value as given": assumption.given,
        "allocation settings": case.settings.allocation,
    }
    return runner.run("compare", "Compare the points", inputs, lambda: _tables(case, assumption, points), _schemas)


def _resampled_mw(point: Point, settings: Allocation) -> pd.DataFrame:
    """Final MW by (scope, name), with a column for each resample of the years."""
    equivalent, allocated = point.made["equivalent"], point.made["allocated"]
    states, ties = equivalent.table("states"), allocated.table("ties")
    drawn = equivalent.table("replicates")["equivalent_mw"].to_numpy().reshape(-1, len(states))
    working = work_out(drawn, StateRows(states, ties, settings.method), ties, allocated.table("imports"), settings)
    names = [("total", "Total"), *(("area", one) for one in working.members), *(("tie", one) for one in ties["tie"])]
    return pd.DataFrame(np.c_[working.total_mw, working.area_mw, working.tie_mw].T, pd.MultiIndex.from_tuples(names))


def _benefits(point: Point, given: Point, settings: Allocation) -> pd.DataFrame:
    table = figures(point.made["allocated"].values["summary"])
    if not given.made:
        return table.assign(change_mw=np.nan, change_se_mw=np.nan)
    # Studies with one seed and as many years resample the same years, so their resamples pair.
    errors = (_resampled_mw(point, settings) - _resampled_mw(given, settings)).std(axis=1).round(6)
    return table.assign(
        change_mw=table["final_mw"] - figures(given.made["allocated"].values["summary"])["final_mw"],
        change_se_mw=errors.reindex(pd.MultiIndex.from_frame(table[["scope", "name"]])).to_numpy(),
    )


def _outcome(point: Point) -> pd.DataFrame:
    row = {"reached": bool(point.made), "initial_total_mw": np.nan, "isolated_lole": np.nan, "problem": point.problem}
    if point.made:
        row["initial_total_mw"] = point.made["allocated"].values["summary"]["initial_total_mw"]
        row["isolated_lole"] = point.made["equivalent"].table("state_details")["lole"].iloc[0]
    return pd.DataFrame([row])


def _tables(case: Case, assumption: Assumption, points: Sequence[Point]) -> dict[str, pd.DataFrame]:
    given = next(point for point in points if point.value == assumption.given)
    reached = [point for point in points if point.made]
    calibration = ["area", "proxy_mw", "adjustment_mw", "adjustment_se_mw", "lole"]
    parts = {
        "sweep": {point.value: _benefits(point, given, case.settings.allocation) for point in reached},
        "sweep_points": {point.value: _outcome(point) for point in points},
        "sweep_calibration": {one.value: one.made["equivalent"].table("calibration")[calibration] for one in reached},
    }
    return {name: _by_value(tables, assumption) for name, tables in parts.items()}


def _by_value(tables: Mapping[float, pd.DataFrame], assumption: Assumption) -> pd.DataFrame:
    """As in a case's own tables, no limit is a blank."""
    stacked = pd.concat(tables, names=["value"]).reset_index(0).reset_index(drop=True)
    stacked.insert(1, "as_given", stacked["value"] == assumption.given)
    return stacked.assign(value=stacked["value"].astype(float).replace(math.inf, np.nan))


def changed_limits(case: Case, assumption: Assumption, values: Sequence[float]) -> pd.DataFrame:
    """Every cell of the case that each value changes, so that any point can be typed in and run again."""
    rows = []
    for value in (value for value in values if value != assumption.given):
        changed = assumption.change(value)
        for table, columns in _LIMIT_COLUMNS.items():
            for before, after in zip(case[table].to_dict("records"), changed[table].to_dict("records"), strict=True):
                name = before.get("link") or before.get("interface") or before["tie"]
                months = ", ".join(map(str, before.get("months", ())))
                rows += [
                    (value, table, name, months, column, before[column], after[column])
                    for column in columns
                    if before[column] != after[column] and not math.isnan(after[column])
                ]
    found = pd.DataFrame(rows, columns=["value", "table", "name", "months", "column", "given_mw", "used_mw"])
    return found.sort_values(list(found)[:5], ignore_index=True)
