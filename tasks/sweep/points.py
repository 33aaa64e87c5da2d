"""What is kept of each point's study, and the task that sets the points against the case as given."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tiebenefits.engine.study.benefits import change_and_error, figures
from tiebenefits.schemas.artifacts.sweep import SWEEP_TABLES
from tiebenefits.schemas.case import Case
from tiebenefits.tasks.runtime.stage import stage
from tiebenefits.tasks.runtime.store import Output
from tiebenefits.tasks.study.result import Study
from tiebenefits.tasks.sweep.assumptions import Assumption

_LIMIT_COLUMNS = {
    "links": ("forward_mw", "reverse_mw"),
    "interfaces": ("forward_mw", "reverse_mw"),
    "limits": ("forward_mw", "reverse_mw"),
    "ties": ("import_capability_mw",),
}


@dataclass(frozen=True)
class Point:
    """One value's study, or else the `problem` that prevented it."""

    value: float
    study: Study | None
    warnings: Sequence[str] = ()
    problem: str = ""


@stage("compare", "Compare the points", SWEEP_TABLES)
def compare_points(points: Sequence[Point], as_given: float) -> Output:
    """Each point's benefits, and their paired change from those at the value `as_given`."""
    reached = {point.value: point.study for point in points if point.study}
    calibration = ["area", "proxy_mw", "adjustment_mw", "adjustment_se_mw", "lole"]
    parts = {
        "sweep": {value: _benefits(study, reached.get(as_given)) for value, study in reached.items()},
        "sweep_points": {point.value: _outcome(point) for point in points},
        "sweep_calibration": {at: one.equivalent.table("calibration")[calibration] for at, one in reached.items()},
    }
    return Output({name: _by_value(tables, as_given) for name, tables in parts.items()})


def _benefits(study: Study, given: Study | None) -> pd.DataFrame:
    table = figures(study.summary)
    if given is None:
        return table.assign(change_mw=np.nan, change_se_mw=np.nan)
    # Studies with one seed and as many years resample the same years, so their resamples pair.
    errors = change_and_error(study.figures() - given.figures())["change_se_mw"]
    return table.assign(
        change_mw=table["final_mw"] - figures(given.summary)["final_mw"],
        change_se_mw=errors.reindex(pd.MultiIndex.from_frame(table[["scope", "name"]])).to_numpy(),
    )


def _outcome(point: Point) -> pd.DataFrame:
    row = {"reached": bool(point.study), "initial_total_mw": np.nan, "isolated_lole": np.nan, "problem": point.problem}
    if point.study:
        row["initial_total_mw"] = point.study.summary["initial_total_mw"]
        row["isolated_lole"] = point.study.equivalent.table("state_details")["lole"].iloc[0]
    return pd.DataFrame([row])


def _by_value(tables: Mapping[float, pd.DataFrame], as_given: float) -> pd.DataFrame:
    """As in a case's own tables, no limit is a blank."""
    stacked = pd.concat(tables, names=["value"]).reset_index(0).reset_index(drop=True)
    stacked.insert(1, "as_given", stacked["value"] == as_given)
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
