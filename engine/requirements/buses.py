"""The two models of the study area: one bus, or a zone under study and the other side of its interface."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from tiebenefits.engine.requirements.alone import AREA, PROXIES, summed_contracts
from tiebenefits.engine.system.build import maintenance_schedule
from tiebenefits.schemas.case import Case

INSIDE, OUTSIDE = "inside", "outside"  # in the order of a system's zones
NO_LIMIT_MW = 1e6


def one_bus(area: Case) -> Case:
    return _merged(area, dict.fromkeys(area["zones"]["zone"], INSIDE))


def two_buses(area: Case, inside: Collection[str], import_limit_mw: float) -> Case:
    """Only the flow toward the zones `inside` is limited, so shifting load there can never lower the LOLE."""
    sides = {zone: INSIDE if zone in inside else OUTSIDE for zone in area["zones"]["zone"]}
    link = {"from_zone": OUTSIDE, "to_zone": INSIDE, "forward_mw": import_limit_mw, "reverse_mw": NO_LIMIT_MW}
    return _merged(area, sides).with_tables(links=pd.DataFrame([{"link": "interface", **link}]))


def with_fixed_maintenance(area: Case) -> Case:
    """Turn automatic weeks into dates, since the order of equal units would otherwise depend on the buses."""
    units = area["units"]
    if not units["maintenance_weeks"].any():
        return area
    schedule = maintenance_schedule(one_bus(area))
    # With several weather years only month and day count, so the first one's dates serve them all.
    placed = schedule[~schedule["fixed"] & (schedule["weather_year"] == schedule["weather_year"].min())]
    dated = placed[["unit"]].assign(start=pd.to_datetime(placed["start"]), end=pd.to_datetime(placed["end"]))
    rows = pd.concat([area["maintenance"], dated], ignore_index=True)
    return area.with_tables(units=units.assign(maintenance_weeks=0.0), maintenance=rows)


def with_proxies(area: Case, count: int, zone: str) -> Case:
    """Their names leave out the zone, so that they have the same outages in every model."""
    if not count:
        return area
    kind = area["proxy_units"].drop(columns="area").iloc[[0] * count]
    names = [f"(proxy {number:03})" for number in range(1, count + 1)]
    added = kind.assign(unit=names, zone=zone, group=PROXIES, counted_mw=kind["capacity_mw"].to_numpy(), proxy=True)
    return area.with_tables(units=pd.concat([area["units"].assign(proxy=False), added], ignore_index=True))


def _merged(area: Case, side_of: Mapping[str, str]) -> Case:
    load, steps = area["load"], area["emergency_steps"]
    sides, zone_mw = pd.Series(side_of), load[list(side_of)]
    # A step's share of its zone's load becomes a share of the bus's, as at the peak. In other hours the load makes up
    # the difference, so that every margin is exact.
    at_peak = zone_mw.iloc[int(np.argmax(zone_mw.sum(axis=1).to_numpy()))]
    part = (at_peak / at_peak.groupby(sides).transform("sum")).fillna(0.0)
    relief = (steps["load_fraction"] * steps["availability"]).groupby(steps["zone"]).sum()
    relief = relief.reindex(sides.index, fill_value=0.0)
    left = 1 - (relief * part).groupby(sides).transform("sum")
    zone_mw = zone_mw * ((1 - relief) / left.where(left > 0)).fillna(1.0)
    names = sorted(set(sides))
    bus_mw = {side: zone_mw[sides.index[sides == side]].sum(axis=1).round(7) for side in names}

    def moved(table: pd.DataFrame, column: str = "zone") -> pd.DataFrame:
        return table.assign(**{column: table[column].map(side_of)})

    return area.with_tables(
        zones=pd.DataFrame({"zone": names, "area": AREA}),
        load=load[["timestamp", "weather_year"]].assign(**bus_mw),
        units=moved(area["units"]),
        storage=moved(area["storage"]),
        contracts=summed_contracts(moved(area["contracts"], "to_zone")),
        emergency_steps=moved(steps.assign(load_fraction=steps["load_fraction"] * steps["zone"].map(part))),
    )
