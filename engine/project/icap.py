"""The two ICAP cost metrics of section 11.3.e(vi)(B) of Attachment Y. Prices are in $/MW-year."""

import numpy as np
import pandas as pd

from tiebenefits.engine.project.savings import discount_factors
from tiebenefits.schemas.case import Case
from tiebenefits.schemas.project.tables import REST_OF_STATE
from tiebenefits.schemas.project.timeline import first_year_at_target, planning_years, project_settings

SPOT_MARKET_SHARE = 0.5


def icap_metrics(case: Case, impacts: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Both metrics by year and as present values. `impacts` has each zone's megawatt impact, as `zone` and `mw`."""
    locality_of = case["localities"].set_index("zone")["locality"]
    impact_mw = impacts["mw"].groupby(impacts["zone"].map(locality_of).fillna(REST_OF_STATE)).sum()
    area = case.settings.study_area
    names = [region for region in case["demand_curves"]["region"] if region != area]
    localities = {name: forecast_prices(case, name, impact_mw.get(name, 0.0)) for name in names}
    # Rest of State is priced on the whole area's curve, which sees the whole impact.
    rest = forecast_prices(case, area, impact_mw.sum())
    rest["own_capacity_mw"] = rest["capacity_mw"] - sum(prices["capacity_mw"] for prices in localities.values())

    regions = [
        _metrics(case, name, prices, impact_mw.get(name, 0.0), floor=rest["curve_price_with"])
        for name, prices in {REST_OF_STATE: rest, **localities}.items()
    ]
    yearly = pd.concat(regions, ignore_index=True)
    totals = yearly.groupby("region", sort=False).agg(
        impact_mw=("impact_mw", "first"), variant_1=("variant_1_pv", "sum"), variant_2=("variant_2_pv", "sum")
    )
    return {"icap_metrics": totals.reset_index(), "icap_by_year": yearly}


def forecast_prices(case: Case, region: str, impact_mw: float) -> pd.DataFrame:
    """A region's demand curve in each planning year, and where it clears without and with the project."""
    settings, years = project_settings(case), planning_years(case)
    curve = case["demand_curves"].set_index("region").loc[region]
    forecast = case["capacity_forecast"]
    forecast = forecast[forecast["region"] == region].astype({"year": int}).set_index("year")

    prices = pd.DataFrame({"year": years, "capacity_mw": forecast.loc[years, "capacity_mw"].to_numpy()})
    at_target = forecast.loc[first_year_at_target(case, "without")]
    prices["requirement_mw"] = at_target["capacity_mw"]
    if settings.proxy_requirement == "margin":
        prices["requirement_mw"] *= forecast.loc[years, "peak_mw"].to_numpy() / at_target["peak_mw"]
    prices["excess_mw"] = prices["capacity_mw"] - prices["requirement_mw"]

    escalation = (1.0 + (settings.escalation_rate or 0.0)) ** (prices["year"] - (settings.net_cone_year or years.start))
    prices["net_cone"] = curve["net_cone"] * escalation
    zero_excess_mw = (curve["zero_point"] - 1) * prices["requirement_mw"]
    prices["slope"] = curve["slope"] * escalation if pd.notna(curve["slope"]) else prices["net_cone"] / zero_excess_mw
    prices["zero_excess_mw"] = np.fmin(zero_excess_mw, prices["net_cone"] / prices["slope"])
    prices["price_without"] = _price(prices, prices["excess_mw"])
    prices["curve_price_with"] = _price(prices, prices["excess_mw"] + impact_mw)
    return prices.assign(own_capacity_mw=prices["capacity_mw"])


def _price(curve: pd.DataFrame, excess_mw: pd.Series) -> pd.Series:
    """The tariff only ever reduces Net CONE, so a deficit does not raise the price above it."""
    price = curve["net_cone"] - curve["slope"] * excess_mw.clip(lower=0)
    return price.mask(excess_mw >= curve["zero_excess_mw"], 0.0)


def variant_2_last_year(case: Case) -> int:
    last = planning_years(case)[-1]
    return min(first_year_at_target(case, "with") or last, last)


def _metrics(case: Case, region: str, prices: pd.DataFrame, impact_mw: float, floor: pd.Series) -> pd.DataFrame:
    table = prices.drop(columns="own_capacity_mw")
    table.insert(0, "region", region)
    table["price_with"] = np.maximum(prices["curve_price_with"], floor)
    table["impact_mw"] = float(impact_mw)
    table["spot_mw"] = SPOT_MARKET_SHARE * prices["own_capacity_mw"]
    table["variant_1"] = table["price_without"] * impact_mw
    fall = table["price_without"] - table["price_with"]
    table["variant_2"] = (fall * table["spot_mw"]).where(table["year"] <= variant_2_last_year(case), 0.0)
    table["discount_factor"] = discount_factors(case, table["year"])
    for variant in ("variant_1", "variant_2"):
        table[f"{variant}_pv"] = table[variant] * table["discount_factor"]
    return table
