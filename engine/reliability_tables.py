"""A tally as the tables and summary that a planner reads."""

from typing import Any

import numpy as np
import pandas as pd

from tiebenefits.engine.emergency import steps_needed
from tiebenefits.engine.kernels.arrays import Floats
from tiebenefits.engine.pool import Pool
from tiebenefits.engine.reliability import DETAILED_YEARS, MEASURES, Tally
from tiebenefits.engine.system.build import maintenance_schedule
from tiebenefits.engine.system.model import System
from tiebenefits.schemas.case import Case

_TAIL_PERCENTILES = (90.0, 95.0, 99.0, 99.9)
_FEW_LOSSES = 0.1  # a relative standard error


def reliability_tables(system: System, tally: Tally) -> dict[str, pd.DataFrame]:
    areas, indices = len(system.areas), _indices(system, tally)
    zone_names = {"zone": system.zones, "area": np.array(system.areas)[system.zone_area]}
    return {
        "reliability": pd.concat([pd.DataFrame({"area": system.areas}), indices[:areas]], axis=1),
        "reliability_zones": pd.concat([pd.DataFrame(zone_names), indices[areas:].reset_index(drop=True)], axis=1),
        "risk_by_hour": _risk_by_hour(system, tally),
        "shortfall_events": _events(system, tally),
        "unserved_tail": _tail(system, tally),
    }


def system_tables(case: Case, pool: Pool, adjustment: Floats) -> dict[str, pd.DataFrame]:
    """The maintenance schedule and the days on which each emergency step is needed, where the case has them."""
    tables = {"maintenance_schedule": maintenance_schedule(case), "steps_needed": steps_needed(case, pool, adjustment)}
    return {name: table for name, table in tables.items() if len(table)}


def reliability_summary(reliability: pd.DataFrame) -> dict[str, dict[str, Any]]:
    figures = reliability.set_index("area")[["lole", "lolh", "eue_mwh", "lole_se", "lolh_se", "eue_mwh_se"]]
    return {str(area): row.to_dict() for area, row in figures.astype(object).where(figures.notna(), None).iterrows()}


def imprecise_areas(reliability: pd.DataFrame, years: int) -> list[str]:
    """Warnings for the areas whose LOLE rests on too few losses."""
    if years < 2:
        return ["One year is imprecise, and gives no standard error. Simulate more."]
    return [
        f"No loss of load was seen in {area} in {years:,} years. Its risk may be small rather than zero."
        if lole == 0
        else f"The LOLE of {area} is imprecise: its standard error is {error / lole:.0%} of it. Simulate more years."
        for area, lole, error in reliability[["area", "lole", "lole_se"]].itertuples(index=False)
        if lole == 0 or error > _FEW_LOSSES * lole
    ]


def _indices(system: System, tally: Tally) -> pd.DataFrame:
    columns: dict[str, Floats] = {}
    for name, measure in zip(("lole", *MEASURES), (int(system.peak_only), 0, 1, 2, 3), strict=True):
        columns |= {name: tally.mean[measure], f"{name}_se": tally.standard_error[measure]}
    calendar, supply = system.calendar, system.supply
    daily_mwh = np.add.reduceat(supply.load_mw, calendar.day_start[:-1])
    energy = (system.weight.sum(axis=1)[calendar.day_weather] * calendar.day_counted) @ daily_mwh
    energy = np.r_[system.by_area(energy), energy]
    return pd.DataFrame(columns).assign(eue_ppm=1e6 * columns["eue_mwh"] / np.where(energy > 0, energy, np.nan))


def _risk_by_hour(system: System, tally: Tally) -> pd.DataFrame:
    area, cell = np.nonzero(tally.by_hour[0])
    lolh, eue_mwh = tally.by_hour[:, area, cell] / tally.years
    names = pd.Series(np.array(system.areas)[area], dtype="str")
    return pd.DataFrame({"area": names, "month": cell // 24 + 1, "hour": cell % 24, "lolh": lolh, "eue_mwh": eue_mwh})


def _quantiles(values: Floats, weights: Floats, shares: list[float]) -> Floats:
    return np.quantile(values, shares, weights=weights, method="inverted_cdf")


def _events(system: System, tally: Tally) -> pd.DataFrame:
    """An event is a run of consecutive short hours, which may cross midnight."""
    rows = []
    for number, area in enumerate(system.areas):
        weight, *sizes = tally.events[tally.events[:, 0] == number, 1:].T
        for measure, size in zip(("hours", "depth_mw", "energy_mwh"), sizes, strict=True):
            if weight.sum() > 0:
                yearly, mean = weight.sum() / min(tally.years, DETAILED_YEARS), np.average(size, weights=weight)
                rows.append([area, measure, yearly, mean, *_quantiles(size, weight, [0.5, 0.9, 0.99]), size.max()])
    figures = ["events_per_year", "mean", "p50", "p90", "p99", "largest"]
    table = pd.DataFrame(rows, columns=["area", "measure", *figures])
    return table.astype({"area": "str", "measure": "str"} | dict.fromkeys(figures, float))


def _tail(system: System, tally: Tally) -> pd.DataFrame:
    """Percentiles of a year's unserved energy, and its mean over the worst years beyond each."""
    rows = []
    for number, area in enumerate(system.areas):
        weight, energy = tally.annual[tally.annual[:, 0] == number, 1:].T
        weight = weight / min(tally.years, DETAILED_YEARS)
        weight, energy = np.r_[weight, max(1 - weight.sum(), 0)], np.r_[energy, 0]
        for percentile in _TAIL_PERCENTILES:
            (level,) = _quantiles(energy, weight, [percentile / 100])
            rows.append(
                [area, percentile, level, level + weight @ np.maximum(energy - level, 0) / (1 - percentile / 100)]
            )
    return pd.DataFrame(rows, columns=["area", "percentile", "eue_mwh", "mean_beyond_mwh"])
