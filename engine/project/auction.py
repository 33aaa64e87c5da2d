"""Steps 1 to 6 of the TCC revenue forecast, done once without the project and once with it. Amounts are dollars."""

import numpy as np
import pandas as pd

from tiebenefits.schemas.case import Case
from tiebenefits.schemas.project.timeline import Hours, congestion_table, named_columns, project_settings

PAID_BEFORE_AUCTION = ("project", "incremental", "grandfathered")
PAID_FROM_AUCTION = ("original-residual", "etcnl")


def forecast_auction(case: Case, scenario: str) -> dict[str, pd.DataFrame]:
    """The tables of Steps 1 to 6 for the scenario "without" or "with"."""
    hours = Hours.of(case)
    factor = project_settings(case).tcc_revenue_factor
    rents = step_1_congestion_rents(case, scenario, hours)
    earned = _holding_rents(case, scenario, hours)
    held = step_2_holder_payments(earned)
    auction = step_3_auction_revenue(rents, held, factor)
    allocated = step_4_allocated_payments(earned, factor)
    residual = step_5_residual_revenue(auction, allocated)
    tables = {
        "step_01_congestion_rents": rents,
        "step_02_holder_payments": held,
        "step_03_auction_revenue": auction,
        "step_04_allocated_payments": allocated,
        "step_05_residual_revenue": residual,
        "step_06_owner_shares": step_6_owner_shares(residual, case["transmission_owners"]),
    }
    return {name: table.assign(scenario=scenario)[["scenario", *table.columns]] for name, table in tables.items()}


def _congestion(case: Case, scenario: str, location: str) -> np.ndarray:
    """The hourly congestion component, with the sign that adds to the LBMP."""
    prices = case[congestion_table(case, scenario)][location].to_numpy(dtype=float)
    return -prices if project_settings(case).congestion == "subtracted" else prices


def step_1_congestion_rents(case: Case, scenario: str, hours: Hours) -> pd.DataFrame:
    """What withdrawals pay for congestion less what injections are paid, by location."""
    flows = (("market_load", 0), (f"exports_{scenario}", 0), (f"generation_{scenario}", 1))
    totals: dict[str, np.ndarray] = {}
    for name, side in flows:
        frame = case[name]
        for location in named_columns(frame) if len(frame) else []:
            energy = frame[location].to_numpy(dtype=float)
            total = totals.setdefault(location, np.zeros((len(hours.years), 4)))
            total[:, side] += hours.by_year(energy)
            total[:, 2 + side] += hours.by_year(energy * _congestion(case, scenario, location))
    locations = [location for location in case["locations"]["location"] if location in totals]
    rents = pd.DataFrame(
        np.stack([totals[location] for location in locations], axis=1).reshape(-1, 4),
        index=pd.MultiIndex.from_product([hours.years, locations], names=["year", "location"]),
        columns=["withdrawn_mwh", "injected_mwh", "paid_by_withdrawals", "paid_to_injections"],
    )
    return rents.assign(congestion_rents=rents["paid_by_withdrawals"] - rents["paid_to_injections"]).reset_index()


def _holding_rents(case: Case, scenario: str, hours: Hours) -> pd.DataFrame:
    """Each holding's MW times the congestion between its two ends, over the hours in which it is in force."""
    tccs = case["tccs"]
    if scenario == "without":
        tccs = tccs[tccs["kind"] != "project"]
    rents = np.zeros((len(hours.years), len(tccs)))
    for position, tcc in enumerate(tccs.itertuples()):
        in_force = hours.within(tcc.start, tcc.end)
        if isinstance(tcc.months, tuple) and tcc.months:
            in_force &= np.isin(hours.month, tcc.months)
        spread = _congestion(case, scenario, tcc.withdrawal) - _congestion(case, scenario, tcc.injection)
        rents[:, position] = tcc.mw * hours.by_year(spread * in_force)
    described = tccs[["tcc", "kind", "owner", "zone", "mw", "injection", "withdrawal"]]
    return pd.DataFrame({"year": hours.years}).merge(described, how="cross").assign(rents=rents.ravel())


def step_2_holder_payments(earned: pd.DataFrame) -> pd.DataFrame:
    """Incremental and grandfathered holdings are paid their rents in full."""
    held = earned[earned["kind"].isin(PAID_BEFORE_AUCTION)]
    return held.rename(columns={"rents": "payment"}).reset_index(drop=True)


def step_3_auction_revenue(rents: pd.DataFrame, held: pd.DataFrame, factor: float) -> pd.DataFrame:
    """The rents that are left are sold, at the revenue factor."""
    auction = rents.groupby("year")[["congestion_rents"]].sum()
    for kind in PAID_BEFORE_AUCTION:
        auction[f"{kind}_tccs"] = _payments(held[held["kind"] == kind], auction.index)
    auction["rents_for_sale"] = auction["congestion_rents"] - _payments(held, auction.index)
    auction["auction_revenue"] = factor * auction["rents_for_sale"]
    return auction.reset_index()


def step_4_allocated_payments(earned: pd.DataFrame, factor: float) -> pd.DataFrame:
    """Original Residual TCCs and ETCNL are paid the auction's price."""
    allocated = earned[earned["kind"].isin(PAID_FROM_AUCTION)].drop(columns="zone")
    return allocated.assign(payment=factor * allocated["rents"]).reset_index(drop=True)


def step_5_residual_revenue(auction: pd.DataFrame, allocated: pd.DataFrame) -> pd.DataFrame:
    residual = auction.set_index("year")[["auction_revenue"]]
    residual["allocated_payments"] = _payments(allocated, residual.index)
    residual["residual_revenue"] = residual["auction_revenue"] - residual["allocated_payments"]
    return residual.reset_index()


def step_6_owner_shares(residual: pd.DataFrame, owners: pd.DataFrame) -> pd.DataFrame:
    shares = residual[["year", "residual_revenue"]].merge(owners[["owner", "residual_share"]], how="cross")
    # Shares that were rounded when typed must still hand out every dollar.
    shares["residual_share"] /= owners["residual_share"].sum()
    shares["payment"] = shares.pop("residual_revenue") * shares["residual_share"]
    return shares


def _payments(table: pd.DataFrame, years: pd.Index) -> pd.Series:
    return table.groupby("year")["payment"].sum().reindex(years, fill_value=0.0)
