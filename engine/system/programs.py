"""The network as the linear programs that the kernels solve."""

from dataclasses import dataclass

import numpy as np

from tiebenefits.engine.kernels.arrays import BOUNDLESS, UNLIMITED_MW, Floats, Integers, Limits, Solver, padded_length
from tiebenefits.engine.kernels.lanes import WIDTH
from tiebenefits.engine.kernels.simplex import ROWS_AT_ONCE
from tiebenefits.engine.system.network import Topology


@dataclass(frozen=True)
class _Program:
    zones: Integers
    column_variable: Integers
    row_variable: Integers
    tableau: Floats  # (column, row)


def _program(topology: Topology, zones: Integers, flow_variable: Integers, places: int, *, test: bool) -> _Program:
    """These zones, with the links among them and the interfaces that have any of those."""
    links = np.flatnonzero(np.isin(topology.link_from, zones) & np.isin(topology.link_to, zones))
    interfaces = np.flatnonzero(topology.interface_signs[:, links].any(axis=1))
    inflow = 1.0 * (topology.link_to[links, None] == zones) - (topology.link_from[links, None] == zones)
    flows = np.c_[inflow, topology.interface_signs[np.ix_(interfaces, links)].T]
    short = zones[:0] if test else zones
    program = _Program(
        zones=zones,
        column_variable=np.r_[flow_variable[links], short],
        row_variable=np.r_[places + zones, flow_variable[len(topology.link_from) + interfaces]],
        tableau=np.r_[flows, np.eye(len(short), flows.shape[1])],
    )
    _span(program, np.argsort(-topology.strength_mw[links], kind="stable"), places)
    return program


def _span(program: _Program, links: Integers, places: int) -> None:
    """Start from a tree of the strongest links, as the basis of any tight hour is close to one."""
    tableau, columns, rows = program.tableau, program.column_variable, program.row_variable
    for link in links:
        for row in np.flatnonzero((tableau[link] != 0) & (rows < 2 * places))[:1]:
            pivot, factors = tableau[link, row], tableau[:, row].copy()
            tableau[link, row], tableau[:, row] = 1.0, 0.0
            entering = np.where(np.arange(len(rows)) == row, 1.0, tableau[link]) / pivot
            tableau -= np.outer(factors, entering)
            tableau[link], columns[link], rows[row] = entering, rows[row], columns[link]


def _solver(
    topology: Topology, groups: list[Integers], flow_variable: Integers, zone_area: Integers, limits: Limits
) -> Solver:
    places = padded_length(len(zone_area) + 1)
    programs = [
        _program(topology, zones, flow_variable, places, test=test) for test in (False, True) for zones in groups
    ]
    columns, rows = np.array([[padded_length(size) for size in one.tableau.shape] for one in programs], np.int64).T
    unused = max(
        2 * places + padded_length(len(limits.tie)), flow_variable.max(initial=0) + 1
    )  # Padding stands for it.
    # With an odd number of lanes to a column, a row is spread evenly over the processor's cache.
    tableau = np.zeros((len(programs), columns.max(), padded_length(rows.max(), ROWS_AT_ONCE) + WIDTH))
    column_variable, row_variable = (np.full((len(programs), most), unused, np.uint32) for most in tableau.shape[1:])
    # Unsigned, so that numba need not test for negative indices.
    zones, inside = np.zeros((len(programs), places), np.uint32), np.zeros((len(programs), places))
    for number, one in enumerate(programs):
        width, height = one.tableau.shape
        tableau[number, :width, :height] = one.tableau
        column_variable[number, :width], row_variable[number, :height] = one.column_variable, one.row_variable
        zones[number, : len(one.zones)], inside[number, one.zones] = one.zones, 1.0
    upper = np.zeros(padded_length(unused + 1))
    upper[places : 2 * places], upper[2 * places : unused] = BOUNDLESS, UNLIMITED_MW
    by_column, by_row = np.zeros(columns.max()), np.zeros(tableau.shape[2])
    zone_count = np.array([len(one.zones) for one in programs], np.int64)
    return Solver(
        zone_area=np.r_[zone_area, 0],
        zone_count=zone_count,
        zones=zones,
        inside=inside,
        lone=inside[zone_count == 1].max(axis=0, initial=0.0),
        switched=np.flatnonzero((limits.tie != 0) | (limits.outage_flag >= 0)).astype(np.uint32),
        columns=columns.copy(),
        rows=rows.copy(),
        first_tableau=tableau,
        first_cost=(column_variable < places).astype(float),
        first_column_variable=column_variable,
        first_row_variable=row_variable,
        tableau=tableau,
        cost=np.zeros(column_variable.shape),
        value=np.zeros(column_variable.shape),
        row_value=np.zeros(row_variable.shape),
        column_variable=column_variable,
        row_variable=row_variable,
        determinant=np.zeros(len(programs)),
        updates_left=np.zeros(len(programs), np.int64),
        lower=np.zeros_like(upper),
        upper=upper,
        spare_lower=upper,
        spare_upper=upper,
        solution=np.zeros_like(upper),
        solution_cost=np.zeros_like(upper),
        candidate=np.zeros(places),
        blocking=np.zeros(places, bool),
        **dict.fromkeys(("column_lower", "column_upper", "change", "effect", "reach", "price"), by_column),
        **dict.fromkeys(("row_lower", "row_upper", "pivot_column"), by_row),
        pivot_rows=np.zeros(len(by_row), np.uint32),
    )


def network_programs(topology: Topology, limits: Limits, zone_area: Integers) -> Solver:
    areas = [np.flatnonzero(zone_area == area) for area in np.unique(zone_area)]
    flow_variable = 2 * padded_length(len(zone_area) + 1) + np.arange(len(limits.tie))
    return _solver(topology, [*areas, np.arange(len(zone_area))], flow_variable, zone_area, limits)


def firm_supply_programs(topology: Topology, limits: Limits, zone_area: Integers, study: int) -> Solver:
    """The study area alone, with one more zone that feeds every landing zone over unlimited links of its own."""
    source, links = len(zone_area), len(topology.link_from)
    inward = limits.inward[:links]
    landing = np.unique(np.where(inward > 0, topology.link_to, topology.link_from)[inward != 0])
    after_links = [links] * len(landing)
    fed = Topology(
        link_from=np.r_[topology.link_from, np.full(len(landing), source)],
        link_to=np.r_[topology.link_to, landing],
        strength_mw=np.r_[topology.strength_mw, np.zeros(len(landing))],
        interface_signs=np.insert(topology.interface_signs, after_links, 0.0, axis=1),
    )
    feeders = padded_length(len(limits.tie)) + np.arange(len(landing))
    flow_variable = 2 * padded_length(source + 1) + np.insert(np.arange(len(limits.tie)), after_links, feeders)
    zones = np.r_[np.flatnonzero(zone_area == study), source]
    return _solver(fed, [zones, zones], flow_variable, np.zeros_like(zone_area), limits)
