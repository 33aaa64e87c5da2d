"""The result tables of a project study. `PROJECT_RESULTS` maps each name to its schema. Money is in dollars."""

from pandera.pandas import Check, Column, DataFrameSchema

from tiebenefits.schemas.project.tables import SCENARIOS

_FINITE = Check.in_range(-1e30, 1e30)
_TEXT = Column(str)
_NUMBER = Column(float, _FINITE)
_AMOUNT = Column(float, Check.in_range(0, 1e30))
_BLANKABLE = Column(float, nullable=True)
_OPTIONAL = Column(float, _FINITE, required=False)


def _all(column: Column, names: str) -> dict[str, Column]:
    return dict.fromkeys(names.split(), column)


def _both(column: Column, names: str) -> dict[str, Column]:
    return {f"{name}_{scenario}": column for name in names.split() for scenario in SCENARIOS}


_YEAR = {"year": Column(int)}
_STEP = {"scenario": Column(str, Check.isin(SCENARIOS))} | _YEAR
_ZONE_YEAR = _YEAR | {"zone": _TEXT}
_HOLDING = _STEP | _all(_TEXT, "tcc kind owner injection withdrawal") | {"mw": _AMOUNT, "payment": _NUMBER}
_OFFSETS = (
    _YEAR
    | {"owner": _TEXT, "load_mwh": _AMOUNT}
    | _both(_NUMBER, "incremental grandfathered original_residual etcnl residual offset")
    | _all(_NUMBER, "impact impact_per_mwh")
)
_BENEFITS = _all(_OPTIONAL, "energy_savings tcc_revenue_impact project_tcc_revenue net_benefit")

_COLUMNS = {
    "step_01_congestion_rents": _STEP
    | {"location": _TEXT}
    | _all(_NUMBER, "withdrawn_mwh injected_mwh paid_by_withdrawals paid_to_injections congestion_rents"),
    "step_02_holder_payments": _HOLDING | {"zone": _TEXT},
    "step_03_auction_revenue": _STEP
    | _all(_NUMBER, "congestion_rents project_tccs incremental_tccs grandfathered_tccs rents_for_sale auction_revenue"),
    "step_04_allocated_payments": _HOLDING | {"rents": _NUMBER},
    "step_05_residual_revenue": _STEP | _all(_NUMBER, "auction_revenue allocated_payments residual_revenue"),
    "step_06_owner_shares": _STEP | {"owner": _TEXT, "residual_share": _AMOUNT, "payment": _NUMBER},
    "step_07_tsc_offsets": _OFFSETS,
    "step_08_ntac_offset": _OFFSETS,
    "step_09_direct_payments": _ZONE_YEAR | _both(_NUMBER, "grandfathered incremental") | {"impact": _NUMBER},
    "step_10_charges": _ZONE_YEAR | _all(_TEXT, "charge owner") | _all(_NUMBER, "load_mwh impact_per_mwh impact"),
    "step_10_zone_impacts": _ZONE_YEAR | _all(_NUMBER, "tsc_impact ntac_impact direct_impact tcc_revenue_impact"),
    "energy_savings": _ZONE_YEAR
    | _all(_AMOUNT, "load_mwh own_generation_mwh exposed_mwh")
    | _both(_NUMBER, "payment")
    | _both(_BLANKABLE, "lbmp")
    | _all(_NUMBER, "contracted_mwh unadjusted_savings energy_savings"),
    "contract_energy": _ZONE_YEAR | _all(_TEXT, "contract kind") | _all(_NUMBER, "indexed energy_mwh hedged_mwh"),
    "zone_benefits_by_year": _ZONE_YEAR | _BENEFITS | {"discount_factor": _AMOUNT},
    "zone_benefits": {"zone": _TEXT} | _BENEFITS | _all(_OPTIONAL, "net_zonal_savings share"),
    "base_loss_days": {"days": _AMOUNT},
    "megawatt_impact": {"zone": _TEXT, "se_mw": _BLANKABLE} | _all(_AMOUNT, "capacity_mw share mw"),
    "megawatt_impact_search": _all(_AMOUNT, "removed_mw lole"),
    "icap_metrics": {"region": _TEXT} | _all(_AMOUNT, "impact_mw variant_1") | {"variant_2": _NUMBER},
    "icap_by_year": _YEAR
    | {"region": _TEXT, "zero_excess_mw": _BLANKABLE}
    | _all(_AMOUNT, "capacity_mw requirement_mw net_cone slope impact_mw spot_mw discount_factor")
    | _all(_NUMBER, "excess_mw price_without curve_price_with price_with")
    | _all(_NUMBER, "variant_1 variant_2 variant_1_pv variant_2_pv"),
}

PROJECT_RESULTS = {name: DataFrameSchema(columns, name=name, strict=True) for name, columns in _COLUMNS.items()}
