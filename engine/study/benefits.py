"""Processes 2 to 7 on a study's equivalent MW, overall and for each weather year."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from tiebenefits.engine.allocation import Allocated, allocate
from tiebenefits.engine.allocation.lookup import StateRows
from tiebenefits.engine.allocation.working import work_out
from tiebenefits.schemas.case import Case
from tiebenefits.schemas.settings import Allocation


def benefit_tables(case: Case, given: Mapping[str, pd.DataFrame]) -> tuple[dict[str, pd.DataFrame], dict[str, Any]]:
    overall = _allocate(case, given["states"], given["replicates"])
    tables, by_weather = dict(overall.tables), []
    if "weather_states" in given:
        replicates = given["weather_replicates"].groupby("weather_year")
        for (name, weight), own in given["weather_states"].groupby(["weather_year", "weight"]):
            states = given["states"].assign(equivalent_mw=own["equivalent_mw"].to_numpy())
            rows = figures(_allocate(case, states, replicates.get_group(name)).summary)
            by_weather.append(rows.assign(weather_year=str(name), weight=weight)[["weather_year", "weight", *rows]])
        tables["by_weather_year"] = pd.concat(by_weather)
    return tables, {"summary": overall.summary, "warnings": overall.warnings, "rules": dict(case.settings.allocation)}


def figures(summary: Mapping[str, Any]) -> pd.DataFrame:
    """The total, each area and each tie, one to a row."""
    rows = [("total", "Total", summary["total_mw"], summary["total_se_mw"])]
    for scope in ("area", "tie"):
        rows += [(scope, name, one["final_mw"], one["se_mw"]) for name, one in summary[f"{scope}s"].items()]
    return pd.DataFrame(rows, columns=["scope", "name", "final_mw", "se_mw"]).astype(
        {"final_mw": float, "se_mw": float}
    )


def sampled_figures(tables: Mapping[str, pd.DataFrame], rules: Allocation) -> pd.DataFrame:
    """Final MW by (scope, name), from a study's tables. Column 0 is the estimate, and the rest are its resamples."""
    states, ties = tables["states"], tables["ties"]
    drawn = np.r_[states["equivalent_mw"], tables["replicates"]["equivalent_mw"]].reshape(-1, len(states))
    working = work_out(drawn, StateRows(states, ties, rules.method), ties, tables["imports"], rules)
    names = [("total", "Total"), *(("area", one) for one in working.members), *(("tie", one) for one in ties["tie"])]
    rows = pd.MultiIndex.from_tuples(names, names=["scope", "name"])
    return pd.DataFrame(np.c_[working.total_mw, working.area_mw, working.tie_mw].T, rows).sort_index()


def change_and_error(change: pd.DataFrame) -> pd.DataFrame:
    """From a difference of `sampled_figures`."""
    errors = change.iloc[:, 1:].std(axis=1).round(6)
    return pd.DataFrame({"change_mw": change[0].round(9) + 0.0, "change_se_mw": errors}).sort_index()


def _allocate(case: Case, states: pd.DataFrame, replicates: pd.DataFrame) -> Allocated:
    drawn = np.reshape(replicates["equivalent_mw"].to_numpy(), (-1, len(states)))
    return allocate(states, case["ties"], case["imports"], case.settings.allocation, drawn)
