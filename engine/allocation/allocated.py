"""The way in: a table of states goes in, and the tie benefits come out with their working."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tiebenefits.engine.allocation.lookup import StateRows, check_ties
from tiebenefits.engine.allocation.processes import MW, NEGLIGIBLE_MW
from tiebenefits.engine.allocation.tables import tabulate
from tiebenefits.engine.allocation.working import Working, work_out
from tiebenefits.schemas.case import complete
from tiebenefits.schemas.errors import InputError, Problem
from tiebenefits.schemas.settings import Allocation
from tiebenefits.schemas.tables import IMPORTS


@dataclass(frozen=True)
class Allocated:
    """`summary` is plain JSON data. `tables` are described in `schemas.artifacts.allocation`."""

    summary: dict[str, Any]
    tables: dict[str, pd.DataFrame]
    warnings: list[str]


def allocate(
    states: pd.DataFrame,
    ties: pd.DataFrame,
    imports: pd.DataFrame,
    settings: Allocation,
    replicates: ArrayLike | None = None,
) -> Allocated:
    """Processes 2 to 7.

    `states` may leave out the states that the method does not read. `replicates` holds bootstrap values of
    `equivalent_mw`, shaped (replicate, row of `states`); without them every standard error is None.
    """
    ties = ties[["tie", "area", "import_capability_mw"]].astype({"import_capability_mw": float}).reset_index(drop=True)
    imports = complete(IMPORTS, imports)[[column.name for column in IMPORTS.columns]].reset_index(drop=True)
    check_ties(ties, imports)
    rows = StateRows(states, ties, settings.method)
    samples, warnings = _samples(states["equivalent_mw"].to_numpy(dtype=float), replicates)
    working = work_out(samples, rows, ties, imports, settings)
    _check_total(working)
    tables = tabulate(working, rows, ties, settings) | {"ties": ties, "imports": imports}
    return Allocated(_summary(tables), tables, warnings + _warnings(working, tables))


def _samples(estimate_mw: MW, replicates: ArrayLike | None) -> tuple[MW, list[str]]:
    drawn = np.empty((0, len(estimate_mw))) if replicates is None else np.asarray(replicates, dtype=float)
    if drawn.ndim != 2 or drawn.shape[1] != len(estimate_mw):
        raise ValueError(f"replicates must be shaped (replicate, {len(estimate_mw)} states), not {drawn.shape}")
    usable = np.isfinite(drawn).all(axis=1)
    warning = (
        f"{(~usable).sum()} of {len(drawn)} resamples have a state with no finite equivalent MW and were left out, "
        "so the standard errors understate the uncertainty."
    )
    return np.vstack([estimate_mw, drawn[usable]]), [] if usable.all() else [warning]


def _check_total(working: Working) -> None:
    if working.cut_none_mw < working.cut_all_mw - NEGLIGIBLE_MW:
        message = (
            f'"Cut none" is worth {working.cut_none_mw:,g} MW, less than the {working.cut_all_mw:,g} MW of "Cut all". '
            "Check that 1 marks a tie that is in, and 0 one that is cut."
        )
        raise InputError(Problem(message, "states", column="equivalent_mw"))


def _summary(tables: dict[str, pd.DataFrame]) -> dict[str, Any]:
    def figures(row: dict[Any, Any]) -> dict[str, Any]:
        values = {key: row[key] for key in ("average_mw", "initial_mw", "final_mw", "rounded_mw")}
        return values | {"se_mw": known(row["se_mw"])}

    def known(value: float) -> float | None:
        return None if math.isnan(value) else value

    (total,) = tables["total_benefits"].to_dict("records")
    # By name, so that a saved summary is the same file whatever the order of the ties.
    areas = tables["area_benefits"].sort_values("area").to_dict("records")
    ties = tables["tie_benefits"].sort_values(["area", "tie"]).to_dict("records")
    return {
        "total_mw": total["final_mw"],
        "total_se_mw": known(total["se_mw"]),
        "initial_total_mw": total["initial_mw"],
        "areas": {row["area"]: figures(row) for row in areas},
        "ties": {row["tie"]: {"area": row["area"]} | figures(row) for row in ties},
    }


def _warnings(working: Working, tables: dict[str, pd.DataFrame]) -> list[str]:
    areas, ties = tables["area_scaling"], tables["tie_scaling"]
    ties = ties[ties["area"].duplicated(keep=False)]  # an only tie would repeat its area's warning
    warnings = [
        f"The {kind} {name} has a negative average ({average_mw:,g} MW), which counts as zero in scaling. "
        "This can happen when a neighbour draws on help that the study area would otherwise get."
        for kind, table in (("area", areas), ("tie", ties))
        for name, average_mw in sorted(zip(table[kind], table["average_mw"], strict=True))
        if average_mw < 0
    ]
    if (areas["by_capability"] & (areas["group_mw"] > 0)).any():
        warnings.append("No neighbour has a positive average, so the total is shared by import capability.")
    warnings += [
        f"No tie to {area} has a positive average, so its value is shared by import capability."
        for area in sorted(set(ties["area"][ties["by_capability"] & (ties["group_mw"] > 0)]))
    ]
    if abs(working.cut_all_mw) > NEGLIGIBLE_MW:
        warnings.append(f'"Cut all" is worth {working.cut_all_mw:,g} MW, not 0. The total is measured from that value.')
    return warnings
