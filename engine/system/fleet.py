"""Units: their ratings on each day, and their outage states."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tiebenefits.engine.kernels.arrays import Flags, Floats, Integers
from tiebenefits.engine.system import maintenance
from tiebenefits.engine.system.clock import Clock, hourly_columns
from tiebenefits.schemas.case import Case


@dataclass(frozen=True)
class Fleet:
    units: pd.DataFrame  # with `area`, `column` (its zone's number), `proxy` and the numbers of its profiles
    states: pd.DataFrame  # `row` of the unit, `share` of its rating that is lost, `probability`
    rating_mw: Floats  # (unit, day): zero during maintenance, and before any hourly profile
    on_maintenance: Flags
    profiles: Floats  # (profile, hour)

    def available_mw(self, hour_day: Integers, zones: int) -> Floats:
        """(hour, zone), before forced outages."""
        available = np.zeros((len(hour_day), zones))
        for rows in self.units.groupby(["column", "rating_number"]).indices.values():
            zone, profile = self.units[["column", "rating_number"]].iloc[rows[0]]
            hourly = self.rating_mw[rows].sum(axis=0)[hour_day]
            available[:, zone] += hourly if profile < 0 else hourly * self.profiles[profile]
        return available


def build_fleet(case: Case, clock: Clock, zones: pd.DataFrame, area_load: dict[str, Floats]) -> Fleet:
    units = case["units"].merge(zones[["zone", "area", "column"]], on="zone")
    units = units.sort_values(["column", "unit"], ignore_index=True)
    units["proxy"] = units["proxy"].eq(True) if "proxy" in units else False
    names = sorted({*units["rating_profile"], *units["outage_profile"]} - {""})
    profiles = np.ascontiguousarray(hourly_columns(case["profiles"], names, clock).T)
    units["rating_number"] = pd.Index(names).get_indexer(pd.Index(units["rating_profile"]))
    units["outage_number"] = pd.Index(names).get_indexer(pd.Index(units["outage_profile"]))
    rating = clock.seasonal(units["capacity_mw"], units["winter_mw"]).T.take(clock.calendar.day_month, axis=1)
    starts = clock.calendar.day_start
    daily_mean = np.add.reduceat(np.vstack([profiles, np.ones(starts[-1])]), starts[:-1], axis=1) / np.diff(starts)
    typical = daily_mean[units["rating_number"]] if names else np.ones(rating.shape)
    typical *= rating  # With decades of weather, another copy would take hundreds of MB.
    out = maintenance.schedule(case, clock, units, typical, area_load)
    rating[out] = 0.0
    return Fleet(units, _outage_states(case, units), rating, out, profiles)


def _outage_states(case: Case, units: pd.DataFrame) -> pd.DataFrame:
    numbered = units[["unit", "capacity_mw", "eford"]].reset_index(names="row")
    listed = case["unit_states"].merge(numbered, on="unit")
    listed["share"] = (listed["outage_mw"] / listed["capacity_mw"]).fillna(0.0).clip(upper=1.0)
    plain = numbered[~numbered["unit"].isin(listed["unit"])].rename(columns={"eford": "probability"}).assign(share=1.0)
    states = pd.concat([frame[["row", "share", "probability"]] for frame in (listed, plain)])
    return states[(states["share"] > 0) & (states["probability"] > 0)].sort_values(["row", "share"], ignore_index=True)


def with_proxy_units(case: Case, counts: Mapping[str, int]) -> Case:
    """Add this many of its area's proxy unit to each zone."""
    area_of, kinds = case["zones"].set_index("zone")["area"], case["proxy_units"].set_index("area")
    added = [
        {**kinds.loc[area_of[zone]].to_dict(), "unit": f"(proxy {number} in {zone})", "zone": zone, "proxy": True}
        for zone, count in sorted(counts.items())
        for number in range(1, count + 1)
    ]
    if not added:
        return case
    return case.with_tables(
        units=pd.concat([case["units"].assign(proxy=False), pd.DataFrame(added)], ignore_index=True)
    )
