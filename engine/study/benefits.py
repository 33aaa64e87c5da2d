"""Processes 2 to 7 on a study's equivalent MW, overall and for each weather year."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from tiebenefits.engine.allocation import Allocated, allocate
from tiebenefits.schemas.case import Case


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
    return tables, {"summary": overall.summary, "warnings": overall.warnings}


def figures(summary: Mapping[str, Any]) -> pd.DataFrame:
    """The total, each area and each tie, one to a row."""
    rows = [("total", "Total", summary["total_mw"], summary["total_se_mw"])]
    for scope in ("area", "tie"):
        rows += [(scope, name, one["final_mw"], one["se_mw"]) for name, one in summary[f"{scope}s"].items()]
    return pd.DataFrame(rows, columns=["scope", "name", "final_mw", "se_mw"]).astype(
        {"final_mw": float, "se_mw": float}
    )


def _allocate(case: Case, states: pd.DataFrame, replicates: pd.DataFrame) -> Allocated:
    drawn = np.reshape(replicates["equivalent_mw"].to_numpy(), (-1, len(states)))
    return allocate(states, case["ties"], case["imports"], case.settings.allocation, drawn)
