"""Each zone's hourly margin before forced outages: units, contracts and emergency steps, against load."""

import numpy as np
import pandas as pd

from tiebenefits.engine.kernels.arrays import Floats, Integers, Supply
from tiebenefits.engine.system.clock import Clock
from tiebenefits.engine.system.steps import emergency_steps
from tiebenefits.schemas.case import Case


def _into_zones(values: Floats, names: pd.Series, zones: pd.DataFrame) -> Floats:
    """Sum the last axis by zone, dropping what names no zone."""
    totals = np.zeros((*values.shape[:-1], len(zones) + 1))
    np.add.at(totals.T, pd.Index(zones["zone"]).get_indexer(pd.Index(names)), values.T)
    return np.ascontiguousarray(totals[..., :-1])


def _daily_peaks(area_load: dict[str, Floats], clock: Clock) -> Integers:
    """For each hour, the areas whose daily peak it is. Of equal hours, the first counts."""
    calendar = clock.calendar
    peaks = np.zeros(len(calendar.hour_day), np.int64)
    for area, load in enumerate(area_load.values()):
        highest = np.flatnonzero(load >= np.maximum.reduceat(load, calendar.day_start[:-1])[calendar.hour_day] - 1e-9)
        peaks[highest[np.searchsorted(highest, calendar.day_start[:-1])]] |= 1 << area
    return peaks


def build_supply(
    case: Case,
    clock: Clock,
    zones: pd.DataFrame,
    *,
    available_mw: Floats,
    load_mw: Floats,
    area_load: dict[str, Floats],
    multiplier: Floats,
    quantum_mw: float,
    steps_called: int | None,
) -> Supply:
    """`multiplier` is by (level, month, zone). `steps_called` keeps only so many of each area's steps."""
    contracts = case["contracts"].sort_values("contract")
    sold = clock.seasonal(contracts["mw"], contracts["winter_mw"])
    firm = _into_zones(sold, contracts["to_zone"], zones) - _into_zones(sold, contracts["from_zone"], zones)

    steps = emergency_steps(case)
    shared, availability = steps["shared"].to_numpy(bool), steps["availability"].to_numpy()
    called = np.ones(len(steps), bool) if steps_called is None else steps["turn"].to_numpy() <= steps_called

    def split(amount: Floats) -> list[Floats]:
        """What always counts, the shared steps in that, and what is called only for the area's own shortfall."""
        amount = np.where(called | (amount < 0), amount * availability, 0.0)
        always = np.where(shared | (amount < 0), amount, 0.0)
        return [_into_zones(part, steps["zone"], zones) for part in (always, np.maximum(always, 0), amount - always)]

    always_mw, steps_mw, relief_mw = split(clock.seasonal(steps["mw"], steps["winter_mw"]))
    always_share, steps_share, relief_share = split(steps["load_fraction"].to_numpy())
    month = clock.calendar.day_month[clock.calendar.hour_day]
    return Supply(
        base_mw=np.ascontiguousarray(available_mw + (firm + always_mw)[month]),
        load_mw=load_mw,
        load_factor=np.ascontiguousarray(multiplier * (1 - always_share)),
        relief_mw=relief_mw,
        relief_factor=np.ascontiguousarray(multiplier * relief_share),
        steps_mw=steps_mw,
        steps_factor=np.ascontiguousarray(multiplier * steps_share),
        peak_areas=_daily_peaks(area_load, clock),
        quantum_mw=quantum_mw,
    )
