"""The study area by itself, as the requirement sees it: summer ratings, and firm MW in place of its neighbours.

The result is a case that holds nothing else, so it also serves as a cache key. Its units, storage and contracts each
have a `group` and the `counted_mw` that they add to the resources.
"""

import numpy as np
import pandas as pd

from tiebenefits.engine.requirements.benefits import ELSEWHERE, TieBenefits, counted_imports, landing_shares
from tiebenefits.engine.system.levels import load_levels
from tiebenefits.engine.system.steps import emergency_steps
from tiebenefits.schemas.case import Case
from tiebenefits.schemas.settings import Calibration, Settings, Simulation

AREA = "study area"
AREA_LOAD = "(the whole area)"  # a column of the load table that merging zones leaves alone
GENERATION, INTERMITTENT, DEMAND, STORAGE = "Generation", "Intermittent resources", "Demand resources", "Storage"
IMPORTS, SALES, PROXIES, TIE_BENEFITS = "Imports", "Sales", "Proxy units", "Tie benefits"


def study_area_alone(case: Case, benefits: TieBenefits) -> Case:
    area = case.settings.study_area
    zones = sorted(case["zones"]["zone"][case["zones"]["area"] == area])
    units, storage, steps = (
        table[table["zone"].isin(zones)] for table in (case["units"], case["storage"], emergency_steps(case))
    )
    profiles = sorted({*units["rating_profile"], *units["outage_profile"], *storage["inflow_profile"]} - {""})
    load, maintenance, states, proxy = (case[name] for name in ("load", "maintenance", "unit_states", "proxy_units"))
    return Case(_settings(case), {}).with_tables(
        zones=pd.DataFrame({"zone": [*zones, ELSEWHERE], "area": AREA}),
        load=load[["timestamp", "weather_year", *zones]].assign(**{ELSEWHERE: 0.0, AREA_LOAD: load[zones].sum(axis=1)}),
        profiles=case["profiles"][["timestamp", *profiles]] if profiles else pd.DataFrame(),
        weather_years=case["weather_years"].sort_values("weather_year"),
        load_levels=_levels(case),
        units=_rated(case, units.sort_values("unit")),
        unit_states=states[states["unit"].isin(units["unit"])].sort_values(["unit", "outage_mw"]),
        maintenance=maintenance[maintenance["unit"].isin(units["unit"])].sort_values(["unit", "start", "end"]),
        storage=_grouped(storage.sort_values("unit"), STORAGE).assign(counted_mw=lambda rows: rows["power_mw"]),
        emergency_steps=steps.drop(columns=["area", "turn", "order"]),
        contracts=_firm_supply(case, benefits, zones),
        proxy_units=proxy[proxy["area"] == area].assign(area=AREA),
    )


def _settings(case: Case) -> Settings:
    simulation = case.settings.simulation.model_dump(include={"years", "seed", "lole", "summer_months"})
    return Settings(
        study_area=AREA,
        timezone=case.settings.timezone,
        simulation=Simulation(**simulation),
        calibration=Calibration(target_lole=case.settings.calibration.target_lole),
    )


def _levels(case: Case) -> pd.DataFrame:
    areas = sorted(set(case["zones"]["area"]))
    probability, multiplier = load_levels(case, areas)
    own = multiplier[:, :, areas.index(case.settings.study_area)]
    if (own == 1).all():
        return pd.DataFrame()
    level, month = np.indices(own.shape).reshape(2, -1)
    names = [f"{number:02}" for number in level]
    return pd.DataFrame(
        {"level": names, "probability": probability[level], "area": AREA, "multiplier": own.ravel(), "month": month + 1}
    )


def _grouped(table: pd.DataFrame, otherwise: str) -> pd.DataFrame:
    is_demand = table["category"].str.contains("demand", case=False)
    return table.assign(group=pd.Series(otherwise, table.index).mask(is_demand, DEMAND))


def _rated(case: Case, units: pd.DataFrame) -> pd.DataFrame:
    follows_profile = units["rating_profile"] != ""
    varies = units["intermittent"] | follows_profile
    output = units["rating_profile"].map(_median_output(case, set(units["rating_profile"]) - {""})).astype(float)
    units = _grouped(units, GENERATION)
    return units.assign(
        winter_mw=units["winter_mw"].where(units["intermittent"]),
        group=units["group"].mask(varies & (units["group"] == GENERATION), INTERMITTENT),
        counted_mw=units["capacity_mw"] * output.fillna(1.0),
    )


def _median_output(case: Case, profiles: set[str]) -> dict[str, float]:
    """In the summer reliability hours, or in all hours if the load has none of those."""
    if not profiles:
        return {}
    table, settings = case["profiles"], case.settings
    local = table["timestamp"].dt.tz_convert(settings.timezone).dt
    counted = local.month.isin(settings.simulation.summer_months)
    counted &= (local.hour + 1).isin(settings.requirements.reliability_hours)
    return {name: float((table[name][counted] if counted.any() else table[name]).median()) for name in profiles}


def _firm_supply(case: Case, benefits: TieBenefits, zones: list[str]) -> pd.DataFrame:
    """Contracts inside the area are left out: they change no zone's load or resources."""
    contracts, imports = case["contracts"].sort_values("contract"), counted_imports(case)
    sold, bought = contracts["from_zone"].isin(zones), contracts["to_zone"].isin(zones)
    amounts = [
        (TIE_BENEFITS, benefits.by_zone(case).iloc[0]),
        (IMPORTS, imports @ landing_shares(case).loc[imports.index]),
        (IMPORTS, contracts[bought & ~sold].groupby("to_zone")["mw"].sum()),
        (SALES, -contracts[sold & ~bought].groupby("from_zone")["mw"].sum()),
    ]
    rows = [(group, zone, float(mw)) for group, by_zone in amounts for zone, mw in by_zone.items() if mw]
    return summed_contracts(pd.DataFrame(rows, columns=["group", "to_zone", "mw"]))


def summed_contracts(table: pd.DataFrame) -> pd.DataFrame:
    """One row for each group and zone. A sale is a negative delivery."""
    summed = table.groupby(["group", "to_zone"])["mw"].sum().astype(float).round(9).reset_index()
    return summed.assign(contract=[f"{number:04}" for number in range(len(summed))])
