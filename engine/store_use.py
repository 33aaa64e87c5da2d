"""Each store's use, and when energy and not power is what limits an area, with all ties in."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tiebenefits.engine.kernels.arrays import SHARED, Floats
from tiebenefits.engine.kernels.store_use import EMPTY_HOURS, OTHER_AREAS_MWH, OWN_AREA_MWH
from tiebenefits.engine.pool import Pool
from tiebenefits.engine.reliability import Tally, standard_error, tally_afresh
from tiebenefits.engine.sample_size import rows_a_year
from tiebenefits.engine.system.model import System
from tiebenefits.engine.system.stores import store_table
from tiebenefits.schemas.case import Case

_MEASURES = {"own_area_mwh": OWN_AREA_MWH, "other_areas_mwh": OTHER_AREAS_MWH, "empty_hours": EMPTY_HOURS}
_RESERVOIR_ROWS = 500_000  # A reservoir that runs in every hour delivers much the same in each year.
_RESERVOIR_YEARS = (5, 2000)
_SEASONAL_HOURS = 168  # A store that lasts this long carries energy from one season to the next.


def store_tables(case: Case, system: System, pool: Pool, adjustment: Floats, tally: Tally) -> dict[str, pd.DataFrame]:
    tables = {}
    if len(case["storage"]):
        tables["store_use"] = _store_use(case, system, pool, adjustment, tally)
    if system.has_shared_stores:
        tables["energy_limits"] = _energy_limits(system, tally)
    return tables


def _figures(system: System, tally: Tally) -> pd.DataFrame:
    error = standard_error(tally.store_sums, tally.store_squares, tally.years)
    columns: dict[str, Floats] = {}
    for name, measure in _MEASURES.items():
        columns |= {name: np.maximum(tally.store_sums[measure], 0) / tally.years, f"{name}_se": error[measure]}
    return pd.DataFrame(columns, index=list(system.store_names)).round(6).assign(energy_years=tally.years)


def _store_use(case: Case, system: System, pool: Pool, adjustment: Floats, tally: Tally) -> pd.DataFrame:
    figures, stores, seed = _figures(system, tally), system.stores, case.settings.simulation.seed
    if stores.reservoir.any():
        # The sample leaves out the ordinary hours of ample reservoirs, so some years are followed again in full.
        followed = replace(system, stores=stores._replace(reservoir=np.zeros_like(stores.reservoir)))
        rows = rows_a_year(pool, followed, adjustment, seed, ties_in=True)
        years = min(int(np.clip(_RESERVOIR_ROWS / max(rows, 1), *_RESERVOIR_YEARS)), tally.years)
        energy = _figures(system, tally_afresh(pool, followed, adjustment, seed, years))
        columns = [name for name in energy if not name.startswith("empty_hours")]
        figures.loc[stores.reservoir, columns] = energy.loc[stores.reservoir, columns]
    table = store_table(case).merge(case["zones"][["zone", "area"]], on="zone")
    figures = figures.reindex(table["unit"], fill_value=0).reset_index(drop=True)
    figures["energy_years"] = figures["energy_years"].where(~table["void"], tally.years)
    return pd.concat([table[["unit", "zone", "area", "shared", "power_mw", "energy_mwh"]], figures], axis=1)


def _energy_limits(system: System, tally: Tally) -> pd.DataFrame:
    """For each area with shared stores, the months in which it or the study area was ever short."""
    has_stores = np.isin(range(len(system.areas)), system.zone_area[system.stores.zone[system.stores.area == SHARED]])
    by_area = tally.energy_limits / tally.years
    area, is_study, weather, month = cells = np.nonzero((by_area[..., 0] > 0) & has_stores[:, None, None, None])
    areas, weather_years = np.array(system.areas), np.array(system.weather_years)
    short_area = areas[np.where(is_study, system.study, area)]
    names = {"area": areas[area], "short_area": short_area, "weather_year": weather_years[weather]}
    measures = ("shortfall_hours", "energy_limited_hours", "energy_limited_mwh")
    table = pd.DataFrame(names, dtype="str").assign(month=month + 1)
    return table.assign(**dict(zip(measures, by_area[cells].T.round(9), strict=True)))


def _seasonal_stores(case: Case) -> pd.DataFrame:
    table = store_table(case).merge(case["zones"][["zone", "area"]], on="zone")
    return table[table["shared"] & ~table["void"] & (table["energy_mwh"] >= _SEASONAL_HOURS * table["power_mw"])]


def removal_warnings(case: Case, system: System, adjustment: Floats, tables: dict[str, pd.DataFrame]) -> list[str]:
    """Firm MW that calibration removes are a load in every hour, which a reservoir must supply."""
    if "energy_limits" not in tables:
        return []
    limits, removed = tables["energy_limits"], dict(zip(system.areas, -system.by_area(adjustment), strict=True))
    limited = set(limits["area"][limits["energy_limited_hours"] > 0]) & set(_seasonal_stores(case)["area"])
    return [
        f"Calibration removes {removed[area]:,.0f} MW from {area} in every hour, which uses up its stored energy, and "
        "that energy then limits its supply. Removing capacity alone would leave it more to give"
        + ("." if area == case.settings.study_area else '; calibration.conditions = "as-is" leaves it as it is.')
        for area in sorted(limited)
        if removed[area] > 0
    ]


def season_warnings(case: Case) -> list[str]:
    table = _seasonal_stores(case)
    year_hours = case["load"].groupby("weather_year").size().max()
    may_run_low = table["energy_mwh"] * table["initial_fraction"] < year_hours * table["power_mw"]
    power_mw = table["power_mw"][may_run_low & (table["refill"] == "never")].sum()
    if not power_mw:
        return []
    return [
        f"The summer and winter studies draw on no store outside their own season. So {power_mw:,.0f} MW of shared "
        "reservoirs may hold more there than in the annual study, and the seasonal values may be too high."
    ]
