"""Energy-limited resources as arrays."""

import numpy as np
import pandas as pd

from tiebenefits.engine.kernels.arrays import SHARED, Flags, Stores
from tiebenefits.engine.system.clock import Clock, hourly_columns
from tiebenefits.schemas.case import Case

_LONG_HOURS = 168


def store_table(case: Case) -> pd.DataFrame:
    """In order of name. A shared store that can never deliver is `void`: it is no capacity, and is not simulated."""
    table = case["storage"].sort_values("unit", ignore_index=True)
    shared = table["shared"].fillna(False).astype(bool)
    fills = (table["initial_fraction"] > 0) | (table["charge_mw"] != 0) | (table["refill"] != "never")
    has_energy = ((table["energy_mwh"] > 0) & fills) | (table["inflow_mw"] > 0)
    return table.assign(
        shared=shared, void=shared & ~(has_energy & (table["power_mw"] > 0) & (table["max_calls"] != 0))
    )


def _lasting(case: Case, table: pd.DataFrame) -> Flags:
    """The shared stores that might never run low. The choice affects speed alone."""
    hours = min(_LONG_HOURS, len(case["load"]) / 4)
    lasts = table["energy_mwh"] * table["initial_fraction"] >= hours * table["power_mw"]
    return (table["shared"] & lasts & table["max_calls"].isna()).to_numpy()


def has_reservoirs_and_others(case: Case) -> bool:
    """Reservoirs import what they can, so the hours in which other stores are left in peace depend on the ties."""
    table = store_table(case).query("~void")
    lasting = _lasting(case, table)
    return bool(lasting.any() and not lasting.all())


def _reservoirs(case: Case, table: pd.DataFrame) -> Flags:
    """The lasting stores whose own state, while they are ample, cannot affect any other store."""
    lasting = _lasting(case, table)
    if not table["shared"].all():
        lasting = lasting & (table["charge_mw"] == 0).to_numpy()  # or it would charge ahead of the unshared stores
    if lasting.any() and not lasting.all() and len(case["interfaces"]):
        # Which zone's reservoir is drawn on decides what room an interface has left for the other stores.
        lasting = lasting & (table["zone"] == table[lasting].groupby("zone")["power_mw"].sum().idxmax()).to_numpy()
    return lasting


def build_stores(case: Case, clock: Clock, table: pd.DataFrame, quantum_mw: float) -> Stores:
    """`table` has each store's zone `column`, `area_number` and `outage_flag`."""
    calendar, power_mw = clock.calendar, np.array(table["power_mw"], float)
    is_fed = (table["inflow_mw"] > 0).to_numpy(bool)
    inflow = np.zeros((is_fed.sum(), len(calendar.hour_day) + 1))
    for column, (inflow_mw, profile) in enumerate(table.loc[is_fed, ["inflow_mw", "inflow_profile"]].to_numpy()):
        inflow[column, 1:] = inflow_mw * (hourly_columns(case["profiles"], [profile], clock)[:, 0] if profile else 1.0)
    days = np.arange(len(clock.dates))
    budgets = {"never": 0 * days, "daily": days, "monthly": np.r_[0, np.diff(calendar.day_month) != 0].cumsum()}
    budget = np.array([budgets[refill] for refill in table["refill"]], np.int64).reshape(len(table), len(days))
    return Stores(
        zone=np.array(table["column"], np.int64),
        area=np.where(table["shared"], SHARED, table["area_number"]).astype(np.int64),
        reservoir=np.array(_reservoirs(case, table), bool),
        power_mw=power_mw,
        left_when_out_mw=power_mw - np.floor(power_mw / quantum_mw + 1e-4) * quantum_mw,
        charge_mw=np.array(table["charge_mw"].fillna(table["power_mw"]), float),
        energy_mwh=np.array(table["energy_mwh"], float),
        initial_mwh=np.array(table["energy_mwh"] * table["initial_fraction"], float),
        efficiency=np.array(table["efficiency"], float),
        max_calls=np.array(table["max_calls"].fillna(-1), np.int64),
        outage_flag=np.array(table["outage_flag"], np.int64),
        inflow_column=np.where(is_fed, is_fed.cumsum() - 1, -1).astype(np.int64),
        inflow_sums=np.ascontiguousarray(inflow.cumsum(axis=1).T),
        budget=np.ascontiguousarray(budget.T),
    )
