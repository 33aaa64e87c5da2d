"""Least total shortfall in an area or the whole network, and its proportional sharing among zones."""

from collections.abc import Sequence

import numpy as np

from tiebenefits.engine.kernels.arrays import Floats, Solver
from tiebenefits.engine.kernels.jit import inlined, inner, view
from tiebenefits.engine.kernels.lanes import WIDTH, bits, filled, load, lowest_bit, magnitude, put, total, where
from tiebenefits.engine.kernels.simplex import SOLVED, TOLERANCE_MW, ZERO, objective, optimise, read_solution, violation

CLEAR_MW = 0.01  # A group of zones that lacks this much has one that is short by more than SHORT_MW.
BY_ZONE, BY_AREA = 0, -1  # No area is `total_only`, or every area is.


@view
def zones_of(solver: Solver, program: int) -> Sequence[int]:
    return solver.zones[program, : solver.zone_count[program]]  # type: ignore[return-value]


@inlined
def zone_places(solver: Solver) -> int:
    """The length of an array by zone, and so the number of the first balance."""
    return solver.inside.shape[1]


@inlined
def sum_in(solver: Solver, program: int, by_zone: Floats) -> float:
    terms = filled(0.0)
    for zones in range(0, zone_places(solver), WIDTH):
        terms = terms + load(by_zone, zones) * load(solver.inside, (program, zones))
    return total(terms)


@inlined
def any_beyond(solver: Solver, program: int, by_zone: Floats, sign: float, least: float) -> bool:
    """Whether some zone's value, times `sign`, is over `least`."""
    found = 0
    for zones in range(0, zone_places(solver), WIDTH):
        found |= bits(load(by_zone, zones) * load(solver.inside, (program, zones)) * sign > least)
    return found != 0


@inner
def least_total(solver: Solver, program: int, margin: Floats, most_short: Floats) -> float:
    """The least total shortfall with no zone's above `most_short`, or infinity if that cannot be done."""
    for zones in range(0, zone_places(solver), WIDTH):
        put(solver.upper, zones, load(most_short, zones))
        put(solver.lower, zone_places(solver) + zones, load(margin, zones) * -1.0)
    return objective(solver, program) if optimise(solver, program) == SOLVED else np.inf


@inner
def gap_mw(solver: Solver, program: int, margin: Floats, weight: Floats, ratio: float) -> float:
    """Zero if all can be served with each zone's shortfall at `ratio` of its weight; otherwise what some cut lacks."""
    for zones in range(0, zone_places(solver), WIDTH):
        put(solver.lower, zone_places(solver) + zones, load(weight, zones) * -ratio - load(margin, zones))
    test = program + len(solver.rows) // 2
    row = optimise(solver, test)
    return 0.0 if row == SOLVED else abs(violation(solver, test, row))


@inlined
def all_served(solver: Solver, program: int, margin: Floats) -> bool:
    if not any_beyond(solver, program, margin, -1.0, TOLERANCE_MW):
        return True
    return sum_in(solver, program, margin) >= -TOLERANCE_MW and gap_mw(solver, program, margin, margin, 0.0) == 0.0


@inlined
def _share_evenly(solver: Solver, program: int, margin: Floats, weight: Floats, shortfall: Floats) -> float:
    """The usual case, in which no limit binds: share the net deficit at one ratio. Return it, or 0 if that fails."""
    deficit, total_weight = -sum_in(solver, program, margin), sum_in(solver, program, weight)
    if deficit <= TOLERANCE_MW or total_weight <= 0.0:
        return 0.0
    ratio = min(deficit / total_weight, 1.0)
    if deficit < total_weight - TOLERANCE_MW and gap_mw(solver, program, margin, weight, ratio) > 0.0:
        return 0.0
    for zone in zones_of(solver, program):
        shortfall[zone] = ratio * weight[zone]
    return deficit


@inlined
def _is_free(solver: Solver, zone: int) -> bool:
    return solver.lower[zone] < solver.upper[zone]


@inlined
def _relief_per_ratio(solver: Solver, program: int, row: int, weight: Floats) -> float:
    """Mark the zones whose caps block the row, and return how fast a higher ratio would free it."""
    for zone in zones_of(solver, program):
        solver.blocking[zone] = False
    relief = 0.0
    for column in range(solver.columns[program]):
        zone = solver.column_variable[program, column]
        if solver.effect[column] > ZERO and zone < zone_places(solver) and _is_free(solver, zone):
            solver.blocking[zone] = True
            relief += solver.effect[column] * weight[zone]
    zone = solver.row_variable[program, row]
    if zone < zone_places(solver) and violation(solver, program, row) < 0 and _is_free(solver, zone):
        solver.blocking[zone] = True
        relief += weight[zone]
    return relief


@inlined
def _settle_worst(solver: Solver, program: int, weight: Floats, ratio: float) -> bool:
    """Raise the free zones' common cap from `ratio` until it can be met, and fix those that needed it so high.

    Returns whether any zones remain to be settled.
    """
    blocked = False
    while True:
        for zone in zones_of(solver, program):
            if _is_free(solver, zone):
                solver.upper[zone] = ratio * weight[zone]
        row = optimise(solver, program)
        if row == SOLVED:
            break
        relief = _relief_per_ratio(solver, program, row, weight)
        if relief <= 0.0:
            return False  # Only rounding can do this, and the last solution stands.
        blocked = True
        ratio += abs(violation(solver, program, row)) / relief
    read_solution(solver, program)
    for zone in zones_of(solver, program):
        if blocked and solver.blocking[zone]:
            solver.lower[zone] = solver.upper[zone]
    return blocked


@inlined
def _total_will_do(areas: int, total_only: int, unsettled_mw: float) -> bool:
    """Whether any way will do in which zones of these areas share what is unsettled."""
    is_one_total = areas & (areas - 1) == 0 and areas & total_only != 0
    return unsettled_mw <= TOLERANCE_MW or (is_one_total and unsettled_mw > CLEAR_MW)


@inlined
def _share_among_free(
    solver: Solver, program: int, margin: Floats, weight: Floats, shortfall: Floats, total_only: int
) -> bool:
    """Try one ratio for all the zones whose shortfall can move without raising the total."""
    unsettled = their_weight = filled(0.0)
    areas = 0
    for zones in range(0, zone_places(solver), WIDTH):
        free = where(magnitude(load(solver.solution_cost, zones)) > ZERO, 0.0, load(solver.inside, (program, zones)))
        unsettled = unsettled + load(solver.solution, zones) * free
        their_weight = their_weight + load(weight, zones) * free
        sharing = bits(load(weight, zones) * free > 0.0)
        while sharing != 0:
            areas, sharing = areas | 1 << solver.zone_area[zones + lowest_bit(sharing)], sharing & (sharing - 1)
    ratio = max(total(unsettled), 0.0) / max(total(their_weight), TOLERANCE_MW)
    stands = _total_will_do(areas, total_only, total(unsettled))
    for zones in range(0, zone_places(solver), WIDTH):
        held, found = magnitude(load(solver.solution_cost, zones)) > ZERO, load(solver.solution, zones)
        put(solver.candidate, zones, found if stands else where(held, found, load(weight, zones) * ratio))
    if not stands and gap_mw(solver, program, margin, solver.candidate, 1.0) > 0.0:
        return False
    for zone in zones_of(solver, program):
        shortfall[zone] = solver.candidate[zone] if solver.candidate[zone] > TOLERANCE_MW else 0.0
    return True


@inlined
def hold_least_total(solver: Solver, program: int, margin: Floats, slack_mw: float) -> None:
    """Set the bounds within which the total stays least, and keep the usual ones in `spare_lower` and `spare_upper`."""
    for zones in range(0, zone_places(solver), WIDTH):
        put(solver.lower, zone_places(solver) + zones, load(margin, zones) * -1.0 - slack_mw)
    for some in range(0, len(solver.lower), WIDTH):
        held, value = magnitude(load(solver.solution_cost, some)) > ZERO, load(solver.solution, some)
        lower, upper = load(solver.lower, some), load(solver.upper, some)
        put(solver.spare_lower, some, lower)
        put(solver.spare_upper, some, upper)
        put(solver.lower, some, where(held, value, lower))
        put(solver.upper, some, where(held, value, upper))


@inlined
def release_total(solver: Solver) -> None:
    for some in range(0, len(solver.lower), WIDTH):
        put(solver.lower, some, load(solver.spare_lower, some))
        put(solver.upper, some, load(solver.spare_upper, some))


@inlined
def _level_ratios(solver: Solver, program: int, weight: Floats, shortfall: Floats, total_only: int) -> float:
    """From a solution of least total, settle the zones of worst ratio in turn."""
    more = True
    while True:
        short, unsettled, their_weight, count, areas = 0.0, 0.0, 0.0, 0, 0
        for zone in zones_of(solver, program):
            value = solver.solution[zone]
            shortfall[zone] = value if value > TOLERANCE_MW else 0.0
            short += shortfall[zone]
            if _is_free(solver, zone):
                unsettled, their_weight, count = unsettled + value, their_weight + weight[zone], count + 1
                areas |= 1 << solver.zone_area[zone]
        if not more or count < 2 or _total_will_do(areas, total_only, unsettled):
            return short
        more = _settle_worst(solver, program, weight, unsettled / their_weight)


@inner
def share(solver: Solver, program: int, margin: Floats, weight: Floats, shortfall: Floats, total_only: int) -> float:
    """Minimise total shortfall, then its largest ratio to `weight`, then the next largest. Return the total.

    The caller knows that a shortfall of `weight` in every zone is feasible. In the `total_only` areas, it needs only
    the total and whether any zone is short.
    """
    short = _share_evenly(solver, program, margin, weight, shortfall)
    if short > 0.0:
        return short
    short, slack_mw = least_total(solver, program, margin, weight), 0.0
    if short == np.inf:
        slack_mw = 10 * TOLERANCE_MW  # The weights come from a solution that was itself only within tolerance.
        for zone in zones_of(solver, program):
            solver.lower[zone_places(solver) + zone] -= slack_mw
        if optimise(solver, program) != SOLVED:
            raise ArithmeticError("the network's linear program lost a feasible solution")
    elif short <= TOLERANCE_MW:
        for zone in zones_of(solver, program):
            shortfall[zone] = 0.0
        return 0.0
    read_solution(solver, program)
    if slack_mw == 0.0 and _share_among_free(solver, program, margin, weight, shortfall, total_only):
        return short
    hold_least_total(solver, program, margin, slack_mw)
    short = _level_ratios(solver, program, weight, shortfall, total_only)
    release_total(solver)
    return short
