"""A bounded dual simplex that minimises total shortfall.

From one hour to the next only bounds change, so the last basis stays dual feasible and is a pivot or two from the
answer. A flow that costs nothing keeps its last value instead of jumping to a bound, which saves most of the rest.
"""

import numpy as np

from tiebenefits.engine.kernels.arrays import Floats, Solver
from tiebenefits.engine.kernels.jit import inlined, inner

TOLERANCE_MW = 1e-8
ZERO = 1e-9  # Coefficients are small fractions; anything below this is rounding.
SOLVED = -1


@inlined
def shape(solver: Solver, program: int) -> tuple[int, int]:
    """The numbers of columns and rows."""
    zones = solver.size[program, 0]
    return zones + solver.size[program, 1], zones + solver.size[program, 2]


@inlined
def test_of(solver: Solver, program: int) -> int:
    return program + len(solver.size) // 2


@inlined
def _first_column(solver: Solver, program: int) -> int:
    return max(solver.size[program, 0], 0) if 2 * program >= len(solver.size) else 0


@inner
def restart(solver: Solver) -> None:
    """Forget earlier solutions, so that a year's rounding does not depend on which years came before it."""
    for program in range(len(solver.size)):
        columns, rows = shape(solver, program)
        solver.determinant[program] = 1.0
        for column in range(_first_column(solver, program), columns):
            solver.column_variable[program, column] = column
            solver.cost[program, column] = 1.0 if column < solver.size[program, 0] else 0.0
            solver.value[program, column] = 0.0
            for row in range(rows):
                solver.tableau[program, column, row] = solver.first_tableau[program, column, row]
        for row in range(rows):
            solver.row_variable[program, row] = columns + row


@inlined
def set_bounds(solver: Solver, program: int, margin: Floats, most_short: Floats) -> None:
    zones, member = solver.size[program, 0], solver.member[program]
    columns, rows = shape(solver, program)
    for variable in range(zones):
        solver.lower[variable], solver.upper[variable] = 0.0, most_short[member[variable]]
        solver.lower[columns + variable], solver.upper[columns + variable] = -margin[member[variable]], np.inf
    for variable in range(zones, columns):
        solver.lower[variable] = solver.limit_lower[member[variable]]
        solver.upper[variable] = solver.limit_upper[member[variable]]
    for variable in range(columns + zones, columns + rows):
        solver.lower[variable] = solver.limit_lower[member[variable]]
        solver.upper[variable] = solver.limit_upper[member[variable]]


@inlined
def _place_columns(solver: Solver, program: int) -> None:
    """Put each non-basic variable where its cost and its bounds say, and work out the basic ones."""
    columns, rows = shape(solver, program)
    for row in range(rows):
        solver.row_value[row] = 0.0
    for column in range(_first_column(solver, program), columns):
        variable, cost = solver.column_variable[program, column], solver.cost[program, column]
        value = -np.inf if cost > ZERO else np.inf if cost < -ZERO else solver.value[program, variable]
        value = min(max(value, solver.lower[variable]), solver.upper[variable])
        solver.value[program, variable] = value
        if value != 0.0:
            for row in range(rows):
                solver.row_value[row] += value * solver.tableau[program, column, row]


@inlined
def violation(solver: Solver, program: int, row: int) -> float:
    """How far the row's variable must move to be within its bounds."""
    variable, value = solver.row_variable[program, row], solver.row_value[row]
    return min(max(value, solver.lower[variable]), solver.upper[variable]) - value


@inlined
def _leaving_row(solver: Solver, program: int, by_number: bool) -> int:
    chosen, best = SOLVED, -np.inf
    for row in range(shape(solver, program)[1]):
        excess = abs(violation(solver, program, row))
        if excess > TOLERANCE_MW:
            merit = -float(solver.row_variable[program, row]) if by_number else excess
            if merit > best:
                chosen, best = row, merit
    return chosen


@inlined
def _entering_column(solver: Solver, program: int, row: int, direction: float, by_number: bool) -> int:
    """The cheapest column that can move the row; of equals, the one that can move it furthest."""
    chosen, cheapest, best = -1, np.inf, -np.inf
    for column in range(_first_column(solver, program), shape(solver, program)[0]):
        effect = direction * solver.tableau[program, column, row]
        if abs(effect) <= ZERO:
            continue
        variable = solver.column_variable[program, column]
        reach = effect * ((solver.upper if effect > 0 else solver.lower)[variable] - solver.value[program, variable])
        if reach <= 0.0:
            continue
        price = abs(solver.cost[program, column] / effect)
        merit = -float(variable) if by_number else reach
        if price < cheapest - ZERO or (price <= cheapest + ZERO and merit > best):
            chosen, cheapest, best = column, price, merit
    return chosen


@inner
def _restore_fractions(solver: Solver, program: int) -> None:
    """Interfaces can bring thirds and the like, whose rounding would grow from pivot to pivot."""
    columns, rows = shape(solver, program)
    denominator = solver.determinant[program]
    for column in range(_first_column(solver, program), columns):
        solver.cost[program, column] = np.rint(solver.cost[program, column] * denominator) / denominator
        for row in range(rows):
            numerator = np.rint(solver.tableau[program, column, row] * denominator)
            solver.tableau[program, column, row] = numerator / denominator


@inlined
def _pivot(solver: Solver, program: int, row: int, entering: int, move: float) -> None:
    columns, rows = shape(solver, program)
    tableau, cost = solver.tableau[program], solver.cost[program]
    inverse = 1.0 / tableau[entering, row]
    arriving, leaving = solver.column_variable[program, entering], solver.row_variable[program, row]
    solver.value[program, leaving] = solver.lower[leaving] if move > 0 else solver.upper[leaving]
    solver.column_variable[program, entering], solver.row_variable[program, row] = leaving, arriving
    solver.row_value[row] = solver.value[program, arriving]
    tableau[entering, row] = 1.0
    cost[entering] *= inverse
    for other in range(rows):
        tableau[entering, other] *= inverse
        solver.row_value[other] += move * tableau[entering, other]
    for column in range(_first_column(solver, program), columns):
        factor = tableau[column, row]
        if column != entering and factor != 0.0:
            tableau[column, row] = 0.0
            cost[column] -= factor * cost[entering]
            for other in range(rows):
                tableau[column, other] -= factor * tableau[entering, other]
    before = solver.determinant[program]
    solver.determinant[program] = np.rint(before / abs(inverse))
    if before != 1.0 or solver.determinant[program] != 1.0:
        _restore_fractions(solver, program)


@inner
def optimise(solver: Solver, program: int) -> int:
    """Return SOLVED, with every variable's `value` set, or else a row that cannot be brought within its bounds."""
    _place_columns(solver, program)
    columns, rows = shape(solver, program)
    for step in range(1000 * (columns + rows)):
        by_number = step > columns + rows  # Bland's rule is slow, but it cannot cycle.
        row = _leaving_row(solver, program, by_number)
        if row == SOLVED:
            for basic in range(rows):
                solver.value[program, solver.row_variable[program, basic]] = solver.row_value[basic]
            return SOLVED
        move = violation(solver, program, row)
        column = _entering_column(solver, program, row, 1.0 if move > 0 else -1.0, by_number)
        if column < 0:
            return row
        _pivot(solver, program, row, column, move)
    raise ArithmeticError("the network's linear program did not converge")
