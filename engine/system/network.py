"""Links and interfaces, with their limits on each day."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tiebenefits.engine.kernels.arrays import UNLIMITED_MW, Floats, Integers, Limits
from tiebenefits.engine.system.clock import Clock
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


def build_network(
    case: Case, clock: Clock, zones: pd.DataFrame, links: pd.DataFrame, ties: list[str], outage_column: Integers
) -> tuple[Topology, Limits]:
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
    bounds = []
    for way, direction in enumerate(("forward_mw", "reverse_mw")):
        link = np.minimum(_daily_limits(case, clock, "link", links, direction), _LARGEST_LINK_MW) - sold[way]
        interface = _daily_limits(case, clock, "interface", interfaces, direction)
        # A limit that binds in one month must still be finite in the next, for the solver to start from.
        interface = np.where(np.isinf(interface).all(axis=0), np.inf, np.minimum(interface, UNLIMITED_MW))
        interface = interface - sold[way] @ along - sold[1 - way] @ against
        bounds.append(np.ascontiguousarray(np.maximum(np.c_[link * in_service, interface], 0.0)))

    number = pd.Index(zones["zone"])
    start, end = (number.get_indexer(pd.Index(links[side])).astype(np.int64) for side in ("from_zone", "to_zone"))
    tie = np.array([1 << ties.index(name) if name else 0 for name in links["tie"]], np.int64)
    inward = np.where(zones["area"].to_numpy()[end] == case.settings.study_area, 1, -1) * (tie != 0)
    none = np.zeros(len(interfaces), np.int64)
    limits = Limits(
        lower_mw=-bounds[1],
        upper_mw=bounds[0],
        outage_column=np.r_[outage_column, none - 1],
        tie=np.r_[tie, none],
        inward=np.r_[inward, none].astype(np.int64),
    )
    return Topology(start, end, np.minimum(*bounds).max(axis=0)[: len(links)] * (tie == 0), signs), limits
