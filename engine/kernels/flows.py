"""The whole network's program for many hours whose supplies and limits are given outright."""

from tiebenefits.engine.kernels.arrays import Floats, Integers, Solver
from tiebenefits.engine.kernels.dispatch import network
from tiebenefits.engine.kernels.jit import kernel
from tiebenefits.engine.kernels.kept_hours import LOWER, UPPER
from tiebenefits.engine.kernels.lanes import WIDTH, load, put
from tiebenefits.engine.kernels.shared_flows import least_added
from tiebenefits.engine.kernels.simplex import read_solution, restart


@kernel
def find_flows(
    solver: Solver, year: Integers, supply: Floats, most_short: Floats, bounds: Floats, solution: Floats
) -> None:
    """Set each hour's `solution`, by variable, to one with the least total shortfall."""
    first = 2 * supply.shape[1]
    for hour in range(len(year)):
        if hour == 0 or year[hour] != year[hour - 1]:
            restart(solver)
        for some in range(0, bounds.shape[2], WIDTH):
            put(solver.lower, first + some, load(bounds, (hour, LOWER, some)))
            put(solver.upper, first + some, load(bounds, (hour, UPPER, some)))
        least_added(solver, supply[hour], most_short[hour])
        read_solution(solver, network(solver))
        for some in range(0, solution.shape[1], WIDTH):
            put(solution, (hour, some), load(solver.solution, some))
