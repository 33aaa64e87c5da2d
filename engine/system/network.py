"""Links and interfaces, with their limits on each day and in each hour."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tiebenefits.engine.kernels.arrays import BOUNDLESS, UNLIMITED_MW, Flags, Floats, Integers, Limits
from tiebenefits.engine.system.clock import Clock, hourly_columns
from tiebenefits.engine.system.maintenance import fixed_outages
from tiebenefits.schemas.case import Case

_LARGEST_LINK_MW = 1e6  # Far above any real flow, and small enough to keep the solver's rounding negligible.


@dataclass(frozen=True)
class Topology:
    link_from: Integers
    link_to: Integers
    strength_mw: Floats  # (link): how little it is likely to bind
    interface_signs: Floats  # (interface, link)


def _daily_limits(case: Case, clock: Clock, kind: str, table: pd.DataFrame, direction: str) -> Floats:
    """(day, row of the table). No limit is infinity."""
    monthly = np.tile(table[direction].fillna(np.inf).to_numpy(float), (12, 1))
    changes = case["limits"].dropna(subset=direction)
    for name, months, limit in changes.loc[changes[kind].isin(table[kind]), [kind, "months", direction]].to_numpy():
        monthly[np.array(months) - 1, pd.Index(table[kind]).get_loc(name)] = limit
    return monthly[clock.calendar.day_month]


def _contract_flows(case: Case, clock: Clock, links: pd.DataFrame) -> tuple[Floats, Floats]:
    """(day, link): the forward and the reverse MW that contracts use."""
    flows = np.zeros((2, 12, len(links)))
    contracts = case["contracts"].sort_values("contract")
    sold = clock.seasonal(contracts["mw"], contracts["winter_mw"]).T
    for name, seller, monthly in zip(contracts["link"], contracts["from_zone"], sold, strict=True):
        for link in np.flatnonzero(links["link"] == name):
            flows[int(seller != links["from_zone"].iloc[link]), :, link] += monthly
    return flows[0][clock.calendar.day_month], flows[1][clock.calendar.day_month]


def _conditions(case: Case, links: pd.DataFrame, interfaces: pd.DataFrame) -> pd.DataFrame:
    """Each with the number of its `limit`, and infinity for a direction that it leaves alone."""
    table = case["limit_conditions"].sort_values(["unit", "link", "interface"])
    link = pd.Index(links["link"]).get_indexer(pd.Index(table["link"]))
    interface = pd.Index(interfaces["interface"]).get_indexer(pd.Index(table["interface"]))
    table = table.assign(limit=np.where(link >= 0, link, len(links) + interface))[(link >= 0) | (interface >= 0)]
    return table.fillna(dict.fromkeys(("forward_mw", "reverse_mw"), np.inf))


def _one_way(
    clock: Clock, usual: Floats, ceiling: Floats, used: Floats, profiled: Integers, multipliers: Floats
) -> tuple[Floats, Floats]:
    """What contracts leave of each limit: at its widest by day and, for the `profiled` ones, by period."""
    day, starts = clock.calendar.hour_day, clock.calendar.day_start[:-1]
    daily = np.maximum(np.minimum(usual, ceiling) - used, 0.0)
    hourly = usual[:, profiled][day]
    np.multiply(hourly, multipliers, out=hourly, where=np.isfinite(hourly))
    hourly = np.maximum(np.minimum(hourly, ceiling[:, profiled][day]) - used[:, profiled][day], 0.0)
    daily[:, profiled] = np.maximum.reduceat(hourly, starts)
    by_period = np.minimum(np.r_[hourly, np.minimum.reduceat(hourly, starts)], BOUNDLESS)
    return np.ascontiguousarray(daily), np.ascontiguousarray(by_period)


def build_network(
    case: Case,
    clock: Clock,
    zones: pd.DataFrame,
    links: pd.DataFrame,
    ties: list[str],
    outage_flag: Integers,
    unit_flag: Mapping[str, int],
    planned_out: Mapping[str, Flags],
) -> tuple[Topology, Limits]:
    """For the units that limits depend on: the flag of each that can fail, and its days of planned outage."""
    interfaces = case["interfaces"].sort_values("interface")
    interfaces = interfaces[~interfaces["interface"].isin(case.settings.network.relaxed_interfaces)]
    signs = np.zeros((len(interfaces), len(links)))
    members = case["interface_links"][case["interface_links"]["interface"].isin(interfaces["interface"])]
    signs[
        pd.Index(interfaces["interface"]).get_indexer(pd.Index(members["interface"])),
        pd.Index(links["link"]).get_indexer(pd.Index(members["link"])),
    ] = members["sign"]

    in_service = ~(
        fixed_outages(case, clock, "link", links["link"]) | fixed_outages(case, clock, "tie", links["tie"])
    ).T
    sold = _contract_flows(case, clock, links)
    along, against = np.maximum(signs, 0).T, np.maximum(-signs, 0).T
    conditions = _conditions(case, links, interfaces)
    forced = conditions[conditions["unit"].isin(list(unit_flag))]
    names = {way: np.r_[links[f"{way}_profile"], interfaces[f"{way}_profile"]] for way in ("forward", "reverse")}
    profiled = np.flatnonzero((names["forward"] != "") | (names["reverse"] != ""))
    bounds, by_period, conditional = [], [], []
    for way, (direction, profiles) in enumerate(names.items()):
        column = f"{direction}_mw"
        interface = _daily_limits(case, clock, "interface", interfaces, column)
        usual = np.c_[_daily_limits(case, clock, "link", links, column), interface]
        # A limit that binds at one time must still be finite at the next, for the solver to start from.
        ever_binds = np.isfinite(usual).any(axis=0)
        ever_binds[conditions["limit"][np.isfinite(conditions[column])]] = True
        ceiling = np.tile(np.where(ever_binds, UNLIMITED_MW, np.inf), (len(usual), 1))
        ceiling[:, : len(links)] = _LARGEST_LINK_MW * in_service
        for unit, limit, limit_mw in conditions[["unit", "limit", column]].itertuples(index=False):
            ceiling[planned_out[unit], limit] = np.minimum(ceiling[planned_out[unit], limit], limit_mw)
        used = np.c_[sold[way], sold[way] @ along + sold[1 - way] @ against]
        multipliers, given = np.ones((len(clock.rows), len(profiled))), profiles[profiled] != ""
        multipliers[:, given] = hourly_columns(case["profiles"], list(profiles[profiled][given]), clock)
        daily, hourly = _one_way(clock, usual, ceiling, used, profiled, multipliers)
        bounds.append(daily)
        by_period.append(hourly)
        conditional.append(np.ascontiguousarray(np.maximum(forced[column].to_numpy() - used[:, forced["limit"]], 0.0)))

    number = pd.Index(zones["zone"])
    start, end = (number.get_indexer(pd.Index(links[side])).astype(np.int64) for side in ("from_zone", "to_zone"))
    tie = np.array([1 << ties.index(name) if name else 0 for name in links["tie"]], np.int64)
    inward = np.where(zones["area"].to_numpy()[end] == case.settings.study_area, 1, -1) * (tie != 0)
    none = np.zeros(len(interfaces), np.int64)
    limits = Limits(
        lower_mw=-bounds[1],
        upper_mw=bounds[0],
        outage_flag=np.r_[outage_flag, none - 1],
        tie=np.r_[tie, none],
        inward=np.r_[inward, none].astype(np.int64),
        profiled=profiled,
        profiled_lower_mw=-by_period[1],
        profiled_upper_mw=by_period[0],
        condition_flag=np.array([unit_flag[unit] for unit in forced["unit"]], np.int64),
        condition_limit=np.array(forced["limit"], np.int64),
        condition_lower_mw=-conditional[1],
        condition_upper_mw=conditional[0],
    )
    return Topology(start, end, np.minimum(*bounds).max(axis=0)[: len(links)] * (tie == 0), signs), limits
