"""A bounded dual simplex that minimises total shortfall.

From one hour to the next only bounds change, so the last basis stays dual feasible and is a pivot or two from the
answer. A flow that costs nothing keeps its last value instead of jumping to a bound, which saves most of the rest.
Some loops go by *words* of 64 columns, whose bits say which columns need any work.
"""

import numpy as np

from tiebenefits.engine.kernels.arrays import BOUNDLESS, Solver
from tiebenefits.engine.kernels.jit import inlined, inner
from tiebenefits.engine.kernels.lanes import (
    WIDTH,
    Lanes,
    as_lanes,
    as_words,
    bits,
    counting,
    filled,
    gather,
    greater,
    is_lane,
    largest,
    lesser,
    load,
    load_across,
    lowest_bit,
    magnitude,
    put,
    smallest,
    total,
    where,
)

TOLERANCE_MW = 1e-8
ZERO = 1e-9  # Coefficients are small fractions; anything below this is rounding.
SOLVED = -1
ROWS_AT_ONCE = 4 * WIDTH
_MOST_UPDATES = 16
_HUGE_MW = 1e5  # Its rounding, left in the rows, would come too near the tolerance.
_NONE = -1
_HIGHEST_NUMBER = 2.0**20  # of a variable
_TAG_BITS = np.uint64(2**20 - 1)


@inlined
def _tagged(merit: Lanes, first: int) -> Lanes:
    """With their places, from `first`, in their last digits, so that the largest tells where it was."""
    return as_lanes(as_words(merit) & ~_TAG_BITS | counting(first))


@inlined
def _tag(merit: float) -> int:
    return int(np.int64(np.float64(merit).view(np.uint64) & _TAG_BITS))


@inner
def restart(solver: Solver) -> None:
    """Forget earlier solutions, so that a year's rounding does not depend on which years came before it."""
    for program in range(len(solver.columns)):
        solver.determinant[program] = 0.0


@inner
def _start(solver: Solver, program: int) -> None:
    solver.determinant[program], solver.updates_left[program] = 1.0, 0
    for column in range(solver.columns[program]):
        solver.column_variable[program, column] = solver.first_column_variable[program, column]
        solver.cost[program, column] = solver.first_cost[program, column]
        solver.value[program, column] = 0.0
        for rows in range(0, solver.rows[program], WIDTH):
            put(solver.tableau, (program, column, rows), load(solver.first_tableau, (program, column, rows)))
    for row in range(solver.rows[program]):
        solver.row_variable[program, row] = solver.first_row_variable[program, row]


@inlined
def _move_rows(solver: Solver, program: int, rows: int, kept: float) -> None:
    """Add the columns' `change` to `ROWS_AT_ONCE` rows, which fit in the processor's registers. Most have none."""
    tableau, values, tall = solver.tableau, solver.row_value, rows + 2 * WIDTH < solver.rows[program]
    first, second = load(values, (program, rows)) * kept, load(values, (program, rows + WIDTH)) * kept
    third, fourth = load(values, (program, rows + 2 * WIDTH)) * kept, load(values, (program, rows + 3 * WIDTH)) * kept
    for word in range(0, solver.columns[program], 64):
        used = 0
        for columns in range(word, min(word + 64, solver.columns[program]), WIDTH):
            used |= bits(magnitude(load(solver.change, columns)) > 0.0) << (columns - word)
        while used != 0:
            column, used = word + lowest_bit(used), used & (used - 1)
            change = solver.change[column]
            first = first + load(tableau, (program, column, rows)) * change
            second = second + load(tableau, (program, column, rows + WIDTH)) * change
            if tall:
                third = third + load(tableau, (program, column, rows + 2 * WIDTH)) * change
                fourth = fourth + load(tableau, (program, column, rows + 3 * WIDTH)) * change
    put(values, (program, rows), first)
    put(values, (program, rows + WIDTH), second)
    put(values, (program, rows + 2 * WIDTH), third)
    put(values, (program, rows + 3 * WIDTH), fourth)


@inlined
def _place_columns(solver: Solver, program: int) -> None:
    """Put each non-basic variable where its cost and its bounds say, and move the basic ones to match.

    Now and then those are worked out afresh instead, so that rounding cannot build up.
    """
    kept, huge = 1.0 if solver.updates_left[program] > 0 else 0.0, 0
    for columns in range(0, solver.columns[program], WIDTH):
        lower = gather(solver.lower, solver.column_variable, (program, columns))
        upper = gather(solver.upper, solver.column_variable, (program, columns))
        cost, before = load(solver.cost, (program, columns)), load(solver.value, (program, columns))
        value = where(cost > ZERO, lower, where(cost < -ZERO, upper, where(upper < BOUNDLESS, before, lower)))
        value = lesser(greater(value, lower), upper)
        huge |= bits(magnitude(value) + magnitude(before) > _HUGE_MW)
        put(solver.value, (program, columns), value)
        put(solver.change, columns, value - before * kept)
        put(solver.column_lower, columns, lower)
        put(solver.column_upper, columns, upper)
    solver.updates_left[program] = 0 if huge != 0 else (solver.updates_left[program] - 1) % _MOST_UPDATES
    for rows in range(0, solver.rows[program], WIDTH):
        put(solver.row_lower, rows, gather(solver.lower, solver.row_variable, (program, rows)))
        put(solver.row_upper, rows, gather(solver.upper, solver.row_variable, (program, rows)))
    for rows in range(0, solver.rows[program], ROWS_AT_ONCE):
        _move_rows(solver, program, rows, kept)


@inlined
def violation(solver: Solver, program: int, row: int) -> float:
    """How far the row's variable must move to be within its bounds."""
    value = solver.row_value[program, row]
    return min(max(value, solver.row_lower[row]), solver.row_upper[row]) - value


@inlined
def _leaving_row(solver: Solver, program: int, by_number: bool) -> int:
    best = filled(0.0)
    for rows in range(0, solver.rows[program], WIDTH):
        value = load(solver.row_value, (program, rows))
        excess = greater(load(solver.row_lower, rows) - value, value - load(solver.row_upper, rows))
        merit = filled(_HIGHEST_NUMBER) - load(solver.row_variable, (program, rows)) if by_number else excess
        best = greater(best, where(excess > TOLERANCE_MW, _tagged(merit, rows), 0.0))
    found = largest(best)
    return _tag(found) if found > 0.0 else SOLVED


@inlined
def _read_row(solver: Solver, program: int, row: int, direction: float) -> None:
    """Set each column's `effect` on the row, how far it can `reach` in the direction wanted, and at what `price`."""
    is_test = 2 * program >= len(solver.rows)
    for columns in range(0, solver.columns[program], WIDTH):
        effect = load_across(solver.tableau, (program, columns, row)) * direction
        bound = where(effect > 0.0, load(solver.column_upper, columns), load(solver.column_lower, columns))
        reach = effect * (bound - load(solver.value, (program, columns)))
        price = filled(0.0) if is_test else magnitude(load(solver.cost, (program, columns)) / effect)
        put(solver.effect, columns, effect)
        put(solver.reach, columns, reach)
        put(solver.price, columns, where(reach > 0.0, price, BOUNDLESS))


@inlined
def _cheapest(solver: Solver, program: int) -> float:
    prices = filled(BOUNDLESS)
    for columns in range(0, solver.columns[program], WIDTH):
        prices = lesser(prices, load(solver.price, columns))
    return smallest(prices)


@inlined
def _best_column(solver: Solver, program: int, price: float, by_number: bool) -> int:
    """Of the columns at this price, the one that can move the row furthest."""
    best = filled(0.0)
    for columns in range(0, solver.columns[program], WIDTH):
        merit = load(solver.reach, columns)
        if by_number:
            merit = filled(_HIGHEST_NUMBER) - load(solver.column_variable, (program, columns))
        best = greater(best, where(load(solver.price, columns) < price + ZERO, _tagged(merit + 1.0, columns), 0.0))
    return _tag(largest(best))


@inlined
def _flip(solver: Solver, program: int, column: int) -> float:
    """Move a column to its other bound, which is far cheaper than a pivot. Return how far that moves the row."""
    bound = solver.column_upper[column] if solver.effect[column] > 0 else solver.column_lower[column]
    change, solver.value[program, column] = bound - solver.value[program, column], bound
    solver.price[column] = BOUNDLESS
    for rows in range(0, solver.rows[program], WIDTH):
        moved = load(solver.tableau, (program, column, rows)) * change
        put(solver.row_value, (program, rows), load(solver.row_value, (program, rows)) + moved)
    return solver.reach[column]  # type: ignore[no-any-return]


@inlined
def _entering_column(solver: Solver, program: int, distance: float, by_number: bool) -> int:
    """The column that completes the row's move, once any cheaper ones that fall short have been flipped."""
    while True:
        price = _cheapest(solver, program)
        if price == BOUNDLESS:
            return _NONE
        best = _best_column(solver, program, price, by_number)
        beyond_best = distance - solver.reach[best] - TOLERANCE_MW
        if by_number or beyond_best <= 0.0:
            return best
        for word in range(0, solver.columns[program], 64):
            others = 0
            for columns in range(word, min(word + 64, solver.columns[program]), WIDTH):
                priced = where(is_lane(best - columns), BOUNDLESS, load(solver.price, columns))
                others |= bits(priced < price + ZERO) << (columns - word)
            while others != 0:
                beyond_best -= _flip(solver, program, word + lowest_bit(others))
                if beyond_best <= 0.0:
                    return best
                others &= others - 1
        _flip(solver, program, best)
        distance = beyond_best + TOLERANCE_MW


@inner
def _restore_fractions(solver: Solver, program: int) -> None:
    """Interfaces can bring thirds and the like, whose rounding would grow from pivot to pivot."""
    denominator = solver.determinant[program]
    for column in range(solver.columns[program]):
        solver.cost[program, column] = np.rint(solver.cost[program, column] * denominator) / denominator
        for row in range(solver.rows[program]):
            numerator = np.rint(solver.tableau[program, column, row] * denominator)
            solver.tableau[program, column, row] = numerator / denominator


@inlined
def _exchange(solver: Solver, program: int, row: int, column: int, direction: float) -> None:
    """Swap the two variables. The one that leaves the basis stays at the bound that it has reached."""
    lower, upper = solver.row_lower[row], solver.row_upper[row]
    solver.row_lower[row], solver.row_upper[row] = solver.column_lower[column], solver.column_upper[column]
    solver.column_lower[column], solver.column_upper[column] = lower, upper
    solver.value[program, column] = lower if direction > 0 else upper
    arriving = solver.column_variable[program, column]
    solver.column_variable[program, column] = solver.row_variable[program, row]
    solver.row_variable[program, row] = arriving


@inlined
def _pivot(solver: Solver, program: int, row: int, entering: int, direction: float) -> None:
    move = (solver.row_lower[row] if direction > 0 else solver.row_upper[row]) - solver.row_value[program, row]
    inverse, arriving_value = direction / solver.effect[entering], solver.value[program, entering]
    price = solver.cost[program, entering] * inverse
    _exchange(solver, program, row, entering, direction)
    count = 0  # In a large network, most lanes of rows have nothing to do with the entering column.
    for rows in range(0, solver.rows[program], WIDTH):
        here = is_lane(row - rows)
        column = where(here, 1.0, load(solver.tableau, (program, entering, rows))) * inverse
        put(solver.tableau, (program, entering, rows), column)
        put(solver.pivot_column, rows, (column + where(here, 1.0, 0.0)) * direction)
        value = where(here, arriving_value, load(solver.row_value, (program, rows)))
        put(solver.row_value, (program, rows), value + column * move)
        solver.pivot_rows[count] = rows
        count += bits(magnitude(column) > 0.0) != 0
    for word in range(0, solver.columns[program], 64):
        others = 0
        for columns in range(word, min(word + 64, solver.columns[program]), WIDTH):
            effect, here = load(solver.effect, columns), is_lane(entering - columns)
            cost = load(solver.cost, (program, columns)) - effect * (price * direction)
            put(solver.cost, (program, columns), where(here, price, cost))
            others |= bits(magnitude(where(here, 0.0, effect)) > 0.0) << (columns - word)
        while others != 0:
            other, others = word + lowest_bit(others), others & (others - 1)
            factor = solver.effect[other]
            for place in range(count):
                rows = solver.pivot_rows[place]
                change = load(solver.pivot_column, rows) * factor
                put(solver.tableau, (program, other, rows), load(solver.tableau, (program, other, rows)) - change)
    before = solver.determinant[program]
    solver.determinant[program] = np.rint(before / abs(inverse))
    if before != 1.0 or solver.determinant[program] != 1.0:
        _restore_fractions(solver, program)


@inner
def optimise(solver: Solver, program: int) -> int:
    """Return SOLVED, or else a row that cannot be brought within its bounds."""
    if solver.determinant[program] == 0.0:
        _start(solver, program)
    _place_columns(solver, program)
    variables = solver.columns[program] + solver.rows[program]
    for step in range(1000 * variables):
        by_number = step > variables  # Bland's rule is slow, but it cannot cycle.
        row = _leaving_row(solver, program, by_number)
        if row == SOLVED:
            return SOLVED
        move = violation(solver, program, row)
        direction = 1.0 if move > 0 else -1.0
        _read_row(solver, program, row, direction)
        column = _entering_column(solver, program, abs(move), by_number)
        if column == _NONE:
            return row
        _pivot(solver, program, row, column, direction)
    raise ArithmeticError("the network's linear program did not converge")


@inlined
def objective(solver: Solver, program: int) -> float:
    """The total shortfall of the last solution."""
    terms = filled(0.0)
    for columns in range(0, solver.columns[program], WIDTH):
        terms = terms + load(solver.cost, (program, columns)) * load(solver.value, (program, columns))
    return total(terms)


@inlined
def read_solution(solver: Solver, program: int) -> None:
    """Set each variable's value, and its reduced cost."""
    for column in range(solver.columns[program]):
        solver.solution_cost[solver.column_variable[program, column]] = solver.cost[program, column]
        solver.solution[solver.column_variable[program, column]] = solver.value[program, column]
    for row in range(solver.rows[program]):
        solver.solution_cost[solver.row_variable[program, row]] = 0.0
        solver.solution[solver.row_variable[program, row]] = solver.row_value[program, row]
