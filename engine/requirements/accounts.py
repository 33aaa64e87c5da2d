"""The terms of the formulas that need no simulation: resources, outage rates, peaks and load relief."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from tiebenefits.engine.requirements.alone import SALES, TIE_BENEFITS
from tiebenefits.schemas.case import Case


def resources(area: Case, zones: Collection[str] | None = None) -> pd.DataFrame:
    """`zone`, `group`, `category`, `mw` and `outage_rate` of each resource in these zones of the study area alone."""
    units, states, contracts = area["units"], area["unit_states"], area["contracts"]
    lost_mw = (states["outage_mw"] * states["probability"]).groupby(states["unit"]).sum()
    by_states = (units["unit"].map(lost_mw).astype(float) / units["capacity_mw"]).clip(upper=1.0)
    firm = contracts[contracts["group"] != TIE_BENEFITS]
    parts = [
        units.assign(mw=units["counted_mw"], outage_rate=by_states.fillna(units["eford"]).fillna(0.0)),
        area["storage"].assign(mw=area["storage"]["counted_mw"], outage_rate=area["storage"]["eford"]),
        firm.assign(zone=firm["to_zone"], category="", outage_rate=0.0),
    ]
    table = pd.concat([part[["zone", "group", "category", "mw", "outage_rate"]] for part in parts], ignore_index=True)
    table = table.astype({"mw": float, "outage_rate": float})
    return table if zones is None else table[table["zone"].isin(zones)]


def outage_rate(table: pd.DataFrame) -> float:
    """The average forced outage rate of some `resources`, weighted by capacity."""
    held = table[table["group"] != SALES]
    return float(held["mw"] @ held["outage_rate"] / held["mw"].sum()) if held["mw"].sum() > 0 else 0.0


def peak_mw(area: Case, zones: Collection[str] | None = None) -> float:
    """The 50/50 peak: the highest coincident load in the year, averaged over any weather years."""
    load = area["load"]
    hourly = load[sorted(area["zones"]["zone"] if zones is None else zones)].sum(axis=1)
    return _over_weather(area, hourly.groupby(load["weather_year"]).max())


def load_relief_mw(area: Case) -> float:
    """Summer MW of the emergency steps at the peak, net of the reserve that is held."""
    load, steps = area["load"], area["emergency_steps"]
    zone_mw = load[list(area["zones"]["zone"])]
    peaks = zone_mw.sum(axis=1).groupby(load["weather_year"]).idxmax()
    at_peak = zone_mw.loc[peaks].set_axis(peaks.index).apply(lambda by_year: _over_weather(area, by_year))
    return float((steps["mw"] + steps["load_fraction"] * steps["zone"].map(at_peak)) @ steps["availability"])


def _over_weather(area: Case, by_year: pd.Series) -> float:
    weights = area["weather_years"].set_index("weather_year")["weight"]
    return float(np.average(by_year, weights=weights[by_year.index] if len(weights) else None))
