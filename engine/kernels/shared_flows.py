"""How much each shared store gives and takes in an hour whose shortfalls are settled.

The network's program minimises a total of MW added to zones. Here those MW are stored energy, or emergency steps.
"""

import numpy as np

from tiebenefits.engine.kernels.arrays import Charge, Floats, Hour, Solver, Stores
from tiebenefits.engine.kernels.dispatch import network
from tiebenefits.engine.kernels.jit import inlined, inner
from tiebenefits.engine.kernels.lanes import WIDTH, load, put
from tiebenefits.engine.kernels.shared_margins import SharedHour
from tiebenefits.engine.kernels.sharing import (
    all_served,
    hold_least_total,
    least_total,
    release_total,
    sum_in,
    zone_places,
    zones_of,
)
from tiebenefits.engine.kernels.simplex import SOLVED, TOLERANCE_MW, ZERO, optimise, read_solution, violation
from tiebenefits.engine.kernels.store_order import fill_in_order, put_in_order


@inner
def least_added(solver: Solver, margin: Floats, most_mw: Floats) -> float:
    """The least total to add, where an earlier solution shows that `most_mw` is enough to within its tolerance."""
    for _ in range(3):
        added_mw = least_total(solver, network(solver), margin, most_mw)
        if added_mw < np.inf:
            return added_mw
        for zone in zones_of(solver, network(solver)):
            margin[zone] += 10 * TOLERANCE_MW
    raise ArithmeticError("the network's linear program lost a feasible solution")


@inner
def _tighten(solver: Solver, variable: int, direction: float, wanted_mw: float) -> float:
    """Raise a lower bound (direction 1) or cut an upper one (-1) as far as stays feasible, and return how far."""
    whole, bounds = network(solver), solver.lower if direction > 0 else solver.upper
    start, moved = bounds[variable], min(wanted_mw, solver.upper[variable] - solver.lower[variable])
    while moved > TOLERANCE_MW:
        bounds[variable] = start + direction * moved
        if (solver.solution[variable] - bounds[variable]) * direction >= 0.0:
            return moved
        row = optimise(solver, whole)
        if row == SOLVED:
            read_solution(solver, whole)
            return moved
        gap = violation(solver, whole, row)
        relief = 1.0 if solver.row_variable[whole, row] == variable and gap * direction > 0.0 else 0.0
        for column in range(solver.columns[whole]):
            if solver.column_variable[whole, column] == variable:
                relief = -direction * solver.effect[column]
        moved = moved - abs(gap) / relief if relief > ZERO else 0.0
    bounds[variable] = start
    return 0.0


@inlined
def _serves_all(solver: Solver, now: Hour, stores: Stores, charge: Charge, margin: Floats, sign: float) -> bool:
    for zones in range(0, len(now.trial), WIDTH):
        put(now.trial, zones, load(margin, zones))
    for store in range(len(stores.zone)):
        now.trial[stores.zone[store]] += sign * charge.amount[store]
    return all_served(solver, network(solver), now.trial)


@inner
def share_draw(
    solver: Solver, now: Hour, stores: Stores, charge: Charge, shared: SharedHour, count: int, drawn_mw: float
) -> None:
    """From a solution that draws the least in all, set the `amount` that each listed store gives."""
    put_in_order(charge, count)
    left_mw, open_zones = drawn_mw, 0
    for zone in zones_of(solver, network(solver)):
        # A zone whose draw has a price gives the same in every such solution.
        shared.closed[zone], shared.quota[zone] = abs(solver.solution_cost[zone]) > ZERO, solver.solution[zone]
        left_mw -= shared.quota[zone] * shared.closed[zone]
        open_zones += not shared.closed[zone] and shared.offer[zone] > 0.0
    for store in charge.order[:count]:
        zone = stores.zone[store]
        charge.amount[store] = min(charge.most[store], max(shared.quota[zone] if shared.closed[zone] else left_mw, 0.0))
        shared.quota[zone] -= charge.amount[store]
        left_mw -= 0.0 if shared.closed[zone] else charge.amount[store]
    if open_zones < 2 or _serves_all(solver, now, stores, charge, shared.settled, 1.0):
        return
    # The first stores cannot reach all the load. From the last back, each gives only what those before it cannot.
    hold_least_total(solver, network(solver), shared.settled, 0.0)
    for place in range(count - 1, -1, -1):
        store = charge.order[place]
        zone, most_mw = stores.zone[store], charge.most[store]
        if not shared.closed[zone]:
            charge.amount[store] = most_mw - _tighten(solver, zone, -1.0, most_mw)
    release_total(solver)


@inner
def share_surplus(solver: Solver, now: Hour, stores: Stores, charge: Charge, shared: SharedHour, count: int) -> None:
    """Set the `amount` that each listed store takes: in turn, all it can without more use of emergency steps."""
    whole, generation, steps = network(solver), now.answer, now.weight
    for zones in range(0, len(generation), WIDTH):
        put(steps, zones, load(shared.steps, zones) + load(shared.called, zones))
        put(generation, zones, load(shared.settled, zones) - load(steps, zones))
    put_in_order(charge, count)
    fill_in_order(charge, count, sum_in(solver, whole, generation))
    if _serves_all(solver, now, stores, charge, generation, -1.0):
        return
    least_added(solver, generation, steps)
    read_solution(solver, whole)
    hold_least_total(solver, whole, generation, 0.0)
    for zone in zones_of(solver, whole):
        shared.closed[zone] = False
    for store in charge.order[:count]:
        zone, most_mw = stores.zone[store], charge.most[store]
        taken_mw = 0.0 if shared.closed[zone] else _tighten(solver, zone_places(solver) + zone, 1.0, most_mw)
        charge.amount[store], shared.closed[zone] = taken_mw, taken_mw < most_mw
    release_total(solver)
