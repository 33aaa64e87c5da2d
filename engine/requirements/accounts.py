"""The terms of the formulas that need no simulation: resources, outage rates, peaks and load relief."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from tiebenefits.engine.requirements.alone import AREA_LOAD, SALES, TIE_BENEFITS
from tiebenefits.schemas.case import Case


def resources(area: Case, zones: Collection[str] | None = None) -> pd.DataFrame:
    """`zone`, `group`, `category`, `mw` and `outage_rate` of each resource in these zones of the study area alone."""
    units, storage, states, contracts = (area[name] for name in ("units", "storage", "unit_states", "contracts"))
    unit_rate = units["eford"]
    if len(states):
        lost_mw = (states["outage_mw"] * states["probability"]).groupby(states["unit"]).sum()
        unit_rate = (units["unit"].map(lost_mw) / units["capacity_mw"]).clip(upper=1.0).fillna(unit_rate)
    columns = {
        "zone": (units["zone"], storage["zone"], contracts["to_zone"]),
        "group": (units["group"], storage["group"], contracts["group"]),
        "category": (units["category"], storage["category"], np.full(len(contracts), "")),
        "mw": (units["counted_mw"], storage["counted_mw"], contracts["mw"]),
        "outage_rate": (unit_rate.fillna(0.0), storage["eford"], np.zeros(len(contracts))),
    }
    values = {name: np.concatenate(parts) for name, parts in columns.items()}
    counted = values["group"] != TIE_BENEFITS
    if zones is not None:
        counted &= np.isin(values["zone"], list(zones))
    return pd.DataFrame({name: column[counted] for name, column in values.items()})


def outage_rate(table: pd.DataFrame) -> float:
    """The average forced outage rate of some `resources`, weighted by capacity."""
    held = table[table["group"] != SALES]
    return float(held["mw"] @ held["outage_rate"] / held["mw"].sum()) if held["mw"].sum() > 0 else 0.0


def peak_mw(area: Case, zones: Collection[str] | None = None) -> float:
    """The 50/50 peak: the highest coincident load in the year, averaged over any weather years."""
    load = area["load"]
    hourly = load[AREA_LOAD] if zones is None else load[sorted(zones)].sum(axis=1)
    return _over_weather(area, hourly.groupby(load["weather_year"]).max())


def load_relief_mw(area: Case) -> float:
    """Summer MW of the emergency steps at the peak, net of the reserve that is held."""
    load, steps = area["load"], area["emergency_steps"]
    zone_mw = load[list(area["zones"]["zone"])]
    peaks = load[AREA_LOAD].groupby(load["weather_year"]).idxmax()
    at_peak = zone_mw.loc[peaks].set_axis(peaks.index).apply(lambda by_year: _over_weather(area, by_year))
    following_mw = steps["load_fraction"] * steps["zone"].map(at_peak).astype(float)
    return float((steps["mw"] + following_mw) @ steps["availability"])


def _over_weather(area: Case, by_year: pd.Series) -> float:
    weights = area["weather_years"].set_index("weather_year")["weight"]
    return float(np.average(by_year, weights=weights[by_year.index] if len(weights) else None))
