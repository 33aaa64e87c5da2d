"""Checks of the owners, districts, TCC holdings and bilateral contracts."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from tiebenefits.schemas.case import Case
from tiebenefits.schemas.checks.findings import in_cells, listed
from tiebenefits.schemas.checks.shares import SUM_TOLERANCE, not_summing_to_one
from tiebenefits.schemas.errors import Problem
from tiebenefits.schemas.project.findings import in_table
from tiebenefits.schemas.project.timeline import (
    Hours,
    contract_hours,
    district_rows,
    market_zones,
    named_columns,
    planning_years,
)


def row_problems(case: Case) -> Iterator[Problem]:
    """What can be told without the hourly tables."""
    buses = set(case["locations"]["location"]) - set(market_zones(case))
    for name in ("districts", "tccs", "bilateral_contracts"):
        yield from in_cells(case, name, case[name]["zone"].isin(buses), "zone", "is a bus, not a load zone")
    for name in ("tccs", "bilateral_contracts"):
        yield from in_cells(case, name, case[name]["end"] < case[name]["start"], "end", "is before its start")
    yield from _share_problems(case)
    yield from _holding_problems(case)
    yield from _block_problems(case)


def _share_problems(case: Case) -> Iterator[Problem]:
    owners = case["transmission_owners"]
    yield from not_summing_to_one(case, "transmission_owners", owners["residual_share"], "the shares")
    ntac = owners["charge"] == "ntac"
    yield from in_cells(
        case, "transmission_owners", ntac & (ntac.cumsum() > 1), "charge", "only one owner has the NTAC"
    )
    for (zone, year), rows in case["districts"].groupby(["zone", "year"], dropna=False, sort=False):
        what = f"the shares of zone {zone}" + ("" if pd.isna(year) else f" in {year:.0f}")
        yield from not_summing_to_one(case, "districts", rows["share"], what)


def _holding_problems(case: Case) -> Iterator[Problem]:
    tccs = case["tccs"]
    owned, zoned = tccs["owner"] != "", tccs["zone"] != ""
    allocated = tccs["kind"].isin(["original-residual", "etcnl"])
    for wrong, column, message in (
        (owned & zoned, "zone", "payments go to an owner's charge or to a zone, not both"),
        (allocated & ~owned, "owner", "Original Residual TCCs and ETCNL need an owner"),
        (owned & (tccs["kind"] == "project"), "owner", "the project's own TCCs offset no TSC or NTAC; leave it blank"),
        (tccs["injection"] == tccs["withdrawal"], "withdrawal", "is the same as the point of injection"),
    ):
        yield from in_cells(case, "tccs", wrong, column, message)


def _block_problems(case: Case) -> Iterator[Problem]:
    blocks = case["bilateral_contracts"]
    quantities = blocks[["energy_mwh", "mw", "share"]].notna()
    specific = blocks["generator"] != ""
    known = blocks["generator"].isin(named_columns(case["generation_without"]))
    outside = (blocks["start"].dt.year > blocks["year"]) | (blocks["end"].dt.year < blocks["year"])
    for wrong, column, message in (
        (quantities.sum(axis=1) != 1, "contract", "needs exactly one of energy_mwh, mw and share"),
        (quantities["share"] & ~specific, "generator", "a share of output needs a generator"),
        (quantities["energy_mwh"] & specific, "generator", "goes with mw or share, not with energy_mwh"),
        (specific & ~known, "generator", "has no column in generation_without"),
        ((blocks["kind"] == "own-generation") & (blocks["indexed"] != 0), "indexed", "own generation is not indexed"),
        (outside, "year", "is outside the row's start and end"),
    ):
        yield from in_cells(case, "bilateral_contracts", wrong, column, message)


def oversold_problems(case: Case) -> Iterator[Problem]:
    blocks = case["bilateral_contracts"]
    shares = blocks["share"].fillna(0.0).to_numpy()
    in_force = contract_hours(blocks, Hours.of(case))
    for generator, positions in blocks.groupby("generator").indices.items():
        most = np.max(sum(shares[position] * in_force[position] for position in positions))
        if generator and most > 1 + SUM_TOLERANCE:
            message = f"shares of {generator}'s output that are in force together sum to {most:.6g}, which is over 1"
            yield in_table(case, "bilateral_contracts", message, int(blocks.index[positions[0]]), "share")


def district_problems(case: Case) -> Iterator[Problem]:
    """Every zone's load needs a district, and every dollar of an offset needs some load to fall on."""
    hours, owners = Hours.of(case), case["transmission_owners"]
    energy = pd.DataFrame({zone: hours.by_year(case["market_load"][zone]) for zone in market_zones(case)}, hours.years)
    earning = owners[(owners["residual_share"] > 0) | owners["owner"].isin(case["tccs"]["owner"])]
    years_of: dict[str, list[int]] = {}
    for year in hours.years:
        rows = district_rows(case, year)
        found = [f"zone {zone} has no district" for zone in energy.columns.difference(rows["zone"])]
        rows = rows[rows["zone"].map(energy.loc[year]) * rows["share"] > 0]
        for owner, charge in zip(earning["owner"], earning["charge"], strict=True):
            payers = rows if charge == "ntac" else rows[rows["owner"] == owner]
            if not (payers[f"{charge}_exempt"] < 1).any():
                found.append(f"{owner} has TCC revenue, but no load pays its {charge.upper()}")
        for message in found:
            years_of.setdefault(message, []).append(year)
    for message, years in years_of.items():
        yield in_table(case, "districts", message if years == hours.years else f"{message} in {listed(years)}")


def market_warnings(case: Case) -> Iterator[Problem]:
    years = planning_years(case)
    for name in ("tccs", "bilateral_contracts"):
        rows = case[name]
        idle = (rows["end"].dt.year < years[0]) | (rows["start"].dt.year > years[-1])
        if idle.any():
            message = f"row(s) {listed(rows.index[idle])} are not in force in {years[0]} to {years[-1]}"
            yield in_table(case, name, message)
