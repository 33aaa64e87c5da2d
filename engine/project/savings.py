"""Adjusted LBMP savings and Net Zonal Savings: sections 15.4.b(iv) to (vi) of Attachment Y. Amounts are dollars."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from tiebenefits.schemas.case import Case
from tiebenefits.schemas.project.tables import SCENARIOS
from tiebenefits.schemas.project.timeline import (
    Hours,
    contract_hours,
    market_zones,
    midnight,
    planning_years,
    project_settings,
)

# Sums of large payments leave dust, which must not make a zone the only beneficiary of a project that does nothing.
_LEAST_BENEFIT = 0.005


def discount_factors(case: Case, years: pd.Series) -> pd.Series:
    """What a dollar of each year is worth in the year of commercial operation."""
    return (1.0 + (project_settings(case).discount_rate or 0.0)) ** (planning_years(case).start - years)


def adjusted_savings(case: Case) -> dict[str, pd.DataFrame]:
    """Each zone's load that is exposed to the LBMP, times the fall in its load-weighted price."""
    hours, zones, load = Hours.of(case), market_zones(case), case["market_load"]
    savings = pd.DataFrame(index=pd.MultiIndex.from_product([hours.years, zones], names=["year", "zone"]))
    savings["load_mwh"] = np.column_stack([hours.by_year(load[zone]) for zone in zones]).ravel()
    for scenario in SCENARIOS:
        prices = case[f"lbmp_{scenario}"]
        paid = [hours.by_year(load[zone].to_numpy() * prices[zone].to_numpy()) for zone in zones]
        savings[f"payment_{scenario}"] = np.column_stack(paid).ravel()
        savings[f"lbmp_{scenario}"] = savings[f"payment_{scenario}"] / savings["load_mwh"]
    savings["unadjusted_savings"] = savings["payment_without"] - savings["payment_with"]

    blocks = contract_energy(case, hours)
    for kind, column in (("contract", "contracted_mwh"), ("own-generation", "own_generation_mwh")):
        hedged = blocks[blocks["kind"] == kind].groupby(["year", "zone"])["hedged_mwh"].sum()
        savings[column] = hedged.reindex(savings.index, fill_value=0.0)
    exposed = savings["load_mwh"] - savings["contracted_mwh"] - savings["own_generation_mwh"]
    savings["exposed_mwh"] = exposed.clip(lower=0)
    # A zone with no load has no load-weighted price.
    fall = (savings["lbmp_without"] - savings["lbmp_with"]).fillna(0.0)
    savings["energy_savings"] = savings["exposed_mwh"] * fall
    return {"energy_savings": savings.reset_index(), "contract_energy": blocks}


def contract_energy(case: Case, hours: Hours) -> pd.DataFrame:
    """Each block's energy in the years of its term, and the part of it that does not follow the LBMP."""
    contracts = case["bilateral_contracts"]
    energy, applies = np.zeros((2, len(hours.years), len(contracts)))
    for position, (row, in_force) in enumerate(
        zip(contracts.itertuples(), contract_hours(contracts, hours), strict=True)
    ):
        applies[:, position] = hours.by_year(in_force)
        if pd.notna(row.energy_mwh):
            spread_over = [_hours_stated(row, year, case.settings.timezone) for year in hours.years]
            energy[:, position] = row.energy_mwh * applies[:, position] / np.maximum(spread_over, 1)
        else:
            energy[:, position] = hours.by_year(_hourly_energy(case, row) * in_force)
    blocks = pd.DataFrame({"year": hours.years}).merge(contracts[["contract", "zone", "kind", "indexed"]], how="cross")
    blocks["energy_mwh"] = energy.ravel()
    blocks["hedged_mwh"] = blocks["energy_mwh"] * (1 - blocks["indexed"])
    return blocks[applies.ravel() > 0].reset_index(drop=True)


def _hours_stated(row: Any, year: int, timezone: str) -> float:
    """The hours that `energy_mwh` is for: a full year, or as much of a named year as the term covers."""
    start, stop = pd.Timestamp(year, 1, 1), pd.Timestamp(year + 1, 1, 1)
    if pd.notna(row.year):
        start = max(start, row.start) if pd.notna(row.start) else start
        stop = min(stop, row.end + pd.Timedelta(days=1)) if pd.notna(row.end) else stop
    return (midnight(stop, timezone) - midnight(start, timezone)) / pd.Timedelta(hours=1)


def _hourly_energy(case: Case, row: Any) -> np.ndarray | float:
    if not row.generator:
        return row.mw
    # The formula has one quantity for both scenarios, and a hedge is something that exists before the project does.
    output = case["generation_without"][row.generator].to_numpy().clip(min=0)
    return output * row.share if pd.notna(row.share) else np.minimum(output, row.mw)


def net_savings(case: Case, tables: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Benefits by year and as present values, from the tables of adjusted savings, of the ten steps, or of both."""
    keys = ["year", "zone"]
    streams = {}
    if "energy_savings" in tables:
        streams["energy_savings"] = tables["energy_savings"].set_index(keys)["energy_savings"]
    if "step_10_zone_impacts" in tables:
        impact = tables["step_10_zone_impacts"].set_index(keys)["tcc_revenue_impact"]
        held = tables["step_02_holder_payments"]
        credited = held[held["kind"] == "project"].groupby(keys)["payment"].sum()
        streams["tcc_revenue_impact"] = impact
        streams["project_tcc_revenue"] = credited.reindex(impact.index, fill_value=0.0)
    yearly = pd.DataFrame(streams)
    complete = len(streams) == 3
    if complete:
        # The tariff subtracts a reduction in TCC revenue. The impact here is signed, so it is added.
        yearly["net_benefit"] = yearly.sum(axis=1)
    amounts = list(yearly.columns)
    yearly = yearly.reset_index()
    yearly["discount_factor"] = discount_factors(case, yearly["year"])
    zones = yearly[amounts].mul(yearly["discount_factor"], axis=0).groupby(yearly["zone"], sort=False).sum()
    if complete:
        zones["net_zonal_savings"] = zones["net_benefit"].where(zones["net_benefit"] >= _LEAST_BENEFIT, 0.0)
        zones["share"] = zones["net_zonal_savings"] / (zones["net_zonal_savings"].sum() or 1.0)
    return {"zone_benefits": zones.reset_index(), "zone_benefits_by_year": yearly}


def project_tcc_revenue(case: Case, held: pd.DataFrame) -> float:
    """The present value of the project's own Incremental TCCs, whoever gets it."""
    own = held[held["kind"] == "project"]
    return float((own["payment"] * discount_factors(case, own["year"])).sum())
