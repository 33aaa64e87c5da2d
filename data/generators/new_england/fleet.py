"""Synthetic units that add up to New England's published totals, and assumed fleets for its neighbours."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from tiebenefits.data.generators.new_england import assumed, published

_FITTING_ROUNDS = 200
_COLUMNS = ["unit", "zone", "capacity_mw", "winter_mw", "eford", "mttr_hours", "maintenance_weeks", "category"]


def units() -> pd.DataFrame:
    table = pd.DataFrame([*_generators(), *_other_resources()], columns=_COLUMNS)
    return table.round({"capacity_mw": 1, "winter_mw": 1, "eford": 3}).assign(
        intermittent=table["category"] == "intermittent"
    )


def proxy_units() -> pd.DataFrame:
    return pd.DataFrame([{"area": "New York", "capacity_mw": published.NEW_YORK_PROXY_MW, "eford": 0}])


def subarea_shares() -> Iterator[tuple[str, float, published.LoadZone]]:
    """Each New England subarea, its share of its load zone's load, and that load zone's published figures."""
    shares = assumed.LOAD_SHARES[assumed.STUDY_AREA]
    for load_zone, subareas in assumed.SUBAREAS.items():
        for zone in subareas:
            yield zone, shares[zone] / sum(shares[other] for other in subareas), published.LOAD_ZONES[load_zone]


def _class_capacity_mw() -> pd.DataFrame:
    """Zone by class. New England's part is fitted to both published margins, by scaling to each in turn."""
    capacity = pd.DataFrame.from_dict(assumed.CAPACITY_MW, orient="index", columns=list(assumed.UNIT_DESIGNS))
    capacity = capacity.astype(float)
    zones = [zone for subareas in assumed.SUBAREAS.values() for zone in subareas]
    load_zone = np.repeat(range(len(assumed.SUBAREAS)), [len(subareas) for subareas in assumed.SUBAREAS.values()])
    load_zone_mw = np.array([published.LOAD_ZONES[name].generation_mw for name in assumed.SUBAREAS])
    class_mw = np.array([published.UNIT_CLASSES[name].summer_mw for name in capacity])
    fitted = capacity.loc[zones].to_numpy(copy=True)
    for _ in range(_FITTING_ROUNDS):
        fitted *= (load_zone_mw / np.bincount(load_zone, fitted.sum(axis=1)))[load_zone, np.newaxis]
        fitted *= class_mw / fitted.sum(axis=0)
    capacity.loc[zones] = fitted
    return capacity


def _generators() -> Iterator[tuple[Any, ...]]:
    random = np.random.RandomState(assumed.SEED)  # the one NumPy generator whose stream never changes
    capacity = _class_capacity_mw()
    for area, zones in assumed.LOAD_SHARES.items():
        for zone in zones:
            for category, design in assumed.UNIT_DESIGNS.items():
                # No area's reactors are smaller for being in a small system.
                ratio = 1.0 if category == "nuclear" else assumed.UNIT_SIZE_RATIO[area]
                total_mw = capacity.at[zone, category]
                weights = random.uniform(0.7, 1.3, math.ceil(total_mw / (design.size_mw * ratio)))
                _, eford, weeks = published.UNIT_CLASSES[category]
                for number, mw in enumerate(total_mw * weights / weights.sum(), start=1):
                    name = f"Synthetic {zone} {category} {number}"
                    yield name, zone, mw, mw * design.winter_ratio, eford, design.mttr_hours, weeks, category


def _other_resources() -> Iterator[tuple[Any, ...]]:
    """Intermittent and passive resources are always available at their ratings. Demand response can fail."""
    for zone, share, figures in subarea_shares():
        ratings = {
            "intermittent": (figures.intermittent_mw, figures.winter_intermittent_mw),
            "passive demand": (figures.passive_mw, figures.passive_mw),
        }
        for category, (summer_mw, winter_mw) in ratings.items():
            yield f"Synthetic {zone} {category}", zone, share * summer_mw, share * winter_mw, 0, None, 0, category
        count = math.ceil(share * figures.demand_response_mw / assumed.LARGEST_DEMAND_RESPONSE_MW)
        mw, eford = share * figures.demand_response_mw / count, 1 - figures.demand_response_availability
        for number in range(1, count + 1):
            yield f"Synthetic {zone} demand response {number}", zone, mw, mw, eford, None, 0, "demand response"
