"""From a case's tables to the system that is simulated."""

import math
from collections.abc import Collection

import numpy as np
import pandas as pd

from tiebenefits.engine.kernels.arrays import FLAGS_IN_A_COLUMN, Flags, Floats, Integers
from tiebenefits.engine.system.chains import build_chains, outage_quantum_mw
from tiebenefits.engine.system.clock import Clock, build_clock, hourly_columns
from tiebenefits.engine.system.flags import column_and_bit, first_flag
from tiebenefits.engine.system.fleet import Fleet, build_fleet
from tiebenefits.engine.system.levels import load_levels
from tiebenefits.engine.system.maintenance import schedule_table
from tiebenefits.engine.system.model import WEIGHT_GRID, Capacity, System
from tiebenefits.engine.system.network import build_network
from tiebenefits.engine.system.programs import firm_supply_programs, network_programs
from tiebenefits.engine.system.stores import build_stores, store_table
from tiebenefits.engine.system.supply import build_supply
from tiebenefits.schemas.case import Case


def build_system(case: Case, *, months: Collection[int] | None = None, steps_called: int | None = None) -> System:
    """`months` limits the study to a season; `steps_called` keeps only each area's first so many emergency steps."""
    clock, zones = build_clock(case, months), _zones(case)
    load_mw, area_load = _load(case, clock, zones)
    areas, zone_area = list(area_load), np.array(zones["area_number"], np.int64)
    fleet = build_fleet(case, clock, zones, area_load)
    links, storage = case["links"].sort_values("link"), store_table(case).merge(zones, on="zone")
    failing, link_flag, storage["outage_flag"] = _outage_flags(links, storage, first_flag(len(zones)))
    stores, shared = storage[~storage["void"]], storage[storage["shared"] & ~storage["void"]]
    quantum_mw = outage_quantum_mw(fleet, shared)
    unit_flag = _condition_flags(case, fleet, first_flag(len(zones)) + len(failing))
    store_flag = storage.query("outage_flag >= 0").set_index("unit")["outage_flag"].to_dict()
    ties, planned_out = sorted(set(links["tie"]) - {""}), _planned_out(case, fleet, clock)
    topology, limits = build_network(case, clock, zones, links, ties, link_flag, unit_flag | store_flag, planned_out)
    shared_mw = np.bincount(shared["column"].astype(np.int64), shared["power_mw"], len(zones))
    as_units = shared.assign(name="unit " + shared["unit"], quanta=shared["power_mw"] / quantum_mw).query("eford > 0")
    probability, multiplier = load_levels(case, areas)
    supply = build_supply(
        case,
        clock,
        zones,
        available_mw=fleet.available_mw(clock.calendar.hour_day, len(zones)) + shared_mw,
        load_mw=load_mw,
        area_load=area_load,
        multiplier=multiplier[:, :, zone_area],
        quantum_mw=quantum_mw,
        steps_called=steps_called,
    )
    study = areas.index(case.settings.study_area) if case.settings.study_area in areas else -1
    return System(
        areas=tuple(areas),
        zones=tuple(zones["zone"]),
        ties=tuple(ties),
        store_names=tuple(stores["unit"]),
        weather_years=clock.weather_years,
        zone_area=zone_area,
        study=study,
        peak_only=case.settings.simulation.lole == "daily-peak",
        weight=np.rint(np.outer(clock.weather_weight, probability) * WEIGHT_GRID) / WEIGHT_GRID,
        hour_of_day=clock.hour_of_day,
        outage_columns=len(zones) + math.ceil((len(failing) + len(unit_flag)) / FLAGS_IN_A_COLUMN),
        calendar=clock.calendar,
        chains=build_chains(
            fleet, pd.concat([failing, as_units[list(failing)]]), unit_flag, clock.calendar, quantum_mw
        ),
        supply=supply,
        limits=limits,
        stores=build_stores(case, clock, stores, quantum_mw),
        topology=topology,
        network=network_programs(topology, limits, zone_area),
        isolated=firm_supply_programs(topology, limits, zone_area, study),
        capacity=_capacity(fleet, shared, zones, load_mw[clock.calendar.day_counted[clock.calendar.hour_day]]),
    )


def fleet_of(case: Case) -> Fleet:
    """The units as `build_system` rates them and schedules their maintenance."""
    clock, zones = build_clock(case), _zones(case)
    return build_fleet(case, clock, zones, _load(case, clock, zones)[1])


def maintenance_schedule(case: Case) -> pd.DataFrame:
    fleet = fleet_of(case)
    return schedule_table(case, build_clock(case), fleet.units, fleet.on_maintenance)


def _zones(case: Case) -> pd.DataFrame:
    zones = case["zones"].sort_values(["area", "zone"], ignore_index=True)
    return zones.assign(column=zones.index, area_number=pd.factorize(zones["area"])[0])


def _load(case: Case, clock: Clock, zones: pd.DataFrame) -> tuple[Floats, dict[str, Floats]]:
    load_mw = hourly_columns(case["load"], list(zones["zone"]), clock)
    return load_mw, {area: load_mw[:, zones["area"] == area].sum(axis=1) for area in zones["area"].unique()}


def _outage_flags(links: pd.DataFrame, storage: pd.DataFrame, first: int) -> tuple[pd.DataFrame, Integers, Integers]:
    """The links and stores that can fail, and each link's and store's flag, or -1."""
    named = pd.concat([links.assign(name="link " + links["link"]), storage.assign(name="unit " + storage["unit"])])
    fails = named["eford"].to_numpy(float) > 0
    flag = np.where(fails, first + np.cumsum(fails) - 1, -1).astype(np.int64)
    column, bit = column_and_bit(flag)
    failing = named[["name", "eford", "mttr_hours"]].assign(column=column, quanta=bit.astype(float))[fails]
    return failing, flag[: len(links)], flag[len(links) :]


def _condition_flags(case: Case, fleet: Fleet, first: int) -> dict[str, int]:
    """A flag for each unit that can fail and that a limit depends on."""
    failing = set(fleet.units["unit"].iloc[fleet.states["row"].to_numpy(int)])
    return {unit: first + place for place, unit in enumerate(sorted(failing & set(case["limit_conditions"]["unit"])))}


def _planned_out(case: Case, fleet: Fleet, clock: Clock) -> dict[str, Flags]:
    """By day, for each name in `limit_conditions`. A blank name stands for a unit that has been taken away."""
    rows = {unit: row for row, unit in enumerate(fleet.units["unit"])}
    return {
        unit: fleet.on_maintenance[rows[unit]] if unit in rows else np.full(len(clock.dates), unit == "")
        for unit in set(case["limit_conditions"]["unit"])
    }


def _capacity(fleet: Fleet, shared: pd.DataFrame, zones: pd.DataFrame, counted_load_mw: Floats) -> Capacity:
    """Shared stores count as units."""
    units, states = fleet.units, fleet.states
    rows, summer_mw = states["row"].to_numpy(int), units["capacity_mw"].to_numpy()
    lost_mw, probability = states["share"].to_numpy() * summer_mw[rows], states["probability"].to_numpy()
    mean = np.bincount(rows, lost_mw * probability, len(units))
    square = np.bincount(rows, lost_mw**2 * probability, len(units))

    power_mw, eford = shared["power_mw"].to_numpy(float), shared["eford"].to_numpy(float)
    columns = np.r_[units["column"], shared["column"]].astype(np.int64)

    def by_zone(of_units: np.ndarray, of_stores: np.ndarray) -> Floats:
        return np.bincount(columns, np.r_[of_units, of_stores], len(zones)).astype(float)

    return Capacity(
        summer_mw=by_zone(np.where(units["proxy"], 0.0, summer_mw), power_mw),
        proxy_mw=by_zone(np.where(units["proxy"], summer_mw, 0.0), 0 * power_mw),
        minimum_mw=np.array(zones["min_capacity_mw"].fillna(0.0), float),
        peak_load_mw=counted_load_mw.max(axis=0, initial=0),
        outage_mean_mw=by_zone(mean, power_mw * eford),
        outage_variance=by_zone(np.maximum(square - mean**2, 0.0), power_mw**2 * eford * (1 - eford)),
    )
