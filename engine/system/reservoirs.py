"""What the screen needs in order to show that reservoirs stay ample, and that they leave other stores in peace.

A reservoir gives at most its power, and at most what is asked of all stores. That bound is poor for a fleet that shares
a large load, so there is a second one. In one zone, a reservoir with fewer hours left never runs harder than one with
more. By Chebyshev's sum inequality and Hoeffding's lemma, the soft minimum of their hours left,

    -log(sum(power * exp(-k * hours)) / sum(power)) / k,

then falls each hour by no more than k / 8 plus the share of their power in service that is asked for. Allowing for a
spill in every hour, no reservoir is further below it than log((hours + 1) * sum(power) / its power) / k.
"""

import numpy as np

from tiebenefits.engine.kernels.ample_water import Water
from tiebenefits.engine.kernels.arrays import SHARED, Flags, Floats, Integers, Stores, padded_length
from tiebenefits.engine.kernels.shared_screen import Borders
from tiebenefits.engine.system.model import System

_SPARE_HOURS = 0.01  # for rounding


def _inflow_mw(stores: Stores, chosen: Flags | Integers) -> Floats:
    """(hour, chosen store)"""
    sums = np.pad(stores.inflow_sums, ((0, 0), (0, 1)))  # A last column of zeros, for those with no inflow.
    return np.diff(sums[:, stores.inflow_column[chosen]], axis=0)


def _least_hours(stores: Stores) -> float:
    """With more than this left, a reservoir gives its full power and is drawn on before every other shared store."""
    others = (stores.area == SHARED) & ~stores.reservoir
    most_mwh = stores.energy_mwh[others] + _inflow_mw(stores, others).max(axis=0, initial=0)
    return float((most_mwh / stores.power_mw[others]).max(initial=1.0)) + _SPARE_HOURS


def _longest_run_hours(system: System, budget: Integers) -> int:
    """Between refills, or within a weather year."""
    calendar = system.calendar
    period = budget * len(calendar.weather_start) + calendar.day_weather
    return int(np.bincount(period, np.diff(calendar.day_start)).max())


def water_bounds(system: System) -> Water:
    stores, members = system.stores, np.flatnonzero(system.stores.reservoir)
    power_mw, budget = stores.power_mw[members], stores.budget[:, members]
    _, first, fleet = np.unique(
        np.r_[[stores.zone[members]], budget[-1:]], axis=1, return_index=True, return_inverse=True
    )
    fleets = [fleet.ravel() == number for number in range(len(first))]

    def with_fleets(values: Floats) -> Floats:
        """Along the last axis, then the least in each fleet."""
        return np.concatenate([values, *(values[..., one].min(axis=-1, keepdims=True) for one in fleets)], axis=-1)

    fleet_mw = np.array([power_mw[one].sum() for one in fleets])
    hours = np.array([_longest_run_hours(system, budget[:, one]) for one in first])
    spread = np.log((hours + 1) * fleet_mw / with_fleets(power_mw)[len(members) :])
    sharpness, exact = np.sqrt(8 * spread / hours), np.zeros(len(members))  # the k that loses least in all
    inflow = with_fleets(_inflow_mw(stores, members) / power_mw)
    bodies = len(members) + len(fleets)
    return Water(
        store=members,
        fleet=len(members) + fleet.ravel(),
        power_mw=np.r_[power_mw, fleet_mw],
        initial_hours=with_fleets(stores.initial_mwh[members] / power_mw),
        full_hours=with_fleets(stores.energy_mwh[members] / power_mw),
        least_hours=_least_hours(stores) + np.r_[exact, spread / sharpness],
        unevenness=np.r_[exact, sharpness / 8],
        inflow_sums=np.ascontiguousarray(np.pad(inflow.cumsum(axis=0), ((1, 0), (0, 0)))),
        budget=np.ascontiguousarray(np.c_[budget, budget[:, first]]),
        hours_left=np.zeros(bodies),
        in_service_mw=np.zeros(bodies),
        ran_low=np.zeros(bodies, bool),
    )


def borders(system: System) -> Borders:
    topology, stores, limits = system.topology, system.stores, system.limits
    start, end = system.zone_area[topology.link_from], system.zone_area[topology.link_to]
    export_mw = np.zeros((len(limits.upper_mw), padded_length(len(system.zones) + 1)))
    for link in np.flatnonzero(start != end):
        export_mw[:, topology.link_from[link]] += limits.upper_mw[:, link]
        export_mw[:, topology.link_to[link]] -= limits.lower_mw[:, link]
    separable, entangled = set(range(len(system.areas))), False
    at_home, elsewhere = (
        (start == system.study) & (end == system.study),
        (start != system.study) & (end != system.study),
    )
    for members in topology.interface_signs != 0:
        if (start != end)[members].any():
            separable -= set(start[members & (start == end)].tolist())
        entangled |= at_home[members].any() and elsewhere[members].any()
    # Without interfaces every MW of stored energy serves one of load, so the reservoirs' place in the order decides.
    watched = (stores.area == SHARED) & ~stores.reservoir & (len(topology.interface_signs) > 0)
    return Borders(
        only_reservoirs=bool(stores.reservoir.all()),
        watched_areas=sum(1 << area for area in set(system.zone_area[stores.zone[watched]].tolist())),
        separable_areas=sum(1 << area for area in separable),
        entangled_study=system.study if entangled else -1,
        export_mw=export_mw,
        ample_levels=np.zeros(len(system.weather_years), np.int64),
    )
