"""Emergency steps, with voltage reduction by formula as one of them."""

import numpy as np
import pandas as pd

from tiebenefits.schemas.case import TABLES, Case, complete

VOLTAGE_REDUCTION = "Voltage reduction (by formula)"


def voltage_reduction(case: Case) -> pd.DataFrame:
    """Rows for `emergency_steps`: a share of each zone's seasonal peak, less the demand resources already in use."""
    table, rule = case["voltage_reduction"].sort_values("zone"), case.settings.voltage_reduction
    peak, active = "peak_50_50_mw", pd.Series(0.0, table.index)
    if rule.formula == "90/10":
        generation = table["emergency_generation_mw"]
        in_area = generation.groupby(table["zone"].map(case["zones"].set_index("zone")["area"])).transform("sum")
        counted = (rule.emergency_generation_cap_mw / in_area).clip(upper=1.0).fillna(1.0)
        peak, active = "peak_90_10_mw", table["demand_response_mw"] + generation * counted
    summer = table[peak] - table["passive_mw"] - active
    winter = (
        table[f"winter_{peak}"].fillna(table[peak]) - table["winter_passive_mw"].fillna(table["passive_mw"]) - active
    )
    rows = table[["zone"]].assign(
        step=VOLTAGE_REDUCTION,
        mw=rule.fraction * summer.clip(lower=0),
        winter_mw=rule.fraction * winter.clip(lower=0),
        shared=rule.shared,
        order=np.inf if rule.order is None else rule.order,
    )
    return complete(TABLES["emergency_steps"], rows)


def emergency_steps(case: Case) -> pd.DataFrame:
    """Every step with its `area` and its `turn` there, from 1. Steps that only hold supply back have turn 0."""
    steps = case["emergency_steps"]
    if len(case["voltage_reduction"]):
        steps = pd.concat([steps, voltage_reduction(case)], ignore_index=True)
    steps = steps.reset_index(drop=True)
    steps["area"] = steps["zone"].map(case["zones"].set_index("zone")["area"]).astype("str")
    # Without an order, a step is called after those that are listed before it.
    steps["order"] = steps["order"].ffill().fillna(-np.inf)
    helps = (steps[["mw", "winter_mw", "load_fraction"]] > 0).any(axis=1)
    called = steps[helps].sort_values("order", kind="stable").drop_duplicates(["area", "step"])[["area", "step"]]
    called["turn"] = called.groupby("area").cumcount() + 1
    steps = steps.merge(called, how="left", on=["area", "step"])
    return steps.assign(turn=steps["turn"].fillna(0).astype(int)).sort_values(["zone", "step"], ignore_index=True)
