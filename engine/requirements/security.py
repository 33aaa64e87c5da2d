"""The Transmission Security Analysis: a zone's 90/10 load, after losing a generator or a second line."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from tiebenefits.engine.requirements import accounts
from tiebenefits.engine.requirements.alone import GENERATION, INTERMITTENT, STORAGE
from tiebenefits.engine.requirements.formulas import transmission_security
from tiebenefits.schemas.case import Case
from tiebenefits.schemas.checks.findings import in_cell
from tiebenefits.schemas.errors import InputError


def security_cases(case: Case, area: Case, zone: pd.Series, members: Collection[str]) -> list[dict[str, Any]]:
    """Both contingencies for a row of `capacity_zones`. Tie benefits, load relief and proxy units do not count."""
    held = accounts.resources(area, members)
    assumed = held["category"].map(case["tsa_outage_rates"].set_index("category")["outage_rate"]).astype(float)
    generators = held["mw"][held["group"].isin([GENERATION, INTERMITTENT, STORAGE])]
    worked_out = {
        "largest_unit_mw": generators.to_numpy().max(initial=0),
        "unavailable_mw": held["mw"] @ assumed.fillna(held["outage_rate"]),
        "peak_90_10_mw": _peak_90_10_mw(case, area, members),
    }
    given = {name: float(mw if pd.isna(zone[name]) else zone[name]) for name, mw in worked_out.items()}
    resources_mw, limit_mw, unavailable_mw = float(held["mw"].sum()), zone["import_limit_mw"], given["unavailable_mw"]
    if unavailable_mw > 0 and unavailable_mw >= resources_mw:
        message = f"leaves nothing of the {resources_mw:,g} MW in {zone['capacity_zone']}, so no TSA can be met."
        raise InputError(in_cell(case, "capacity_zones", zone.name, "unavailable_mw", message))
    losses = {"Line-Gen": given["largest_unit_mw"], "Line-Line": limit_mw - zone["n_1_1_limit_mw"]}
    return [
        {
            "capacity_zone": zone["capacity_zone"],
            "contingency": contingency,
            "load_mw": given["peak_90_10_mw"],
            "loss_mw": loss_mw,
            "import_limit_mw": limit_mw,
            "unavailable_mw": unavailable_mw,
            "resources_mw": resources_mw,
            "tsa_mw": max(
                transmission_security(given["peak_90_10_mw"] + loss_mw, limit_mw, unavailable_mw, resources_mw), 0.0
            ),
        }
        for contingency, loss_mw in losses.items()
    ]


def _peak_90_10_mw(case: Case, area: Case, members: Collection[str]) -> float:
    """The zone's own peak, times the area's multiplier at the 90th percentile in the month of that peak."""
    peak_mw, levels, percentiles = accounts.peak_mw(area, members), area["load_levels"], case["load_percentiles"]
    own = percentiles[percentiles["area"] == case.settings.study_area].sort_values("percentile")
    if len(own):
        median, high = np.interp([50, 90], own["percentile"], own["peak_mw"])
        return float(peak_mw * high / median)
    if levels.empty:
        return peak_mw
    hour = area["load"]["timestamp"].iloc[int(np.argmax(area["load"][sorted(members)].sum(axis=1).to_numpy()))]
    levels = levels[levels["month"] == hour.tz_convert(area.settings.timezone).month].sort_values("multiplier")
    middles = levels["probability"].cumsum() - levels["probability"] / 2
    return float(peak_mw * np.interp(0.9, middles, levels["multiplier"]))
