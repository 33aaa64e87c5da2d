"""Steps 7 to 10 of the TCC revenue forecast: how the change reaches load. An impact is with less without."""

from collections.abc import Mapping

import pandas as pd

from tiebenefits.schemas.case import Case
from tiebenefits.schemas.project.tables import SCENARIOS
from tiebenefits.schemas.project.timeline import Hours, district_rows, market_zones

Tables = Mapping[str, pd.DataFrame]
_SOURCES = ("incremental", "grandfathered", "original-residual", "etcnl", "residual")


def forecast_impact(case: Case, without: Tables, with_project: Tables) -> dict[str, pd.DataFrame]:
    """The tables of all ten steps, from those of Steps 1 to 6 in each scenario."""
    steps = {name: pd.concat([without[name], with_project[name]], ignore_index=True) for name in without}
    hours, zones, owners = Hours.of(case), market_zones(case), case["transmission_owners"]
    load = _district_load(case, hours)
    offsets = _offsets(steps, hours.years, list(owners["owner"]))
    pays_ntac = offsets["owner"].isin(owners.loc[owners["charge"] == "ntac", "owner"])
    tsc = step_7_tsc_offsets(offsets[~pays_ntac], load)
    ntac = step_8_ntac_offset(offsets[pays_ntac], load)
    direct = step_9_direct_payments(steps["step_02_holder_payments"], hours.years, zones)
    charges = _charges(load, tsc, ntac)
    return {
        **steps,
        "step_07_tsc_offsets": tsc,
        "step_08_ntac_offset": ntac,
        "step_09_direct_payments": direct,
        "step_10_charges": charges,
        "step_10_zone_impacts": step_10_zone_impacts(charges, direct),
    }


def _district_load(case: Case, hours: Hours) -> pd.DataFrame:
    """Energy that pays each charge, by year, zone and district."""
    energy = pd.DataFrame({zone: hours.by_year(case["market_load"][zone]) for zone in market_zones(case)}, hours.years)
    years = []
    for year in hours.years:
        rows = district_rows(case, year)
        mwh = rows["zone"].map(energy.loc[year]) * rows["share"] / rows.groupby("zone")["share"].transform("sum")
        subject = {f"{charge}_mwh": mwh * (1 - rows[f"{charge}_exempt"]) for charge in ("tsc", "ntac")}
        years.append(pd.DataFrame({"year": year, "zone": rows["zone"], "owner": rows["owner"], **subject}))
    return pd.concat(years, ignore_index=True)


def _offsets(steps: Tables, years: list[int], owners: list[str]) -> pd.DataFrame:
    """Each owner's TCC revenue by source and scenario, and the change in its total."""
    shares = steps["step_06_owner_shares"].assign(kind="residual")
    paid = pd.concat([steps["step_02_holder_payments"], steps["step_04_allocated_payments"], shares])
    offsets = pd.DataFrame(index=pd.MultiIndex.from_product([years, owners], names=["year", "owner"]))
    for scenario in SCENARIOS:
        columns = {f"{source.replace('-', '_')}_{scenario}": source for source in _SOURCES}
        for column, source in columns.items():
            offsets[column] = _paid(paid, scenario, source, offsets.index)
        offsets[f"offset_{scenario}"] = offsets[list(columns)].sum(axis=1)
    return offsets.assign(impact=offsets["offset_with"] - offsets["offset_without"]).reset_index()


def _paid(payments: pd.DataFrame, scenario: str, kind: str, index: pd.Index) -> pd.Series:
    chosen = payments[(payments["scenario"] == scenario) & (payments["kind"] == kind)]
    return chosen.groupby(list(index.names))["payment"].sum().reindex(index, fill_value=0.0)


def step_7_tsc_offsets(offsets: pd.DataFrame, load: pd.DataFrame) -> pd.DataFrame:
    """Each district's change, for each MWh of its load that pays the TSC."""
    return _per_mwh(offsets, load.groupby(["year", "owner"])["tsc_mwh"].sum())


def step_8_ntac_offset(offsets: pd.DataFrame, load: pd.DataFrame) -> pd.DataFrame:
    """NYPA's change, for each MWh in any district that pays the NTAC."""
    return _per_mwh(offsets, load.groupby("year")["ntac_mwh"].sum())


def _per_mwh(offsets: pd.DataFrame, subject: pd.Series) -> pd.DataFrame:
    table = offsets.merge(subject.rename("load_mwh").reset_index(), how="left").fillna({"load_mwh": 0.0})
    # Validation lets an owner have no load only if it has no revenue either.
    return table.assign(impact_per_mwh=(table["impact"] / table["load_mwh"]).where(table["load_mwh"] > 0, 0.0))


def step_9_direct_payments(held: pd.DataFrame, years: list[int], zones: list[str]) -> pd.DataFrame:
    """Holdings that benefit a zone's load without passing through a TSC or the NTAC."""
    direct = pd.DataFrame(index=pd.MultiIndex.from_product([years, zones], names=["year", "zone"]))
    impact = 0.0
    for kind in ("grandfathered", "incremental"):
        for scenario in SCENARIOS:
            direct[f"{kind}_{scenario}"] = _paid(held, scenario, kind, direct.index)
        impact = impact + direct[f"{kind}_with"] - direct[f"{kind}_without"]
    return direct.assign(impact=impact).reset_index()


def _charges(load: pd.DataFrame, tsc: pd.DataFrame, ntac: pd.DataFrame) -> pd.DataFrame:
    """Each charge's change per MWh, times the load that pays it in each zone."""
    rate = ["year", "owner", "impact_per_mwh"]
    by_district = load[["year", "zone", "owner", "tsc_mwh"]].rename(columns={"tsc_mwh": "load_mwh"})
    by_zone = load.groupby(["year", "zone"], sort=False)["ntac_mwh"].sum().rename("load_mwh").reset_index()
    parts = [by_district.merge(tsc[rate]).assign(charge="tsc"), by_zone.merge(ntac[rate]).assign(charge="ntac")]
    charges = pd.concat(parts)[["year", "zone", "charge", "owner", "load_mwh", "impact_per_mwh"]]
    charges["impact"] = charges["load_mwh"] * charges["impact_per_mwh"]
    return charges.sort_values("year", kind="stable", ignore_index=True)


def step_10_zone_impacts(charges: pd.DataFrame, direct: pd.DataFrame) -> pd.DataFrame:
    """The change in TCC revenue that each zone's load gets. A loss is negative."""
    keys = ["year", "zone"]
    zones = pd.DataFrame(index=pd.MultiIndex.from_frame(direct[keys]))
    for charge in ("tsc", "ntac"):
        impact = charges[charges["charge"] == charge].groupby(keys)["impact"].sum()
        zones[f"{charge}_impact"] = impact.reindex(zones.index, fill_value=0.0)
    zones["direct_impact"] = direct["impact"].to_numpy()
    return zones.assign(tcc_revenue_impact=zones.sum(axis=1)).reset_index()
