"""The two models of the study area: one bus, or a zone under study and the other side of its interface."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from tiebenefits.engine.requirements.alone import AREA, AREA_LOAD, PROXIES, summed_contracts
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
    def moved(table: pd.DataFrame, column: str = "zone") -> pd.DataFrame:
        return table.assign(**{column: table[column].map(side_of)}) if len(table) else table

    sides = pd.Series(side_of)
    zone_mw, steps = _relief_by_bus(area, sides)
    bus_mw = {side: zone_mw[:, sides == side].sum(axis=1).round(7) for side in sorted(set(sides))}
    tables = {
        "load": area["load"][["timestamp", "weather_year", AREA_LOAD]].assign(**bus_mw),
        "units": moved(area["units"]),
        "storage": moved(area["storage"]),
        "emergency_steps": moved(steps),
    }
    return replace(area, tables={**area.tables, **tables}).with_tables(
        zones=pd.DataFrame({"zone": list(bus_mw), "area": AREA}),
        contracts=summed_contracts(moved(area["contracts"], "to_zone")),
    )


def _relief_by_bus(area: Case, sides: pd.Series) -> tuple[np.ndarray, pd.DataFrame]:
    """Each zone's hourly load, and steps whose shares of a zone's load are now shares of its bus's.

    The shares are those at the peak. In other hours the load makes up the difference, so that every margin is exact.
    """
    load, steps = area["load"], area["emergency_steps"]
    zone_mw = load[sides.index].to_numpy(float)
    if not steps["load_fraction"].any():
        return zone_mw, steps
    at_peak = pd.Series(zone_mw[np.argmax(load[AREA_LOAD].to_numpy())], sides.index)
    part = (at_peak / at_peak.groupby(sides).transform("sum")).fillna(0.0)
    relief = (steps["load_fraction"] * steps["availability"]).groupby(steps["zone"]).sum()
    relief = relief.reindex(sides.index, fill_value=0.0)
    left = 1 - (relief * part).groupby(sides).transform("sum")
    factor = ((1 - relief) / left.where(left > 0)).fillna(1.0).to_numpy()
    return zone_mw * factor, steps.assign(load_fraction=steps["load_fraction"] * steps["zone"].map(part))
