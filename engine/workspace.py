"""The working arrays that a job hands to the kernels. Each job makes its own, so jobs can share a process."""

import numpy as np

from tiebenefits.engine.kernels.arrays import UNLIMITED_MW, Charge, Hour, Integers, Limits, Solver, Stores
from tiebenefits.engine.system.model import System, Topology


def _solver(topology: Topology, groups: list[Integers], zone_area: Integers) -> Solver:
    """A program for each group of zones, with the links inside the group and the interfaces that have any of them."""
    programs, groups = [], [*groups, *groups]
    for zones in groups:
        links = np.flatnonzero(np.isin(topology.link_from, zones) & np.isin(topology.link_to, zones))
        programs.append((zones, links, np.flatnonzero(topology.interface_signs[:, links].any(axis=1))))
    size = np.array([[len(part) for part in program] for program in programs], np.int64)
    columns, rows = (size[:, 0] + size[:, 1]).max(), (size[:, 0] + size[:, 2]).max()
    member = np.zeros((len(groups), columns + rows), np.uint32)  # Unsigned, so numba need not test for negatives.
    tableau = np.zeros((len(groups), columns, rows))
    for number, (zones, links, interfaces) in enumerate(programs):
        members = np.r_[zones, links, zones, len(topology.link_from) + interfaces]
        member[number, : len(members)] = members
        inflow = 1.0 * (topology.link_to[links, None] == zones) - (topology.link_from[links, None] == zones)
        flows = np.c_[inflow, topology.interface_signs[np.ix_(interfaces, links)].T]
        tableau[number, : len(zones), : len(zones)] = np.eye(len(zones))
        tableau[number, len(zones) : len(zones) + len(links), : flows.shape[1]] = flows
    limits = sum(topology.interface_signs.shape)
    return Solver(
        zone_area=zone_area,
        size=size,
        member=member,
        first_tableau=tableau,
        tableau=np.zeros_like(tableau),
        cost=np.zeros((len(groups), columns)),
        determinant=np.ones(len(groups)),
        column_variable=np.zeros((len(groups), columns), np.uint32),
        row_variable=np.zeros((len(groups), rows), np.uint32),
        value=np.zeros((len(groups), columns + rows)),
        lower=np.zeros(columns + rows),
        upper=np.zeros(columns + rows),
        row_value=np.zeros(rows),
        blocking=np.zeros(columns, bool),
        limit_lower=np.zeros(limits),
        limit_upper=np.zeros(limits),
    )


def network_solver(system: System) -> Solver:
    areas = [np.flatnonzero(system.zone_area == area) for area in range(len(system.areas))]
    return _solver(system.topology, [*areas, np.arange(len(system.zones))], system.zone_area)


def firm_supply_solver(system: System) -> tuple[Solver, Limits]:
    """The study area alone, with one more zone that feeds every landing zone over links of its own."""
    topology, limits, source = system.topology, system.limits, len(system.zones)
    links = len(topology.link_from)
    inward = limits.inward[:links]
    landing = np.unique(np.where(inward > 0, topology.link_to, topology.link_from)[inward != 0])
    after_links = [links] * len(landing)
    fed = Topology(
        link_from=np.r_[topology.link_from, np.full(len(landing), source)],
        link_to=np.r_[topology.link_to, landing],
        interface_signs=np.insert(topology.interface_signs, after_links, 0.0, axis=1),
    )
    extended = Limits(
        *(
            np.ascontiguousarray(np.insert(values, after_links, filler, axis=-1))
            for values, filler in zip(limits, (0.0, UNLIMITED_MW, -1, 0, 0), strict=True)
        )
    )
    zones = np.r_[np.flatnonzero(system.zone_area == system.study), source]
    return _solver(fed, [zones, zones], np.zeros(source + 1, np.int64)), extended


def study_area_stores(system: System) -> Stores:
    return Stores(*(np.ascontiguousarray(values[system.stores.area == system.study]) for values in system.stores))


def new_hour(system: System) -> Hour:
    return Hour._make(
        [*np.zeros((len(Hour._fields) - 1, len(system.zones) + 1)), np.zeros(system.outage_columns, np.int32)]
    )


def new_charge(stores: Stores, tracks: int = 1) -> Charge:
    count = len(stores.zone)
    return Charge(
        held_mwh=np.zeros((tracks, count)),
        calls=np.zeros((tracks, count), np.int64),
        last_call=np.zeros((tracks, count), np.int64),
        order=np.zeros(count, np.int64),
        rank=np.zeros(count),
        amount=np.zeros(count),
        most=np.zeros(count),
    )
