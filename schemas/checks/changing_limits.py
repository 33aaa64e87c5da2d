"""Checks of the profiles and conditions that change a link's or an interface's limits."""

from collections.abc import Iterator

import pandas as pd

from tiebenefits.schemas.case import Case
from tiebenefits.schemas.checks.findings import file_of, in_cell, in_cells
from tiebenefits.schemas.checks.names import exactly_one
from tiebenefits.schemas.checks.sizes import MAX_HOURLY_LIMITS
from tiebenefits.schemas.errors import Problem

_WAYS = ("forward", "reverse")
_KINDS = ("link", "interface")
_LARGEST_LIKELY_MULTIPLIER = 2.0


def condition_rows(case: Case) -> Iterator[Problem]:
    yield from exactly_one(case, "limit_conditions", list(_KINDS))
    blank = case["limit_conditions"][["forward_mw", "reverse_mw"]].isna().all(axis=1)
    message = "is blank, and so is `reverse_mw`. Give the limit that holds while the unit is out."
    yield from in_cells(case, "limit_conditions", blank, "forward_mw", message)


def profiles_without_limits(case: Case) -> Iterator[Problem]:
    interfaces, monthly = case["interfaces"], case["limits"]
    for way in _WAYS:
        by_month = interfaces["interface"].isin(monthly["interface"][monthly[f"{way}_mw"].notna()])
        wrong = (interfaces[f"{way}_profile"] != "") & interfaces[f"{way}_mw"].isna() & ~by_month
        message = f"has no limit to multiply, since `{way}_mw` is blank. Give the limit, or leave the profile out."
        yield from in_cells(case, "interfaces", wrong, f"{way}_profile", message)


def too_many_hourly_limits(case: Case) -> Iterator[Problem]:
    columns, hours = [f"{way}_profile" for way in _WAYS], len(case["load"])
    count = sum(int((case[f"{kind}s"][columns] != "").any(axis=1).sum()) for kind in _KINDS)
    if count * hours > MAX_HOURLY_LIMITS:
        yield Problem(
            f"{count:,} links and interfaces have a profile, and over {hours:,} hours the limit is "
            f"{MAX_HOURLY_LIMITS // hours:,}. Give some of them monthly `limits` instead, or use fewer weather years.",
            file_of(case, "links"),
        )


def _highest_mw(case: Case, kind: str, way: str) -> pd.Series:
    """By name, over the months and any profile. No limit is infinity."""
    table, monthly, column = case[f"{kind}s"].set_index(kind), case["limits"], f"{way}_mw"
    usual = pd.concat([table[column].fillna(float("inf")), monthly.set_index(kind)[column]]).groupby(level=0).max()
    multiplier = table[f"{way}_profile"].map(lambda name: case["profiles"][name].max() if name else 1.0)
    return usual[table.index] * multiplier.astype(float)


def idle_conditions(case: Case) -> Iterator[Problem]:
    conditions = case["limit_conditions"]
    for kind in _KINDS if len(conditions) else ():
        for way in _WAYS:
            idle = conditions[f"{way}_mw"] > conditions[kind].map(_highest_mw(case, kind, way)).astype(float)
            message = f"is above the {kind}'s usual limit. The lowest limit counts, so it has no effect."
            yield from in_cells(case, "limit_conditions", idle, f"{way}_mw", message)


def large_profiles(case: Case) -> Iterator[Problem]:
    """A limit of 1 MW is how a planner gives the profile in MW on purpose."""
    names = set()
    for table in (case[f"{kind}s"] for kind in _KINDS):
        for way in _WAYS:
            names |= set(table[f"{way}_profile"][table[f"{way}_mw"] != 1]) - {""}
    for name in sorted(names):
        if (highest := case["profiles"][name].max()) > _LARGEST_LIKELY_MULTIPLIER:
            message = f"reaches {highest:g}, but it multiplies a limit. Is it in MW or percent?"
            yield Problem(message, file_of(case, "profiles"), column=name)


def contracts_above_limits(case: Case) -> Iterator[Problem]:
    """A contract is firm, so it flows even in the hours when its link could not carry it."""
    links, conditions, monthly = case["links"].set_index("link"), case["limit_conditions"], case["limits"]
    contracts = case["contracts"][case["contracts"]["link"] != ""]
    for (name, seller), sales in contracts.groupby(["link", "from_zone"]):
        way = "forward" if seller == links["from_zone"][name] else "reverse"
        column, profile = f"{way}_mw", links[f"{way}_profile"][name]
        lowest = conditions[column][conditions["link"] == name].dropna().tolist()
        if profile:
            usual = min([links[column][name], *monthly[column][monthly["link"] == name].dropna()])
            lowest.append(usual * case["profiles"][profile].min())
        sold = max(sales["mw"].sum(), sales["winter_mw"].fillna(sales["mw"]).sum())
        if lowest and min(lowest) < sold - 1e-6:
            message = (
                f"has a limit that can fall to {min(lowest):g} MW, below the {sold:g} MW of contracts on it. They are "
                "still delivered in full, which overstates the buyer's supply in those hours."
            )
            yield in_cell(case, "contracts", sales.index[0], "link", message)
