"""Least total shortfall in an area or the whole network, and its proportional sharing among zones."""

from collections.abc import Sequence

import numpy as np

from tiebenefits.engine.kernels.arrays import Floats, Solver
from tiebenefits.engine.kernels.jit import inlined, inner, view
from tiebenefits.engine.kernels.simplex import (
    SOLVED,
    TOLERANCE_MW,
    ZERO,
    optimise,
    set_bounds,
    shape,
    test_of,
    violation,
)

CLEAR_MW = 0.01  # A group of zones that lacks this much has one that is short by more than SHORT_MW.


@view
def zones_of(solver: Solver, program: int) -> Sequence[int]:
    return solver.member[program, : solver.size[program, 0]]  # type: ignore[return-value]


@inner
def least_total(solver: Solver, program: int, margin: Floats, most_short: Floats) -> float:
    """The least total shortfall with no zone's above `most_short`, or infinity if that cannot be done."""
    set_bounds(solver, program, margin, most_short)
    if optimise(solver, program) != SOLVED:
        return np.inf
    total = 0.0
    for variable in range(solver.size[program, 0]):
        total += solver.value[program, variable]
    return total


@inner
def gap_mw(solver: Solver, program: int, margin: Floats, weight: Floats, ratio: float) -> float:
    """Zero if all can be served with each zone's shortfall at `ratio` of its weight; otherwise what some cut lacks."""
    test = test_of(solver, program)
    set_bounds(solver, test, margin, weight)
    for variable in range(solver.size[test, 0] if ratio > 0.0 else 0):
        solver.lower[shape(solver, test)[0] + variable] -= ratio * solver.upper[variable]
    row = optimise(solver, test)
    return 0.0 if row == SOLVED else abs(violation(solver, test, row))


@inlined
def all_served(solver: Solver, program: int, margin: Floats) -> bool:
    total, worst = 0.0, 0.0
    for zone in zones_of(solver, program):
        total += margin[zone]
        worst = min(worst, margin[zone])
    if worst >= -TOLERANCE_MW:
        return True
    return total >= -TOLERANCE_MW and gap_mw(solver, program, margin, margin, 0.0) == 0.0


@inlined
def _share_evenly(solver: Solver, program: int, margin: Floats, weight: Floats, shortfall: Floats) -> float:
    """The usual case, in which no limit binds: share the net deficit at one ratio. Return it, or 0 if that fails."""
    deficit, total_weight = 0.0, 0.0
    for zone in zones_of(solver, program):
        deficit, total_weight = deficit - margin[zone], total_weight + weight[zone]
    if deficit <= TOLERANCE_MW or total_weight <= 0.0:
        return 0.0
    ratio = min(deficit / total_weight, 1.0)
    if deficit < total_weight - TOLERANCE_MW and gap_mw(solver, program, margin, weight, ratio) > 0.0:
        return 0.0
    for zone in zones_of(solver, program):
        shortfall[zone] = ratio * weight[zone]
    return deficit


@inlined
def _is_free(solver: Solver, variable: int) -> bool:
    return solver.lower[variable] < solver.upper[variable]


@inlined
def _relief_per_ratio(solver: Solver, program: int, row: int, weight: Floats) -> float:
    """Mark the zones whose caps block the row, and return how fast a higher ratio would free it."""
    zones, member = solver.size[program, 0], solver.member[program]
    direction = 1.0 if violation(solver, program, row) > 0 else -1.0
    for variable in range(zones):
        solver.blocking[variable] = False
    relief = 0.0
    for column in range(shape(solver, program)[0]):
        variable, effect = solver.column_variable[program, column], direction * solver.tableau[program, column, row]
        if variable < zones and effect > ZERO and _is_free(solver, variable):
            solver.blocking[variable] = True
            relief += effect * weight[member[variable]]
    variable = solver.row_variable[program, row]
    if variable < zones and direction < 0 and _is_free(solver, variable):
        solver.blocking[variable] = True
        relief += weight[member[variable]]
    return relief


@inlined
def _settle_worst(solver: Solver, program: int, weight: Floats, ratio: float) -> bool:
    """Raise the free zones' common cap from `ratio` until it can be met, and fix those that needed it so high.

    Returns whether any zones remain to be settled.
    """
    zones, member = solver.size[program, 0], solver.member[program]
    blocked = False
    while True:
        for variable in range(zones):
            if _is_free(solver, variable):
                solver.upper[variable] = ratio * weight[member[variable]]
        row = optimise(solver, program)
        if row == SOLVED:
            break
        relief = _relief_per_ratio(solver, program, row, weight)
        if relief <= 0.0:
            return False  # Only rounding can do this, and the last solution stands.
        blocked = True
        ratio += abs(violation(solver, program, row)) / relief
    for variable in range(zones):
        if blocked and solver.blocking[variable]:
            solver.lower[variable] = solver.upper[variable]
    return blocked


@inner
def _share(solver: Solver, program: int, margin: Floats, weight: Floats, shortfall: Floats, by_zone: bool) -> float:
    zones, member = solver.size[program, 0], solver.member[program]
    columns = shape(solver, program)[0]
    total = _share_evenly(solver, program, margin, weight, shortfall)
    if total > 0.0:
        return total
    if least_total(solver, program, margin, weight) == np.inf:
        # The weights come from a solution that was itself only within tolerance.
        for variable in range(zones):
            solver.lower[columns + variable] -= 10 * TOLERANCE_MW
        if optimise(solver, program) != SOLVED:
            raise ArithmeticError("the network's linear program lost a feasible solution")
    for column in range(columns):
        if abs(solver.cost[program, column]) > ZERO:  # Moving it would raise the total.
            variable = solver.column_variable[program, column]
            solver.lower[variable] = solver.upper[variable] = solver.value[program, variable]
    while True:
        total, unsettled, their_weight, count, areas = 0.0, 0.0, 0.0, 0, 0
        for variable in range(zones):
            value = solver.value[program, variable]
            shortfall[member[variable]] = value if value > TOLERANCE_MW else 0.0
            total += shortfall[member[variable]]
            if _is_free(solver, variable):
                unsettled, their_weight, count = unsettled + value, their_weight + weight[member[variable]], count + 1
                areas |= 1 << solver.zone_area[member[variable]]
        if count < 2 or unsettled <= TOLERANCE_MW:
            return total
        if not by_zone and areas & (areas - 1) == 0 and unsettled > CLEAR_MW:
            return total
        if not _settle_worst(solver, program, weight, unsettled / their_weight):
            for variable in range(zones):
                solver.lower[variable] = solver.upper[variable]


@inlined
def share(solver: Solver, program: int, margin: Floats, weight: Floats, shortfall: Floats) -> float:
    """Minimise total shortfall, then its largest ratio to `weight`, then the next largest. Return the total.

    The caller knows that a shortfall of `weight` in every zone is feasible.
    """
    return _share(solver, program, margin, weight, shortfall, True)


@inlined
def share_among_areas(solver: Solver, program: int, margin: Floats, weight: Floats, shortfall: Floats) -> float:
    """As `share`, but only far enough to tell which areas are short."""
    return _share(solver, program, margin, weight, shortfall, False)
