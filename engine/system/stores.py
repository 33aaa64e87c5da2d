"""Energy-limited resources as arrays."""

import numpy as np
import pandas as pd

from tiebenefits.engine.kernels.arrays import Integers, Stores
from tiebenefits.engine.system.clock import Clock, hourly_columns
from tiebenefits.schemas.case import Case


def build_stores(case: Case, clock: Clock, zones: pd.DataFrame, table: pd.DataFrame, outage_column: Integers) -> Stores:
    calendar = clock.calendar
    site = zones.set_index("zone").loc[table["zone"]]
    inflow = np.zeros((len(table), len(calendar.hour_day) + 1))
    for store, (inflow_mw, profile) in enumerate(zip(table["inflow_mw"], table["inflow_profile"], strict=True)):
        inflow[store, 1:] = inflow_mw * (hourly_columns(case["profiles"], [profile], clock)[:, 0] if profile else 1.0)
    days = np.arange(len(clock.dates))
    budgets = {"never": 0 * days, "daily": days, "monthly": np.r_[0, np.diff(calendar.day_month) != 0].cumsum()}
    budget = np.array([budgets[refill] for refill in table["refill"]], np.int64).reshape(len(table), len(days))
    return Stores(
        zone=np.array(site["column"], np.int64),
        area=np.array(site["area_number"], np.int64),
        power_mw=np.array(table["power_mw"], float),
        charge_mw=np.array(table["charge_mw"].fillna(table["power_mw"]), float),
        energy_mwh=np.array(table["energy_mwh"], float),
        initial_mwh=np.array(table["energy_mwh"] * table["initial_fraction"], float),
        efficiency=np.array(table["efficiency"], float),
        max_calls=np.array(table["max_calls"].fillna(-1), np.int64),
        outage_column=outage_column,
        inflow_sums=np.ascontiguousarray(inflow.cumsum(axis=1).T),
        budget=np.ascontiguousarray(budget.T),
    )
