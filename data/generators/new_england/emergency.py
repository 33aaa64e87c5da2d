"""Emergency steps: New England's as the FCA10 study states them, and assumed ones for its neighbours."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from tiebenefits.data.generators.new_england import assumed, published
from tiebenefits.data.generators.new_england.fleet import subarea_shares

Row = dict[str, Any]

# Voltage reduction has a table of its own, and study.toml gives it the place that is free here.
_ORDER = {
    "Hold operating reserve": 1,
    "Hold local reserve": 2,
    "Release shared reserve": 3,
    "Emergency generation": 4,
    "New York voltage reduction": 5,
    "Release operating reserve": 7,
    "Release local reserve": 8,
}


def emergency_steps() -> pd.DataFrame:
    table = pd.DataFrame([*_new_england_steps(), *_neighbours_steps()])
    table = table.assign(shared=table["step"] == "Release shared reserve", order=table["step"].map(_ORDER))
    return table.sort_values("order", kind="stable").round({"mw": 3, "winter_mw": 3})


def voltage_reduction() -> pd.DataFrame:
    """The inputs of both formulas, so that one setting switches between them."""
    load_shares = assumed.LOAD_SHARES[assumed.STUDY_AREA]
    winter_ratio = published.WINTER_PASSIVE_MW / sum(zone.passive_mw for zone in published.LOAD_ZONES.values())
    rows = [
        {
            "zone": zone,
            "peak_50_50_mw": load_shares[zone] * published.PEAK_50_50_MW,
            "winter_peak_50_50_mw": load_shares[zone] * published.WINTER_PEAK_50_50_MW,
            "peak_90_10_mw": load_shares[zone] * published.PEAK_90_10_MW,
            "winter_peak_90_10_mw": load_shares[zone] * published.WINTER_PEAK_50_50_MW * assumed.WINTER_90_10_RATIO,
            "passive_mw": share * figures.passive_mw,
            "winter_passive_mw": share * figures.passive_mw * winter_ratio,
            "demand_response_mw": share * figures.demand_response_mw,
            "emergency_generation_mw": share * figures.emergency_generation_mw,
        }
        for zone, share, figures in subarea_shares()
    ]
    return pd.DataFrame(rows).round(1)


def _new_england_steps() -> Iterator[Row]:
    """Local reserve is part of the system's reserve, and Southwest Connecticut's is part of Connecticut's."""
    local = {zone: np.array(seasons) for zone, seasons in published.LOCAL_RESERVE_MW.items()}
    local["CT"] -= local["SWCT"]
    for zone, (summer_mw, winter_mw) in local.items():
        yield {"step": "Hold local reserve", "zone": zone, "mw": -summer_mw, "winter_mw": -winter_mw}
        yield {"step": "Release local reserve", "zone": zone, "mw": summer_mw, "winter_mw": winter_mw}
    held_mw = published.OPERATING_RESERVE_MW - np.sum(list(local.values()), axis=0)
    yield from _spread("Hold operating reserve", assumed.STUDY_AREA, *-held_mw)
    yield from _spread("Release operating reserve", assumed.STUDY_AREA, *(held_mw - published.MINIMUM_RESERVE_MW))
    for zone, share, figures in subarea_shares():
        yield {
            "step": "Emergency generation",
            "zone": zone,
            "mw": share * figures.emergency_generation_mw,
            "availability": figures.emergency_generation_availability,
        }


def _neighbours_steps() -> Iterator[Row]:
    for area, reserve in assumed.NEIGHBOUR_RESERVES.items():
        yield from _spread("Hold operating reserve", area, -reserve.held_mw)
        yield from _spread("Release shared reserve", area, reserve.shared_mw)
        yield from _spread("Release operating reserve", area, reserve.held_mw - reserve.shared_mw - reserve.minimum_mw)
    for zone in assumed.LOAD_SHARES["New York"]:
        yield {"step": "New York voltage reduction", "zone": zone, "load_fraction": assumed.NEW_YORK_VOLTAGE_REDUCTION}


def _spread(step: str, area: str, mw: float, winter_mw: float = np.nan) -> Iterator[Row]:
    for zone, share in assumed.LOAD_SHARES[area].items():
        yield {"step": step, "zone": zone, "mw": share * mw, "winter_mw": share * winter_mw}
