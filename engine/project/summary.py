"""The `project` part of `summary.json`, and doubts about the figures in it."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from tiebenefits.engine.project.icap import variant_2_last_year
from tiebenefits.engine.project.savings import project_tcc_revenue
from tiebenefits.schemas.case import Case
from tiebenefits.schemas.checks.findings import listed
from tiebenefits.schemas.project.parts import skipped_parts
from tiebenefits.schemas.project.timeline import first_year_at_target, planning_years, project_settings

Tables = Mapping[str, pd.DataFrame]
ZONE_FIGURES = [
    "energy_savings",
    "tcc_revenue_impact",
    "project_tcc_revenue",
    "net_benefit",
    "net_zonal_savings",
    "share",
]
_LOOSE = 0.1  # a standard error above this share of the megawatt impact


def project_summary(case: Case, tables: Tables, impact: Mapping[str, Any]) -> dict[str, Any]:
    """`impact` is the simulation's summary, if there was one. A figure whose part did not run is None."""
    dated = "zone_benefits" in tables or "icap_metrics" in tables
    summary: dict[str, Any] = {
        "name": project_settings(case).name,
        "first_year": planning_years(case).start if dated else None,
        "not_run": {part: skipped.reason for part, skipped in skipped_parts(case).items()},
        "zones": {},
        **dict.fromkeys(("net_zonal_savings", "project_tcc_revenue", "megawatt_impact", "icap")),
    }
    if "zone_benefits" in tables:
        zones = tables["zone_benefits"]
        summary["zones"] = _by_name(zones, "zone", ZONE_FIGURES)
        if "net_zonal_savings" in zones:
            summary["net_zonal_savings"] = float(zones["net_zonal_savings"].sum())
    if "step_02_holder_payments" in tables:
        summary["project_tcc_revenue"] = project_tcc_revenue(case, tables["step_02_holder_payments"])
    if "megawatt_impact" in tables:
        zones = tables["megawatt_impact"]
        summary["megawatt_impact"] = {
            "simulated": bool(impact),
            "total_mw": float(zones["mw"].sum()),
            "total_se_mw": None,
            **impact,
            "zones": _by_name(zones, "zone", ["mw", "se_mw"]),
        }
    if "icap_metrics" in tables:
        summary["icap"] = {
            "requirement_year": first_year_at_target(case, "without"),
            "variant_1_last_year": planning_years(case)[-1],
            "variant_2_last_year": variant_2_last_year(case),
            "regions": _by_name(tables["icap_metrics"], "region", ["impact_mw", "variant_1", "variant_2"]),
        }
    return summary


def _by_name(table: pd.DataFrame, key: str, columns: list[str]) -> dict[str, dict[str, float | None]]:
    rows = table.set_index(key).reindex(columns=columns).to_dict("index")
    return {name: {column: None if pd.isna(x) else x + 0.0 for column, x in row.items()} for name, row in rows.items()}


def result_warnings(case: Case, tables: Tables, impact: Mapping[str, Any]) -> list[str]:
    return [*_market_warnings(tables), *_impact_warnings(impact), *_icap_warnings(case, tables)]


def _market_warnings(tables: Tables) -> Iterator[str]:
    if "step_03_auction_revenue" in tables:
        auction, residual = tables["step_03_auction_revenue"], tables["step_05_residual_revenue"]
        if len(years := auction.loc[auction["congestion_rents"] < -1, "year"].unique()):
            yield (
                f"Congestion rents are negative in {listed(years)}. Check project.congestion: NYISO posts congestion "
                'with the sign that is "subtracted" from the LBMP.'
            )
        elif len(years := residual.loc[residual["residual_revenue"] < -1, "year"].unique()):
            yield f"The holdings in tccs are paid more than the congestion rents in {listed(years)}. Check their MW."
    if "energy_savings" in tables:
        savings = tables["energy_savings"]
        hedged = savings["contracted_mwh"] + savings["own_generation_mwh"]
        if len(zones := savings.loc[hedged > savings["load_mwh"] * (1 + 1e-9), "zone"].unique()):
            yield f"Contracts and own generation exceed the load of {listed(zones)} in some years. Those save nothing."


def _impact_warnings(impact: Mapping[str, Any]) -> Iterator[str]:
    if not impact:
        return
    if impact["lole_without"] == 0:
        yield (
            "No simulated year loses load without the project, so the megawatt impact is zero. The case is simulated "
            "as given, with no calibration: give it the horizon year's load and units, or try more years."
        )
    elif impact["lole_with"] > impact["lole_without"]:
        yield "LOLE is higher with the project than without it, so the megawatt impact is zero."
    elif impact["total_se_mw"] is None or impact["total_se_mw"] > _LOOSE * impact["total_mw"]:
        yield "The megawatt impact is imprecise. Four times as many years would halve its standard error."


def _icap_warnings(case: Case, tables: Tables) -> Iterator[str]:
    if "icap_by_year" not in tables:
        return
    yearly, first = tables["icap_by_year"], planning_years(case).start
    if len(regions := yearly.loc[yearly["variant_2"] < 0, "region"].unique()):
        yield (
            f"Variant 2 is negative for {listed(regions)} in some years: the Rest of State price with the project is "
            "above the Locality's own price without it."
        )
    if variant_2_last_year(case) < first:
        yield f"LOLE with the project reaches the target before {first}, so variant 2 has no years."
    before_target = yearly[yearly["year"] < first_year_at_target(case, "without")]
    if len(before_target) and (before_target["excess_mw"] <= 0).all():
        yield (
            "No year before LOLE reaches the target has excess capacity, so prices stay at Net CONE. If it is load "
            'growth that uses up the surplus, consider project.proxy_requirement = "margin".'
        )
